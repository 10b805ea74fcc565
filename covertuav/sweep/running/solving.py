"""Solving a batch's points, such that an interruption never changes a result.

A point is marked in the journal while it is solved. If the job or the point's process is killed,
the mark remains, and marked points are solved last. After `MOST_TRIES` interruptions they are
set aside as failed, so that the other points can be stored and summarised. The next run tries them
again.
"""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from functools import cache, partial
from typing import NamedTuple

from covertuav.evaluation.result import upper_bound
from covertuav.problem.plan import Attempt, Solution
from covertuav.problem.scenario import Scenario
from covertuav.schemes.flight_epsilon import trial_for_flight
from covertuav.schemes.running import WARM_UP, Loader, Solver, attempt, load_built_in, load_solver
from covertuav.storage import Record
from covertuav.storage.journal import Journal
from covertuav.storage.records import attempt_record, provenance_record
from covertuav.storage.store import INTERRUPTED_REASON
from covertuav.support.arrays import Floats
from covertuav.support.files_read import FilesRead
from covertuav.support.progress import track
from covertuav.support.user_code import load_function, seed_global_generators
from covertuav.sweep.definition.batches import MOST_TRIES
from covertuav.sweep.definition.study import Study
from covertuav.sweep.running.isolation import Death, map_isolated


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
    checks = [scheme.watch() for scheme in schemes.values()]
    if tasks:
        _preload(name for name, scheme in schemes.items() if not scheme.own)
    # A batch with a user's scheme holds no other scheme.
    files = next((FilesRead(scheme.files) for scheme in schemes.values() if scheme.own), None)
    solve = partial(_solve, study, cache(load_function), files)
    with closing(map_isolated(solve, tasks)) as answers:
        for task in track(tasks, "Solving"):
            with journal.working_on(task.key):
                answer = next(answers)
            for check_unchanged in checks:
                check_unchanged()
            yield task, answer


def _preload(names: Iterable[str]) -> None:
    """Load the built-in code first, so that a failure to load is not recorded for a point."""
    try:
        upper_bound(WARM_UP, "hover")
        for name in names:
            load_built_in(name)
    except OSError as error:
        cause = f"{error.strerror or error}, while loading or caching the numerical kernels"
        raise OSError(error.errno, cause, error.filename) from error


def _solve(study: Study, load: Loader, files: FilesRead | None, task: Task) -> Record | Death:
    """Run in a child process, which keeps what it has loaded and which `files` were read."""
    scheme = study.scheme(task.cell)
    with files.noting(scheme.settings.values()) if files else nullcontext():
        solver = partial(_seeded, load_solver(scheme, load))
        answer = _attempt(solver, study.scenario(task.cell), study.flight_epsilon(task.cell), task)
    if isinstance(answer, Death):
        return answer
    unwatched = {"unwatched_files": "\n".join(files.unwatched())} if files else {}
    return answer | provenance_record(scheme) | unwatched | {"key": task.key}


def _attempt(solver: Solver, scenario: Scenario, target: float, task: Task) -> Record | Death:
    try:
        if target == 1:
            record = attempt_record(scenario, attempt(solver, scenario, task.start))
        else:
            scenario, made, verdict = trial_for_flight(solver, scenario, target)
            record = attempt_record(scenario, made)
            record |= {"chosen_epsilon": scenario.epsilon, "search_reason": verdict.reason}
    except MemoryError:
        return Death("the scheme ran out of memory", from_outside=True)
    finally:
        sys.stdout.flush()
    return record


def _seeded(solver: Solver, scenario: Scenario, start: Floats) -> Solution:
    """Seed the global generators, so that a user's scheme does not depend on its batch."""
    seed_global_generators()
    return solver(scenario, start)


def _failure(study: Study, task: Task, reason: str) -> Record:
    record = attempt_record(study.scenario(task.cell), Attempt(None, reason, 0.0))
    return record | provenance_record(study.scheme(task.cell)) | {"key": task.key}
