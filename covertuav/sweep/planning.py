"""What is left to do for a set of studies, as batches."""

import math
import secrets
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from covertuav.config.studies import Batching
from covertuav.storage.store import KINDS, Kind
from covertuav.sweep.batches import Batch, Cost, cost_model, deal, keys_of, memory_mb
from covertuav.sweep.study import Study
from covertuav.sweep.workspace import Workspace


class Capacity(NamedTuple):
    """How many jobs run at once, and the shortest job that is worth its start-up."""

    workers: int
    shortest_job_s: float


@dataclass(frozen=True)
class _Tasks:
    """Outstanding tasks that may share a job."""

    kind: Kind
    study: Study
    cells: list[int]
    costs: list[Cost]


def plan_batches(
    studies: Sequence[Study], workspace: Workspace, batching: Batching, capacity: Capacity
) -> list[Batch]:
    """Return batches that hold each missing record exactly once."""
    groups = [group for kind in KINDS for group in _outstanding(studies, workspace, kind)]
    seconds = sum(cost.seconds for group in groups for cost in group.costs)
    job_seconds = _job_seconds(seconds, capacity, batching)

    journaled = workspace.journaled() if groups else {}
    # New names for each run keep Snakemake from trusting what an interrupted run left behind.
    run = secrets.token_hex(4)
    batches: list[Batch] = []
    for group in groups:
        every_key = keys_of(group.study, group.kind)
        for tasks in deal(group.costs, job_seconds, batching):
            cells = [group.cells[task] for task in tasks]
            costs = [group.costs[task] for task in tasks]
            keys = [every_key[cell] for cell in cells]
            batches.append(
                Batch(
                    name=f"{run}-{len(batches)}",
                    kind=group.kind,
                    study=group.study,
                    cells=cells,
                    keys=keys,
                    inherited=sorted({name for key in keys for name in journaled.get(key, ())}),
                    seconds=sum(cost.seconds for cost in costs),
                    memory_mb=memory_mb(costs),
                )
            )
    return batches


def _job_seconds(seconds: float, capacity: Capacity, batching: Batching) -> float:
    """Return the length of job that gives every worker the same whole number of jobs."""
    each_s = max(seconds / capacity.workers, capacity.shortest_job_s)
    # A second job makes up for an estimate that is off, if it is worth its start-up.
    jobs = 2 if each_s >= 2 * capacity.shortest_job_s else 1
    return each_s / max(jobs, math.ceil(each_s / batching.job_seconds))


def _outstanding(studies: Sequence[Study], workspace: Workspace, kind: Kind) -> Iterator[_Tasks]:
    """Group tasks by scheme, and by the studies that want them, so that one study can run alone."""
    stored = workspace.stores[kind]
    # The run's start rewrites these batches, so no job may wait for their present receipts.
    orphans = workspace.orphaned_simulations() if kind == "simulations" else ()
    rewritten = {stored[key].receipt for key in orphans}
    first_cell: dict[str, int] = {}
    wanted_by: dict[str, int] = defaultdict(int)  # One bit for each study
    for index, study in enumerate(studies):
        for cell, key in enumerate(keys_of(study, kind)):
            if key not in stored or stored[key].receipt in rewritten:
                first_cell.setdefault(key, cell)
                wanted_by[key] |= 1 << index

    groups = defaultdict(list)
    for key, cell in first_cell.items():
        bits = wanted_by[key]
        first = (bits & -bits).bit_length() - 1
        groups[first, bits, cell % len(studies[first].schemes)].append(cell)
    for (first, _, _), cells in groups.items():
        costs = list(map(cost_model(studies[first], kind), cells))
        yield _Tasks(kind, studies[first], cells, costs)
