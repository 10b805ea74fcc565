"""Solving a batch's points, such that an interruption never changes a result.

A point is marked in the journal while it is solved. If the job or the point's process is killed,
the mark remains, and marked points are solved last. After `MOST_TRIES` interruptions they are
set aside as failed, so that the other points can be stored and summarised. The next run tries them
again.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from covertuav.evaluation.result import upper_bound
from covertuav.problem.plan import Attempt
from covertuav.problem.scenario import Scenario
from covertuav.schemes.choice import SchemeChoice
from covertuav.schemes.flight_epsilon import trial_for_flight
from covertuav.schemes.running import (
    WARM_UP,
    Solver,
    attempt,
    load_built_in,
    load_helpers,
    load_solver,
)
from covertuav.storage import Record
from covertuav.storage.journal import Journal
from covertuav.storage.records import attempt_record, provenance_record
from covertuav.storage.store import INTERRUPTED_REASON
from covertuav.support.arrays import Floats
from covertuav.support.progress import track
from covertuav.support.user_code import watch_files
from covertuav.support.user_function import UserFunction
from covertuav.sweep.definition.batches import MOST_TRIES
from covertuav.sweep.definition.study import Study
from covertuav.sweep.running.isolation import Death, Isolated


class Task(NamedTuple):
    """A point to solve: its identity, its cell in the study, and its SHAF path."""

    key: str
    cell: int
    start: Floats


def solve_tasks(
    study: Study, tasks: list[Task], marks: Counter[str], tries: int, journal: Journal
) -> Iterator[Record]:
    """Yield the record of each attempt.

    Args:
        study: The study that the tasks belong to.
        tasks: The points that are left.
        marks: How often each point has been interrupted, in any run.
        tries: How many of this run's jobs for the batch have been interrupted.
        journal: Where to mark the points.
    """
    if tries >= MOST_TRIES:
        yield from (_failure(study, task, INTERRUPTED_REASON) for task in tasks if marks[task.key])
        tasks = [task for task in tasks if not marks[task.key]]
    # A large point is the likeliest to end the job.
    tasks = sorted(tasks, key=lambda task: (marks[task.key], study.counts(task.cell)))
    causes = []
    for task, answer in _answers(study, tasks, journal):
        if not isinstance(answer, Death):
            yield answer
        elif not answer.from_outside:
            yield _failure(study, task, answer.cause)
        elif tries >= MOST_TRIES:
            yield _failure(study, task, INTERRUPTED_REASON)
        else:
            journal.mark(task.key)
            causes.append(answer.cause)
    if causes:  # Failing the job lets the workflow try again with more memory.
        raise ChildProcessError(causes[0])


def _answers(
    study: Study, tasks: Sequence[Task], journal: Journal
) -> Iterator[tuple[Task, Record | Death]]:
    schemes = {scheme.name: scheme for scheme in (study.scheme(task.cell) for task in tasks)}
    own = [scheme for scheme in schemes.values() if scheme.own]
    checks = [watch_files(scheme.files, scheme.version) for scheme in own]
    _preload(schemes.values())
    # A batch with a user's scheme holds no other scheme.
    function = own[0].user_function() if own else None
    with Isolated(partial(_solve, study, function)) as solve:
        for task in track(tasks, "Solving"):
            with journal.working_on(task.key):
                answer = solve(task)
            for check_unchanged in checks:
                check_unchanged()
            yield task, answer


def _preload(schemes: Iterable[SchemeChoice]) -> None:
    """Load the built-in code first, so that a failure to load is not recorded for a point."""
    try:
        for scheme in schemes:
            upper_bound(WARM_UP, "hover")
            if scheme.own:
                load_helpers()
            else:
                load_built_in(scheme.name)
    except OSError as error:
        cause = f"{error.strerror or error}, while loading or caching the numerical kernels"
        raise OSError(error.errno, cause, error.filename) from error


def _solve(study: Study, function: UserFunction | None, task: Task) -> Record | Death:
    """Run in a child process, which keeps the user's `function` once it has been imported."""
    scheme = study.scheme(task.cell)
    solver = load_solver(scheme, function)
    answer = _attempt(solver, study.scenario(task.cell), study.flight_epsilon(task.cell), task)
    if isinstance(answer, Death):
        return answer
    if function:
        answer |= {name: "\n".join(found) for name, found in function.hazards()._asdict().items()}
    return answer | provenance_record(scheme) | {"key": task.key}


def _attempt(solver: Solver, scenario: Scenario, target: float, task: Task) -> Record | Death:
    try:
        if target == 1:
            record = attempt_record(scenario, attempt(solver, scenario, task.start))
        else:
            scenario, made, verdict, chosen = trial_for_flight(solver, scenario, target)
            record = attempt_record(scenario, made)
            record |= {"epsilon": scenario.epsilon, "chosen_epsilon": chosen}
            record |= {"search_reason": verdict.reason}
    except MemoryError:
        return Death("the scheme ran out of memory", from_outside=True)
    return record


def _failure(study: Study, task: Task, reason: str) -> Record:
    record = attempt_record(study.scenario(task.cell), Attempt(None, reason))
    return record | provenance_record(study.scheme(task.cell)) | {"key": task.key}
