"""Following a run from outside its jobs, by the journals and receipts that they write."""

import time
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from covertuav.storage.journal import MARK_ENDING, is_mark, read_journal
from covertuav.storage.store import KINDS
from covertuav.sweep.definition.batches import Batch, keys_of
from covertuav.sweep.definition.study import Study
from covertuav.sweep.store.workspace import Workspace, batch_of

#: The predicted pace is weighted like this many seconds of the measured pace, which is erratic at
#: first.
_TRUST_ESTIMATE_S = 5


class Standing(NamedTuple):
    """A study's points, and the wall time that its work left would take on all the workers."""

    done: int
    points: int
    seconds_left: float


class Monitor:
    """Counts the records that a run's batches have made so far."""

    def __init__(
        self,
        studies: Iterable[Study],
        batches: Collection[Batch],
        workspace: Workspace,
        workers: int,
    ) -> None:
        self._workspace, self._workers = workspace, workers
        self._batches = {batch.name: batch for batch in batches}
        self._made: Counter[str] = Counter()
        self._stored: set[str] = set()
        self._offsets: dict[Path, int] = {}
        self._began = time.monotonic()
        holder = {key: batch.name for batch in batches for key in batch.keys}
        #: For each study, its size and the number of its cells that each batch works on.
        self._studies = {
            study.name: (
                study.size,
                Counter(holder[k] for kind in KINDS for k in keys_of(study, kind) if k in holder),
            )
            for study in studies
        }

    @property
    def done_before(self) -> dict[str, int]:
        """The points that each study had in the store when the run began."""
        return {
            study: size - sum(cells[name] for name in cells if self._solves(name))
            for study, (size, cells) in self._studies.items()
        }

    def look(self) -> dict[str, Standing]:
        """Return how each study stands now."""
        self._read_files()
        share_left = {
            name: 0 if name in self._stored else max(1 - self._made[name] / len(batch.keys), 0)
            for name, batch in self._batches.items()
        }
        cpu_left = {name: share * self._batches[name].seconds for name, share in share_left.items()}
        pace = self._pace(sum(cpu_left.values()))
        standings = {}
        for study, (size, cells) in self._studies.items():
            left = round(
                sum(cells[name] * share_left[name] for name in filter(self._solves, cells))
            )
            standings[study] = Standing(
                size - left, size, sum(map(cpu_left.__getitem__, cells)) / pace
            )
        return standings

    def _solves(self, batch: str) -> bool:
        return self._batches[batch].kind == "points"

    def _pace(self, cpu_left: float) -> float:
        """Return the seconds of expected CPU time that the run gets through in one second."""
        if not self._offsets and self._stored.isdisjoint(self._batches):
            self._began = time.monotonic()  # Compile time must not count towards the pace.
        cpu_done = sum(batch.seconds for batch in self._batches.values()) - cpu_left
        workers = max(min(self._workers, len(self._batches)), 1)
        elapsed = time.monotonic() - self._began
        return (cpu_done + workers * _TRUST_ESTIMATE_S) / (elapsed + _TRUST_ESTIMATE_S)

    def _read_files(self) -> None:
        for store in self._workspace.stores.values():
            self._stored.update(map(batch_of, store.folder.glob("*.json")))
        for journal in self._workspace.journals():
            if (batch := batch_of(journal)) in self._batches and batch not in self._stored:
                self._made[batch] += self._new_records(journal)

    def _new_records(self, journal: Path) -> int:
        """Count the new records in a journal, without reading the old records again."""
        count, offset = 0, self._offsets.setdefault(journal, 0)
        with journal.open("rb") as file:
            file.seek(offset)
            for line in file:
                is_header, offset = offset == 0, offset + len(line)
                # A mark at the end is that of a point in progress, which its result will overwrite.
                if line.endswith(b"\n") and not line.endswith(MARK_ENDING):
                    count, self._offsets[journal] = count + (not is_header), offset
        return count


def interrupted_points(
    studies: Iterable[Study], batches: Iterable[Batch], workspace: Workspace
) -> list[str]:
    """Describe the points that were being solved when their jobs were ended."""
    by_name, points = {study.name: study for study in studies}, []
    unfinished = set(map(batch_of, workspace.journals()))
    for batch in (batch for batch in batches if batch.name in unfinished):
        records = (
            one for journal in workspace.journals(batch.name) for one in read_journal(journal)
        )
        marked, solved = set[str](), set[str]()
        for record in records:
            (marked if is_mark(record) else solved).add(record["key"])
        cells = dict(zip(batch.keys, batch.cells, strict=True))
        points += [by_name[batch.study].describe(cells[key]) for key in sorted(marked - solved)]
    return points
