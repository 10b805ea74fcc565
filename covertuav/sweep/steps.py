"""The work of one job on one batch: SHAF, solve, evaluate, bound or simulate."""

import logging
import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from covertuav.points.result import assess, upper_bound
from covertuav.problem.plan import Attempt
from covertuav.schemes.running import Solver, attempt, load_built_in, load_solver, starting_path
from covertuav.storage import Record
from covertuav.storage.journal import Journal, new_journal, read_journal, write_journal
from covertuav.storage.records import (
    attempt_in,
    attempt_record,
    provenance_record,
    result_in,
    result_record,
    simulation_record,
)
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
    cell_of = dict(zip(batch.keys, batch.cells, strict=True))

    def record(key: str, made: Attempt) -> Record:
        scheme, (_, slots) = batch.study.scheme(cell_of[key]), batch.study.dimensions(cell_of[key])
        return {"key": key} | attempt_record(made, slots) | provenance_record(scheme)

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
            yield record(key, Attempt(None, _KILLED_WITH_JOB, 0.0))
        tasks = [(missing[key], start_of[key]) for key in keys]
        with closing(map_isolated(partial(_solve_cell, batch.study, {}), tasks)) as results:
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
                    result = Attempt(None, result.cause, 0.0)
                yield record(key, result)

    write_journal(output, _resume(workspace, batch, attempts))


def evaluate(workspace: Workspace, batch: Batch, attempts: Path) -> None:
    """Recompute every point's metrics from its plan, and store the batch."""
    records = []
    for record, cell in zip(track(_whole(attempts, batch), "Evaluating"), batch.cells, strict=True):
        result = assess(batch.study.scenario(cell), attempt_in(record))
        records.append(record | result_record(result))
        if result.verdict.status == "failed":
            logger.warning("Point %s failed: %s", record["key"], result.verdict.reason)
    workspace.stores["points"].write(batch.name, records)
    logger.info("Stored %s", dict(Counter(record["status"] for record in records)))


def bound(workspace: Workspace, batch: Batch) -> None:
    """Store the flight bound of each scenario."""

    def bounds(missing: dict[str, int], _: Journal) -> Iterator[Record]:
        for key, cell in track(missing.items(), "Bounding"):
            began, value = time.process_time(), upper_bound(batch.study.scenario(cell), "flight")
            yield {"key": key, "upper_bound": value, "seconds": time.process_time() - began}

    workspace.stores["bounds"].write(batch.name, _resume(workspace, batch, bounds))


def simulate(workspace: Workspace, batch: Batch) -> None:
    """Store a simulation of each point's stored plan."""
    from covertuav.evaluation.simulation import simulate_plan  # Imports SciPy, which is slow.

    def simulations(missing: dict[str, int], _: Journal) -> Iterator[Record]:
        settings = batch.study.simulate
        assert settings is not None
        key_of = {key.partition("-")[0]: key for key in missing}
        for point in track(list(workspace.stores["points"].read(key_of)), "Simulating"):
            began, result = time.process_time(), result_in(point)
            simulation = simulate_plan(result.scenario, *result.claim(), settings)
            record = simulation_record(simulation, settings)
            yield record | {"key": key_of[point["key"]], "seconds": time.process_time() - began}

    workspace.stores["simulations"].write(batch.name, _resume(workspace, batch, simulations))


def _solve_cell(
    study: Study, loaded: dict[str, Solver], task: tuple[int, Floats]
) -> Attempt | Death:
    """Run in a child process, which keeps each scheme that it has `loaded`."""
    cell, start = task
    scheme = study.scheme(cell)
    if scheme.name not in loaded:
        loaded[scheme.name] = load_solver(scheme)
    # An own scheme that draws from a global generator must not depend on its batch.
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    try:
        return attempt(loaded[scheme.name], study.scenario(cell), start)
    except MemoryError:
        # What a built-in scheme needs is limited, but an own scheme may ask for any amount.
        if not scheme.own:
            raise
        return Death("the scheme ran out of memory", from_outside=True)
    finally:
        sys.stdout.flush()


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
