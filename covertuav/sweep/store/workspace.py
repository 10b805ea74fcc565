"""The files of a results folder that outlast a job: the stores, and the work in progress."""

import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from covertuav.storage import Record
from covertuav.storage.atomic import PARTIAL_PREFIX
from covertuav.storage.journal import journal_keys, read_journal, write_journal
from covertuav.storage.store import KINDS, Entry, Store, set_aside
from covertuav.sweep.definition import job_files
from covertuav.sweep.definition.batches import Batch, keys_of
from covertuav.sweep.definition.study import Study, point_key_of
from covertuav.sweep.store.locks import holding

#: Where the workflow writes, from its working directory.
RESULTS = Path("results")


def batch_of(file: Path) -> str:
    """Return the name of the batch that a receipt, manifest, journal or log belongs to."""
    return file.name.partition(".")[0]


class Workspace:
    """A results folder. Each store is read once, and does not show later changes."""

    def __init__(self, results: Path) -> None:
        self.results = results
        self.work = results / "store" / "work"
        self.batch_logs = results / "logs" / "batches"
        self.stores = {kind: Store(results, kind) for kind in KINDS}

    def new_journal(self, batch: str) -> Path:
        """Return a path that no other attempt at the batch writes to."""
        self.work.mkdir(parents=True, exist_ok=True)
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
        """Lock the folder: shared for workflows and their jobs, or `alone` for removing files.

        A first run begins before the store exists, so the folder of job files is locked too.
        """
        with (
            holding(self.results.parent / job_files.FOLDER, alone),
            holding(self.work.parent, alone),
        ):
            yield

    def damage(self) -> Iterator[str]:
        """Yield a sentence for each batch that cannot be used."""
        for store in self.stores.values():
            yield from store.contents.damaged.values()

    def is_stored(self, key: str) -> bool:
        """Return whether any store has a result under the key."""
        return any(store.has_result(key) for store in self.stores.values())

    def receipts_of(self, study: Study) -> set[str]:
        """Return the receipts of the batches that hold a finished study's records."""
        stores = self.stores.items()
        receipts = {store[key].receipt for kind, store in stores for key in keys_of(study, kind)}
        return set(map(str, receipts))

    def unusable_batches(self) -> set[Path]:
        """Return the receipts of batches that are damaged, or that simulate a plan that is gone.

        A plan may come out differently when it is solved again, or in a store that was merged in.
        """
        points, simulations = self.stores["points"], self.stores["simulations"].contents
        merged = points.plans_of_merged_points() if simulations.entries else {}

        def has_its_plan(point: str, entry: Entry) -> bool:
            if point not in points or entry.status == "failed" != points[point].status:
                return False
            if point in merged:
                return entry.plan == merged[point]
            return entry.plan == points[point].plan or "" in (entry.plan, points[point].plan)

        # A simulation of a plan could count once the simulation that shadows it is removed.
        rivals = (pair for pair in simulations.shadowed if pair[1].status == "ok")
        entries = [*simulations.entries.items(), *rivals]
        orphans = (entry for key, entry in entries if not has_its_plan(point_key_of(key), entry))
        damaged = (receipt for store in self.stores.values() for receipt in store.contents.damaged)
        return {*damaged, *(entry.receipt for entry in orphans)}

    def store_batch(self, batch: Batch, records: Sequence[Record]) -> None:
        """Add a batch to the store, and delete its journals."""
        for receipt in batch.unusable:
            set_aside(receipt)
        self.stores[batch.kind].write(batch.name, records)
        for journal in self.journals(batch.name):
            journal.unlink(missing_ok=True)

    def remove_interrupted_work(self) -> None:
        """Delete the working files of interrupted batches whose records have since been stored."""
        for journal in self.journals():
            keys = journal_keys(journal)
            # An empty journal may belong to a job that is running.
            first = next(keys, None)
            if first and self.is_stored(first) and all(map(self.is_stored, keys)):
                journal.unlink(missing_ok=True)
                self._remove_working_files(batch_of(journal))

    def remove(self, unwanted: Callable[[str], bool]) -> None:
        """Remove records from the stores and the journals."""
        for journal in self.journals():
            if any(map(unwanted, journal_keys(journal))):
                kept = [record for record in read_journal(journal) if not unwanted(record["key"])]
                write_journal(journal, kept)
        for store in self.stores.values():
            store.drop(set(filter(unwanted, store.contents.entries)))

    def _remove_working_files(self, batch: str) -> None:
        """Delete a batch's intermediate files, unless a run may still need them."""
        if not (self.journals(batch) or job_files.manifest(batch).exists()):
            for pattern in f"work/{batch}.*", f"*/{PARTIAL_PREFIX}*-{batch}.*":
                for leftover in self.work.parent.glob(pattern):
                    leftover.unlink(missing_ok=True)
