"""The store: finished records, found by their keys and shared by all studies.

Each batch is a NetCDF file and a small JSON receipt, which lists the file's keys and checksum. The
receipt is written last, so a batch without one does not exist. Files never change, which is why
nothing needs a lock. Planning reads only receipts, and so never imports xarray.
"""

import hashlib
import json
import math
import secrets
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from covertuav.storage import FORMAT_VERSION, Record, check_format_version
from covertuav.storage.atomic import write_text
from covertuav.support.errors import InputError
from covertuav.support.identity import fingerprint, fingerprint_of

Kind = Literal["points", "bounds", "simulations"]
KINDS: tuple[Kind, ...] = ("points", "bounds", "simulations")


#: What a receipt calls a point that failed only because its jobs were ended.
INTERRUPTED = "interrupted"
INTERRUPTED_REASON = (
    "every job that solved it was interrupted, perhaps for lack of time or memory; the next run "
    "tries it again"
)
#: Of several records with one key, as after stores are merged, the highest counts.
_RANKS = {INTERRUPTED: 0, "failed": 1, "infeasible": 2, "ok": 3}
_PLAN = ("position", "scheduled_user", "an_power", "user_power")


def is_interrupted(record: Record) -> bool:
    """Tell whether a record only stands in for a result, until a later run gets one."""
    return record.get("reason") == INTERRUPTED_REASON


def plan_fingerprint(record: Record) -> str:
    """Return a fingerprint of the plan that a point holds, or that a simulation has checked."""
    if "position" not in record:
        return record.get("plan", "")
    return fingerprint(b"".join(record[name].tobytes() for name in _PLAN if name in record))[:16]


class Entry(NamedTuple):
    """What a receipt says of one record. Before format version 5, it does not name the plan."""

    receipt: Path
    row: int
    status: str
    seconds: float
    plan: str = ""


class DamagedBatchError(InputError):
    """A stored file no longer matches its checksum."""

    def __init__(self, receipt: Path) -> None:
        data = receipt.with_suffix(".nc")
        super().__init__(f"{data} is damaged; delete it, and the next run redoes its points")
        self.receipt = receipt


@dataclass
class Contents:
    """The usable records by key, and what is wrong with each batch that is not usable.

    Where stores were merged, a key may have further records. Those are `shadowed`.
    """

    entries: dict[str, Entry] = field(default_factory=dict)
    shadowed: list[tuple[str, Entry]] = field(default_factory=list)
    damaged: dict[Path, str] = field(default_factory=dict)


class Store:
    """The records of one kind under a results folder, as they were when first asked for.

    With `only`, it looks at just the batches that list this key, which is quicker in a large store.
    """

    def __init__(self, results: Path, kind: Kind, only: str = "") -> None:
        self.folder = results / "store" / kind
        self._only = only.encode()

    def __contains__(self, key: str) -> bool:
        return key in self.contents.entries

    def __getitem__(self, key: str) -> Entry:
        return self.contents.entries[key]

    def has_result(self, key: str) -> bool:
        """Tell whether a record is stored, and no longer to be made."""
        return key in self and self[key].status != INTERRUPTED

    @cached_property
    def contents(self) -> Contents:
        """What the receipts list."""
        contents = Contents()
        for receipt in sorted(self.folder.glob("[!.]*.json")):
            if self._only and self._only not in receipt.read_bytes():
                continue
            try:
                entries = _entries(receipt)
            except _UnusableError as fault:
                contents.damaged[receipt] = str(fault)
                continue
            for key in entries.keys() & contents.entries.keys():
                worse, entries[key] = sorted([contents.entries[key], entries[key]], key=_rank)
                contents.shadowed.append((key, worse))
            contents.entries.update(entries)
        return contents

    def plans_of_merged_points(self) -> dict[str, str]:
        """Return the fingerprint of the plan that counts, for each point with several records."""
        plans = {key: self[key].plan for key, _ in self.contents.shadowed}
        unnamed = [key for key, plan in plans.items() if not plan]
        records = self.read(unnamed, ["key", *_PLAN]) if unnamed else ()
        return plans | {record["key"]: plan_fingerprint(record) for record in records}

    def receipt(self, batch: str) -> Path:
        """Return the path of a batch's receipt."""
        return self.folder / f"{batch}.json"

    def write(self, batch: str, records: Sequence[Record]) -> None:
        """Add a batch."""
        from covertuav.storage.packing import pack

        data = self.receipt(batch).with_suffix(".nc")
        pack(data, records)
        listing = [
            [
                record["key"],
                INTERRUPTED if is_interrupted(record) else record.get("status") or "ok",
                _seconds(record),
                plan_fingerprint(record),
            ]
            for record in records
        ]
        receipt = {
            "format_version": FORMAT_VERSION,
            "sha256": _sha256(data),
            "stamp": _stamp(data),
            "checksum": fingerprint_of(listing),
            "records": listing,
        }
        write_text(self.receipt(batch), json.dumps(receipt))

    def read(self, keys: Iterable[str], names: Sequence[str] | None = None) -> Iterator[Record]:
        """Yield the records of `keys`, in the store's order, holding one batch at a time."""
        from covertuav.storage.packing import unpack

        rows = defaultdict(set)
        for key in keys:
            if key not in self:
                raise InputError(
                    f"a result is missing from {self.folder}; run the workflow again to make it"
                )
            rows[self[key].receipt].add(self[key].row)
        for receipt, wanted in sorted(rows.items()):
            data = receipt.with_suffix(".nc")
            if _sha256(data) != json.loads(receipt.read_bytes())["sha256"]:
                raise DamagedBatchError(receipt)
            yield from unpack(data, sorted(wanted), names)

    def drop(self, keys: Collection[str]) -> None:
        """Remove records. The others of their batch are stored anew before the old files go."""
        for receipt in sorted(self.folder.glob("[!.]*.json")):
            listed = [] if receipt in self.contents.damaged else list(_entries(receipt))
            if any(key in keys for key in listed):
                kept = [key for key in listed if key not in keys and self[key].receipt == receipt]
                if kept:
                    self.write(secrets.token_hex(6), list(self.read(kept)))
                receipt.unlink()
                receipt.with_suffix(".nc").unlink()
        vars(self).pop("contents", None)


def set_aside(receipt: Path) -> None:
    """Take a damaged batch out of use, keeping its files for inspection."""
    for path in (receipt, receipt.with_suffix(".nc")):
        with suppress(FileNotFoundError):  # Another job may have been first.
            path.replace(path.with_name(f"{path.name}.damaged"))


class _UnusableError(Exception):
    pass


def _entries(receipt: Path) -> dict[str, Entry]:
    data = receipt.with_suffix(".nc")
    try:
        content = json.loads(receipt.read_bytes())
        check_format_version(content["format_version"], receipt)
        listing, stamp, sha256 = content["records"], content["stamp"], content["sha256"]
        if content["checksum"] != fingerprint_of(listing):
            raise _UnusableError(f"{receipt} is damaged")
        # Hashing every file at every start would be slow; reading a batch always does.
        if _stamp(data) != stamp and _sha256(data) != sha256:
            raise _UnusableError(f"{data} is damaged")
    except InputError:
        raise
    except FileNotFoundError as error:
        raise _UnusableError(f"{error.filename} is missing") from None
    except (ValueError, KeyError, TypeError):
        raise _UnusableError(f"{receipt} is damaged") from None
    return {key: Entry(receipt, row, *rest) for row, (key, *rest) in enumerate(listing)}


def _seconds(record: Record) -> float:
    """Return what a record adds to the estimates and totals of time. A crash adds nothing."""
    seconds = record["solve_time" if "solve_time" in record else "seconds"]
    return 0.0 if math.isnan(seconds) else round(seconds, 5)


def _rank(entry: Entry) -> int:
    return _RANKS[entry.status]


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
