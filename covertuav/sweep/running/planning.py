"""What is left to do for a set of studies, as batches."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from covertuav.config.studies import Batching
from covertuav.storage.store import KINDS, Kind, Store
from covertuav.sweep.definition.batches import Batch, Cost, cost_model, keys_of, memory_mb, split
from covertuav.sweep.definition.study import Study
from covertuav.sweep.store.workspace import Workspace

#: A scheme with less work than this shares a batch, since starting the three jobs of a separate
#: batch would take about as long as the work.
_BRIEF_S = 2
#: Below this many seconds for each worker, a second batch is not worth its start-up time.
_UNEVEN_S = 60
#: Stands for the scheme of a group in which several are mixed.
_MIXED = -1


class Capacity(NamedTuple):
    """How many jobs run at once, and the shortest job that is worth its start-up."""

    workers: int
    shortest_job_s: float


class _Task(NamedTuple):
    """One record that is still to be made."""

    cell: int
    key: str
    cost: Cost


class _Missing(NamedTuple):
    """The first study and cell that want a record, and a bit for each study that wants it."""

    study: int
    cell: int
    wanted_by: int


class _Group(NamedTuple):
    """What the records of one batch have in common. Studies and schemes are given by position."""

    study: int
    wanted_by: int
    scheme: int


def plan_batches(
    run: str, studies: Sequence[Study], workspace: Workspace, batching: Batching, capacity: Capacity
) -> list[Batch]:
    """Return batches, named after the run, that hold each missing record exactly once."""
    unusable = workspace.unusable_batches()
    groups = [
        (kind, study, tasks)
        for kind in KINDS
        for study, tasks in _outstanding(studies, kind, workspace.stores[kind], unusable)
    ]
    seconds = sum(task.cost.seconds for _, _, tasks in groups for task in tasks)
    job_seconds = _job_seconds(seconds, capacity, batching)

    journaled = workspace.journaled() if groups else {}
    batches: list[Batch] = []
    for kind, study, tasks in groups:
        for indices in split([task.cost for task in tasks], job_seconds, batching):
            cells, keys, costs = zip(*(tasks[index] for index in indices), strict=True)
            batches.append(
                Batch(
                    name=f"{run}-{len(batches)}",
                    kind=kind,
                    study=study.name,
                    digest=study.digest,
                    cells=list(cells),
                    keys=list(keys),
                    inherited=sorted({name for key in keys for name in journaled.get(key, ())}),
                    unusable=sorted(unusable),
                    seconds=sum(cost.seconds for cost in costs),
                    memory_mb=memory_mb(costs),
                )
            )
    return batches


def _job_seconds(seconds: float, capacity: Capacity, batching: Batching) -> float:
    """Return the CPU time of one batch, such that every worker gets equally many batches."""
    each_s = max(seconds / capacity.workers, capacity.shortest_job_s)
    # With two batches each, a worker that ends early can take over work from one that runs late.
    worth_halving = each_s >= max(_UNEVEN_S, 2 * capacity.shortest_job_s)
    batches = 2 if capacity.workers > 1 and worth_halving else 1
    return each_s / max(batches, math.ceil(each_s / batching.job_seconds))


def _outstanding(
    studies: Sequence[Study], kind: Kind, stored: Store, unusable: set[Path]
) -> Iterator[tuple[Study, list[_Task]]]:
    """Yield the missing records in groups that may share a batch, each with its first study.

    The same studies need all the records of a group, so making one study's summary runs no job that
    only another study needs. A group has one scheme, or several built-in schemes with little work.
    """
    by_scheme = _grouped(studies, kind, _missing(studies, kind, stored, unusable))
    merged: dict[_Group, list[_Task]] = defaultdict(list)
    for group, tasks in by_scheme.items():
        is_brief = sum(task.cost.seconds for task in tasks) < _BRIEF_S
        is_built_in = not studies[group.study].schemes[group.scheme].own
        merged[group._replace(scheme=_MIXED) if is_brief and is_built_in else group] += tasks
    return ((studies[group.study], tasks) for group, tasks in merged.items())


def _missing(
    studies: Sequence[Study], kind: Kind, stored: Store, unusable: set[Path]
) -> dict[str, _Missing]:
    """Return the records that the store lacks or cannot read, by their keys."""
    missing: dict[str, _Missing] = {}
    for index, study in enumerate(studies):
        for cell, key in enumerate(keys_of(study, kind)):
            if not stored.has_result(key) or stored[key].receipt in unusable:
                first_study, first_cell, wanted_by = missing.get(key, (index, cell, 0))
                missing[key] = _Missing(first_study, first_cell, wanted_by | 1 << index)
    return missing


def _grouped(
    studies: Sequence[Study], kind: Kind, missing: dict[str, _Missing]
) -> dict[_Group, list[_Task]]:
    costs = [cost_model(study, kind) for study in studies]
    groups = defaultdict(list)
    for key, (study, cell, wanted_by) in missing.items():
        scheme = cell % len(studies[study].schemes)  # The scheme is a study's last dimension.
        groups[_Group(study, wanted_by, scheme)].append(_Task(cell, key, costs[study](cell)))
    return groups
