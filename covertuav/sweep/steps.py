"""The work of one job on one batch: SHAF, solve, evaluate, bound or simulate."""

import logging
import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from covertuav.problem.plan import SILENT, Attempt, Plan
from covertuav.schemes.running import Solver, attempt, load_built_in, load_solver, starting_path
from covertuav.storage.journal import Journal, new_journal, read_journal, write_journal
from covertuav.storage.records import Record, attempt_in, attempt_record, scenario_in
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError
from covertuav.support.progress import track
from covertuav.sweep.batches import Batch
from covertuav.sweep.isolation import Death, map_isolated
from covertuav.sweep.study import Study
from covertuav.sweep.workspace import Workspace

#: A point that is killed this often is taken to be the cause, and recorded as failed.
MOST_KILLS = 3
_KILLED_WITH_JOB = (
    f"its job was killed {MOST_KILLS} times while solving it, perhaps for lack of time or memory"
)

logger = logging.getLogger(__name__)


def initialise(batch: Batch, output: Path) -> None:
    """Write the SHAF path of each point."""
    starts = (
        {"key": key, "position": starting_path(batch.study.scenario(cell))}
        for cell, key in zip(batch.cells, batch.keys, strict=True)
    )
    write_journal(output, starts)
    logger.info("Wrote %d SHAF paths", len(batch.keys))


def solve(workspace: Workspace, batch: Batch, starts: Path, output: Path) -> None:
    """Write the attempt at each point, solving only those that no journal holds."""
    start_of = {record["key"]: record["position"] for record in _whole(starts, batch)}
    solver = _CellSolver(batch.study)

    def attempts(missing: dict[str, int], journal: Journal) -> Iterator[Record]:
        schemes = {each.name: each for each in map(batch.study.scheme, missing.values())}.values()
        checks = [scheme.watch() for scheme in schemes]
        for scheme in schemes:
            if not scheme.own:
                load_built_in(scheme.name)  # Before any point has started, and can be blamed.

        kills = Counter(each["key"] for each in _journaled(workspace, batch) if "killed" in each)
        # Suspects go last: on a machine that kills every point, none is then killed often.
        keys = sorted((key for key in missing if kills[key] < MOST_KILLS), key=kills.__getitem__)
        for key in missing.keys() - keys:
            yield solver.failure(missing[key], _KILLED_WITH_JOB) | {"key": key}
        results = map_isolated(solver, [(missing[key], start_of[key]) for key in keys])
        with closing(results):
            for key in track(keys, "Solving"):
                # A scheduler kills this process together with its child, with no time to write.
                with journal.provisionally({"key": key, "killed": True}):
                    result = next(results)
                for check_unchanged in checks:
                    check_unchanged()
                if isinstance(result, Death):
                    if result.from_outside and kills[key] + 1 < MOST_KILLS:
                        # Failing the job lets the workflow try again with more memory.
                        yield {"key": key, "killed": True}
                        raise ChildProcessError(result.cause)
                    result = solver.failure(missing[key], result.cause)
                yield result | {"key": key}

    write_journal(output, _resume(workspace, batch, attempts))


def evaluate(workspace: Workspace, batch: Batch, attempts: Path) -> None:
    """Recompute every point's metrics from its plan, and store the batch."""
    from covertuav.storage.assessment import evaluated

    records = [evaluated(record) for record in track(_whole(attempts, batch), "Evaluating")]
    workspace.stores["points"].write(batch.name, records)
    for record in records:
        if record["status"] == "failed":
            logger.warning("Point %s failed: %s", record["key"], record["reason"])
    logger.info("Stored %s", dict(Counter(record["status"] for record in records)))


def bound(workspace: Workspace, batch: Batch) -> None:
    """Store the flight bound of each scenario."""
    from covertuav.bounds.flight import flight_bound

    def bounds(missing: dict[str, int], _: Journal) -> Iterator[Record]:
        for key, cell in track(missing.items(), "Bounding"):
            began = time.process_time()
            value = flight_bound(batch.study.scenario(cell))
            yield {"key": key, "upper_bound": value, "seconds": time.process_time() - began}

    workspace.stores["bounds"].write(batch.name, _resume(workspace, batch, bounds))


def simulate(workspace: Workspace, batch: Batch) -> None:
    """Store a simulation of each point's stored plan."""
    from covertuav.storage.assessment import simulation_record

    def simulations(missing: dict[str, int], _: Journal) -> Iterator[Record]:
        assert batch.study.simulate is not None
        key_of = {key.partition("-")[0]: key for key in missing}
        for point in track(list(workspace.stores["points"].read(key_of)), "Simulating"):
            began = time.process_time()
            record = simulation_record(scenario_in(point), _plan_in(point), batch.study.simulate)
            yield record | {"key": key_of[point["key"]], "seconds": time.process_time() - began}

    workspace.stores["simulations"].write(batch.name, _resume(workspace, batch, simulations))


@dataclass
class _CellSolver:
    """Solves cells in a child process, which loads each scheme once."""

    study: Study
    loaded: dict[str, Solver] = field(default_factory=dict)

    def __call__(self, task: tuple[int, Floats]) -> Record | Death:
        cell, start = task
        scheme = self.study.scheme(cell)
        if scheme.name not in self.loaded:
            self.loaded[scheme.name] = load_solver(scheme)
        # An own scheme that draws from a global generator must not depend on its batch.
        random.seed(0)
        np.random.seed(0)  # noqa: NPY002
        try:
            result = attempt(self.loaded[scheme.name], self.study.scenario(cell), start)
        except MemoryError:
            # What a built-in scheme needs is limited, but an own scheme may ask for any amount.
            if not scheme.own:
                raise
            return Death("the scheme ran out of memory", from_outside=True)
        sys.stdout.flush()
        return self.record(cell, result)

    def failure(self, cell: int, reason: str) -> Record:
        return self.record(cell, Attempt(None, reason, 0.0))

    def record(self, cell: int, result: Attempt) -> Record:
        scheme = self.study.scheme(cell)
        return attempt_record(self.study.scenario(cell), result, scheme.settings, scheme.version)


def _resume(
    workspace: Workspace,
    batch: Batch,
    compute: Callable[[dict[str, int], Journal], Iterator[Record]],
) -> list[Record]:
    """Return the batch's records, computing and journalling those that are still missing."""

    def finished() -> dict[str, Record]:
        return {each["key"]: each for each in _journaled(workspace, batch) if "killed" not in each}

    found = finished()
    missing = {
        key: cell for key, cell in zip(batch.keys, batch.cells, strict=True) if key not in found
    }
    logger.info("%d to do, %d kept from an interrupted run", len(missing), len(found))
    with new_journal(workspace.new_journal(batch.name)) as journal:
        for record in compute(missing, journal):
            journal.append(record)
    found = finished()
    return [found[key] for key in batch.keys]


def _journaled(workspace: Workspace, batch: Batch) -> Iterator[Record]:
    keys = set(batch.keys)
    inherited = [workspace.work / name for name in batch.inherited]
    for journal in inherited + workspace.journals(batch.name):
        yield from (record for record in read_journal(journal) if record["key"] in keys)


def _whole(path: Path, batch: Batch) -> list[Record]:
    records = list(read_journal(path))
    if [record["key"] for record in records] != batch.keys:
        raise InputError(f"{path} is damaged; run the workflow again")
    return records


def _plan_in(point: Record) -> Plan:
    """Return a point's plan, or a silent one, with nothing to simulate, if it has none."""
    if solution := attempt_in(point).solution:
        return solution.plan
    slots = len(point["position"])
    return Plan(np.zeros((slots, 2)), np.full(slots, SILENT), np.zeros(slots))
