"""The work of one job on one batch: SHAF, solve, evaluate, bound or simulate."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from covertuav.evaluation.result import assess, excused_if_impossible, upper_bound
from covertuav.problem.scenario import Scenario
from covertuav.schemes.running import starting_paths
from covertuav.storage import Record
from covertuav.storage.journal import Journal, is_mark, new_journal, read_journal, write_journal
from covertuav.storage.records import (
    attempt_in,
    result_in,
    result_record,
    simulation_record,
)
from covertuav.storage.store import is_interrupted, plan_fingerprint
from covertuav.support.errors import InputError, warn
from covertuav.support.progress import track
from covertuav.sweep.definition.batches import Batch
from covertuav.sweep.definition.study import Study, point_key_of
from covertuav.sweep.running.solving import Task, solve_tasks
from covertuav.sweep.store.workspace import Workspace

logger = logging.getLogger(__name__)


def initialise(batch: Batch, study: Study, output: Path) -> None:
    """Write the SHAF path of each point."""
    paths = starting_paths(map(study.scenario, batch.cells))
    starts = ({"key": key, "position": path} for key, path in zip(batch.keys, paths, strict=True))
    write_journal(output, starts)
    logger.info("Wrote %d SHAF paths", len(batch.keys))


def solve(workspace: Workspace, batch: Batch, study: Study, starts: Path, output: Path) -> None:
    """Write each point's attempt and hover bound, solving only those that no journal holds."""
    start_of = {record["key"]: record["position"] for record in _whole(starts, batch)}
    marks = Counter(each["key"] for each in _journaled(workspace, batch) if is_mark(each))
    tries = sum(any(map(is_mark, read_journal(own))) for own in workspace.journals(batch.name))

    def attempts(missing: dict[str, int], journal: Journal) -> Iterator[Record]:
        tasks = [Task(key, cell, start_of[key]) for key, cell in missing.items()]
        return solve_tasks(study, tasks, marks, tries, journal)

    records = _resume(workspace, batch, attempts)
    # The kernels are loaded here anyway, and the evaluation can then start without Numba.
    for record, cell in zip(records, batch.cells, strict=True):
        record["upper_bound"] = upper_bound(_as_solved(study.scenario(cell), record), "hover")
    write_journal(output, records)


def evaluate(workspace: Workspace, batch: Batch, study: Study, attempts: Path) -> None:
    """Recompute every point's metrics from its plan, and store the batch."""
    records = []
    for record, cell in zip(track(_whole(attempts, batch), "Evaluating"), batch.cells, strict=True):
        scenario = _as_solved(study.scenario(cell), record)
        result = assess(scenario, attempt_in(record), record["upper_bound"])
        record.setdefault("chosen_epsilon", scenario.epsilon)
        if reason := record.pop("search_reason", ""):
            result = replace(result, verdict=replace(result.verdict, reason=reason))
        result = excused_if_impossible(result)
        records.append(record | result_record(result))
        if result.verdict.status == "failed":
            warn("Point %s failed: %s", record["key"], result.verdict.reason)
    workspace.store_batch(batch, records)
    logger.info("Stored %s", dict(Counter(record["status"] for record in records)))


def bound(workspace: Workspace, batch: Batch, study: Study) -> None:
    """Store the flight bound of each scenario."""

    def bounds(missing: dict[str, int], _: Journal) -> Iterator[Record]:
        for key, cell in track(missing.items(), "Bounding"):
            began, value = time.process_time(), upper_bound(study.scenario(cell), "flight")
            yield {"key": key, "upper_bound": value, "seconds": time.process_time() - began}

    workspace.store_batch(batch, _resume(workspace, batch, bounds))


def simulate(workspace: Workspace, batch: Batch, study: Study) -> None:
    """Store a simulation of each point's stored plan."""
    from covertuav.evaluation.simulation import simulate_plan  # Imports SciPy, which is slow.

    def simulations(missing: dict[str, int], _: Journal) -> Iterator[Record]:
        settings = study.simulate
        assert settings is not None
        key_of = {point_key_of(key): key for key in missing}
        for point in track(list(workspace.stores["points"].read(key_of)), "Simulating"):
            began, result = time.process_time(), result_in(point)
            simulation = simulate_plan(result.scenario, *result.claim(), settings)
            # With these fields, a simulation has the same rank in the store as its point, and is
            # redone whenever the point is redone.
            record = {name: point[name] for name in ("status", "reason")}
            record |= simulation_record(simulation, settings) | {"plan": plan_fingerprint(point)}
            yield record | {"key": key_of[point["key"]], "seconds": time.process_time() - began}

    workspace.store_batch(batch, _resume(workspace, batch, simulations))


def _as_solved(scenario: Scenario, attempt: Record) -> Scenario:
    """Return a cell's scenario, with the ε that a plan under a whole-flight target must meet."""
    if "epsilon" not in attempt:
        return scenario
    keys = scenario.parameters.model_copy(update={"epsilon": attempt["epsilon"]})
    return replace(scenario, parameters=keys)


def _resume(
    workspace: Workspace,
    batch: Batch,
    compute: Callable[[dict[str, int], Journal], Iterator[Record]],
) -> list[Record]:
    """Return the batch's records, computing and journalling those that are still missing."""
    journaled = _journaled(workspace, batch)
    found = {each["key"]: each for each in journaled if not (is_mark(each) or is_interrupted(each))}
    missing = {
        key: cell for key, cell in zip(batch.keys, batch.cells, strict=True) if key not in found
    }
    logger.info("%d to do, %d kept from an interrupted run", len(missing), len(found))
    with new_journal(workspace.new_journal(batch.name)) as journal:
        for record in compute(missing, journal):
            journal.append(record)
            found[record["key"]] = record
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
