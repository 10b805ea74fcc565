"""The files of a results folder that outlast a job: the stores, and the work in progress."""

import os
import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import ValidationError

from covertuav.storage.atomic import PARTIAL_PREFIX
from covertuav.storage.journal import journal_keys, read_journal, write_journal
from covertuav.storage.store import KINDS, Store
from covertuav.support.errors import InputError
from covertuav.sweep.batches import Batch
from covertuav.sweep.study import point_key_of

#: Where the workflow writes, from its working directory.
RESULTS = Path("results")


def batch_of(file: Path) -> str:
    """Return the name of the batch that a receipt, manifest, journal or log belongs to."""
    return file.name.partition(".")[0]


class Workspace:
    """A results folder. Its stores show what they held when first read."""

    def __init__(self, results: Path) -> None:
        self.results = results
        self.work = results / "store" / "work"
        self.batch_logs = results / "logs" / "batches"
        self.stores = {kind: Store(results, kind) for kind in KINDS}

    def manifest(self, batch: str) -> Path:
        """Return the path of a batch's manifest."""
        return self.work / f"{batch}.batch.json"

    def definition(self, study: str, digest: str) -> Path:
        """Return the path at which a run leaves a study's definition for its jobs."""
        return self.work / f"{study}.{digest}.study.json"

    def latest_definition(self, study: str) -> Path:
        """Return the definition of a study that the present run has left."""
        found = self.work.glob(self.definition(study, "*").name)
        return max(found, key=os.path.getmtime, default=self.definition(study, "any"))

    def log_cpu_time(self, batch: str, step: str) -> None:
        """Note the CPU time that this process and its children have spent on a step of a batch."""
        self.batch_logs.mkdir(parents=True, exist_ok=True)
        with (self.batch_logs / f"{batch}.cpu.log").open("a") as log:
            print(f"{step} {sum(os.times()[:4]):.2f}", file=log)

    def cpu_times(self, batch: str) -> dict[str, float]:
        """Return the CPU seconds of each step of a batch, as far as they were logged."""
        seconds: dict[str, float] = defaultdict(float)
        with suppress(FileNotFoundError, ValueError):
            for line in (self.batch_logs / f"{batch}.cpu.log").read_text().splitlines():
                step, spent = line.split()
                seconds[step] += float(spent)
        return seconds

    def new_journal(self, batch: str) -> Path:
        """Return a path that no other attempt at the batch writes to."""
        return self.work / f"{batch}.{secrets.token_hex(4)}.journal"

    def journals(self, batch: str = "[!.]*") -> list[Path]:
        """Return the journals of one batch, or of all."""
        return sorted(self.work.glob(f"{batch}.*.journal"))

    def journaled(self) -> dict[str, list[str]]:
        """Return the names of the journals that hold each key."""
        holders = defaultdict(list)
        for journal in self.journals():
            for key in journal_keys(journal):
                holders[key].append(journal.name)
        return dict(holders)

    @contextmanager
    def in_use(self, alone: bool = False) -> Iterator[None]:
        """Hold the store: shared by a workflow and its jobs, or `alone` to remove from it.

        The lock ends with the process that holds it, and is skipped on a file system without locks.
        """
        self.work.mkdir(parents=True, exist_ok=True)
        with (self.work.parent / ".lock").open("a+") as lock:
            with suppress(ImportError, OSError):
                import fcntl

                try:
                    fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB if alone else fcntl.LOCK_SH)
                except (BlockingIOError, PermissionError):
                    raise InputError("a workflow is running in this folder; wait for it") from None
            yield

    def damage(self) -> Iterator[str]:
        """Yield a sentence for each batch that cannot be used."""
        for store in self.stores.values():
            yield from store.contents.damaged.values()

    def is_stored(self, key: str) -> bool:
        """Return whether any store has the key."""
        return any(key in store for store in self.stores.values())

    def orphaned_simulations(self) -> set[str]:
        """Return the keys of the simulations whose plan has left the store."""
        points, simulations = self.stores["points"], self.stores["simulations"].contents.entries
        return {key for key in simulations if point_key_of(key) not in points}

    def tidy(self) -> None:
        """Delete the working files of batches whose records have all been stored."""
        for journal in self.journals():
            if all(map(self.is_stored, journal_keys(journal))) and self._is_done(journal):
                journal.unlink(missing_ok=True)
        for manifest in self.work.glob("[!.]*.batch.json"):
            if self._is_done(manifest):
                batch = batch_of(manifest)
                for pattern in (f"{batch}.*.records", f"{PARTIAL_PREFIX}*-{batch}.*"):
                    for leftover in self.work.parent.glob(f"*/{pattern}"):
                        leftover.unlink(missing_ok=True)
                manifest.unlink(missing_ok=True)

    def remove(self, unwanted: Callable[[str], bool]) -> None:
        """Remove records from the stores and the journals."""
        for journal in self.journals():
            if any(map(unwanted, journal_keys(journal))):
                kept = [record for record in read_journal(journal) if not unwanted(record["key"])]
                write_journal(journal, kept)
        for store in self.stores.values():
            store.drop(set(filter(unwanted, store.contents.entries)))

    def _is_done(self, file: Path) -> bool:
        """Tell whether the file's batch needs nothing more, and so has no job still to come."""
        try:
            batch = Batch.read(self.manifest(batch_of(file)))
        except (FileNotFoundError, ValidationError):
            return True
        return all(map(self.is_stored, batch.keys))
