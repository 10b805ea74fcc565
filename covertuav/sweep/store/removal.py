"""Removing stored work on purpose: to have it done again, or because nothing uses it."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from covertuav.config.validation import choices
from covertuav.storage.journal import journal_keys
from covertuav.support.errors import InputError
from covertuav.sweep.definition.study import Study, point_key_of
from covertuav.sweep.store.workspace import Workspace, batch_of


def forget(
    workspace: Workspace, studies: Collection[Study], schemes: Collection[str], only_failed: bool
) -> Counter[str]:
    """Remove the studies' points, only of `schemes` if given. Return the counts removed."""
    known = dict.fromkeys(scheme.name for study in studies for scheme in study.schemes)
    if unknown := [name for name in schemes if name not in known]:
        hint = choices(unknown[0], known)
        raise InputError(f"no study here uses the scheme {unknown[0]!r}. {hint}")
    with workspace.in_use(alone=True):
        points = workspace.stores["points"]
        keys = {
            key
            for study in studies
            for cell, key in enumerate(study.point_keys)
            if not schemes or study.scheme(cell).name in schemes
            if not only_failed or (key in points and points[key].status == "failed")
        }

        def unwanted(key: str) -> bool:
            return point_key_of(key) in keys

        counts = _count_records(workspace, unwanted)
        workspace.remove(unwanted)
    return counts


def count_unused(workspace: Workspace, used: Iterable[str]) -> Counter[str]:
    """Return the counts of what `prune` would remove."""
    unused = _not_among(used)
    return _count_records(workspace, unused) + _count_files(_loose_files(workspace, unused))


def prune(workspace: Workspace, used: Iterable[str]) -> Counter[str]:
    """Remove the records whose keys are not `used`, and all loose files. Return the counts."""
    with workspace.in_use(alone=True):
        unused = _not_among(used)
        loose = _loose_files(workspace, unused)
        counts = _count_records(workspace, unused) + _count_files(loose)
        workspace.remove(unused)
        for path in loose:
            path.unlink(missing_ok=True)
    return counts


def in_words(counts: Counter[str]) -> str:
    """Return counts as "3 point(s), 1 bound(s)". Points are named even if there are none."""
    return ", ".join(f"{count:,} {what}(s)" for what, count in ({"point": 0} | +counts).items())


def _not_among(keys: Iterable[str]) -> Callable[[str], bool]:
    used = set(keys)
    return lambda key: key not in used


def _count_records(workspace: Workspace, unwanted: Callable[[str], bool]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for kind, store in workspace.stores.items():
        counts[kind.removesuffix("s")] = sum(map(unwanted, store.contents.entries))
    unfinished = (key for key in workspace.journaled() if not workspace.is_stored(key))
    counts["unfinished result"] = sum(map(unwanted, unfinished))
    return counts


def _count_files(paths: Iterable[Path]) -> Counter[str]:
    names = {".damaged": "damaged file", ".log": "log"}
    return Counter(names.get(path.suffix, "leftover file") for path in paths)


def _loose_files(workspace: Workspace, unused: Callable[[str], bool]) -> list[Path]:
    """Return the store's unused files, and the logs of the batches that will be removed."""
    journals = {
        journal
        for journal in workspace.journals()
        if not all(unused(key) or workspace.is_stored(key) for key in journal_keys(journal))
    }
    stores = workspace.stores.values()
    entries = [pair for store in stores for pair in store.contents.entries.items()]
    receipts = {entry.receipt for _, entry in entries}
    keep = journals | receipts | {receipt.with_suffix(".nc") for receipt in receipts}
    keep |= set(workspace.work.glob("*.compiled"))  # The rule `compile` has run.
    folders = [workspace.work, *(store.folder for store in stores)]
    files = {path for folder in folders for path in folder.glob("*") if path.is_file()} - keep

    # A batch that loses a record is stored anew under another name.
    intact = receipts - {entry.receipt for key, entry in entries if unused(key)}
    batches = {batch_of(path) for path in journals | intact}
    logs = workspace.batch_logs.glob("*.log")
    return sorted([*files, *(log for log in logs if batch_of(log) not in batches)])
