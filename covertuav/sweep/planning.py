"""What is left to do for a set of studies, as batches."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from covertuav.config.studies import Batching
from covertuav.storage.store import KINDS, Kind, Store
from covertuav.sweep.batches import Batch, Cost, cost_model, keys_of, memory_mb, split
from covertuav.sweep.study import Study
from covertuav.sweep.workspace import Workspace

#: Less work than this takes about as long as starting the three jobs of a batch of its own.
_BRIEF_S = 2
#: With less work than this for each worker, a second batch costs more to start than it evens out.
_UNEVEN_S = 60


class Capacity(NamedTuple):
    """How many jobs run at once, and the shortest job that is worth its start-up."""

    workers: int
    shortest_job_s: float


class _Task(NamedTuple):
    """One record that is still to be made."""

    cell: int
    key: str
    cost: Cost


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
    """Return the CPU time of one job, such that all workers get the same whole number of jobs."""
    each_s = max(seconds / capacity.workers, capacity.shortest_job_s)
    # With two jobs each, a worker that ends early can take over work from one that runs late.
    jobs = (
        2 if capacity.workers > 1 and each_s >= max(_UNEVEN_S, 2 * capacity.shortest_job_s) else 1
    )
    return each_s / max(jobs, math.ceil(each_s / batching.job_seconds))


def _outstanding(
    studies: Sequence[Study], kind: Kind, stored: Store, unusable: set[Path]
) -> Iterator[tuple[Study, list[_Task]]]:
    """Yield the missing records in groups that may share a job, each with a study that has them.

    The records of a group are wanted by the same studies, so making one study's summary runs no
    job that only another needs. A group has one scheme, or built-in ones with little to do.
    """
    first_cell: dict[str, tuple[int, int]] = {}
    wanted_by: dict[str, int] = defaultdict(int)  # One bit for each study
    for index, study in enumerate(studies):
        for cell, key in enumerate(keys_of(study, kind)):
            if key not in stored or stored[key].receipt in unusable:
                first_cell.setdefault(key, (index, cell))
                wanted_by[key] |= 1 << index

    costs, groups = [cost_model(study, kind) for study in studies], defaultdict(list)
    for key, (index, cell) in first_cell.items():
        scheme = cell % len(studies[index].schemes)
        groups[index, wanted_by[key], scheme].append(_Task(cell, key, costs[index](cell)))

    merged: dict[tuple[int, int, int | None], list[_Task]] = defaultdict(list)
    for (index, wanted, scheme), tasks in groups.items():
        is_brief = sum(task.cost.seconds for task in tasks) < _BRIEF_S
        shares_job = is_brief and not studies[index].schemes[scheme].own
        merged[index, wanted, None if shares_job else scheme] += tasks
    return ((studies[index], tasks) for (index, _, _), tasks in merged.items())
