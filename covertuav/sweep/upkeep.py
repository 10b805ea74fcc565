"""Removing stored work on purpose: to have it done again, or because nothing uses it."""

from collections.abc import Collection, Iterable

from covertuav.config.validation import choices
from covertuav.storage.journal import journal_keys
from covertuav.storage.store import KINDS
from covertuav.support.errors import InputError
from covertuav.sweep.batches import keys_of
from covertuav.sweep.study import Study
from covertuav.sweep.workspace import Workspace


def forget(
    workspace: Workspace, studies: Collection[Study], schemes: Collection[str], only_failed: bool
) -> int:
    """Remove the studies' points, of `schemes` if any are given. Return how many went."""
    _check_idle(workspace)
    known = dict.fromkeys(scheme.name for study in studies for scheme in study.schemes)
    for name in set(schemes) - known.keys():
        raise InputError(f"no study here uses the scheme {name!r}. {choices(name, known)}")
    points = workspace.stores["points"]
    keys = {
        key
        for study in studies
        for cell, key in enumerate(study.point_keys)
        if not schemes or study.scheme(cell).name in schemes
        if not only_failed or (key in points and points[key].status == "failed")
    }
    # A simulation's key starts with that of its point.
    return workspace.remove(lambda key: key.partition("-")[0] in keys)


def used_keys(studies: Iterable[Study]) -> set[str]:
    """Return the key of every record that the studies need."""
    return {key for study in studies for kind in KINDS for key in keys_of(study, kind)}


def prune(workspace: Workspace, used: set[str]) -> int:
    """Remove every other record, and what interrupted runs left. Return how many points went."""
    _check_idle(workspace)
    removed = workspace.remove(lambda key: key not in used)
    keep = {
        journal
        for journal in workspace.journals()
        if not all(map(workspace.is_stored, journal_keys(journal)))
    }
    for store in workspace.stores.values():
        receipts = {entry.receipt for entry in store.contents.entries.values()}
        keep |= receipts | {receipt.with_suffix(".nc") for receipt in receipts}
    batches = {path.name.partition(".")[0] for path in keep}
    folders = [workspace.work, *(store.folder for store in workspace.stores.values())]
    for path in {path for folder in folders for path in folder.glob("*") if path.is_file()} - keep:
        path.unlink()
    for log in (workspace.results / "logs" / "batches").glob("*.log"):
        if log.name.partition(".")[0] not in batches:
            log.unlink()
    return removed


def _check_idle(workspace: Workspace) -> None:
    if any((workspace.results.parent / ".snakemake" / "locks").glob("*.lock")):
        raise InputError(
            "a workflow is running in this folder; wait for it or, if it was killed, "
            "run snakemake --unlock"
        )
