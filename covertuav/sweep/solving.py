"""Solving a batch's points, and telling a fault of a point from one of its job or machine."""

import random
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from covertuav.evaluation.result import upper_bound
from covertuav.problem.plan import Attempt
from covertuav.schemes.running import WARM_UP, Solver, attempt, load_built_in, load_solver
from covertuav.storage import Record
from covertuav.storage.journal import Journal
from covertuav.storage.records import attempt_record, provenance_record
from covertuav.support.arrays import Floats
from covertuav.support.progress import track
from covertuav.sweep.isolation import Death, map_isolated
from covertuav.sweep.study import Study
from covertuav.sweep.time_limit import POLITE_SIGNALS, TimeLimit

#: A point that is killed this often is taken to be the cause, and recorded as failed.
MOST_KILLS = 3
_KILLED_WITH_JOB = (
    f"its job was killed {MOST_KILLS} times while solving it, perhaps for lack of time or memory"
)


class Task(NamedTuple):
    """A point to solve: its identity, its cell in the study, and its SHAF path."""

    key: str
    cell: int
    start: Floats


def solve_tasks(
    study: Study, tasks: list[Task], kills: Counter[str], journal: Journal, time_limit: TimeLimit
) -> Iterator[Record]:
    """Yield the record of each attempt. `kills` counts how often each point was killed before."""
    schemes = {scheme.name: scheme for scheme in (study.scheme(task.cell) for task in tasks)}
    checks = [scheme.watch() for scheme in schemes.values()]
    if tasks:
        _preload(name for name, scheme in schemes.items() if not scheme.own)

    for task in tasks:
        if kills[task.key] >= MOST_KILLS:
            yield _failure(study, task, _KILLED_WITH_JOB)
    tasks = [task for task in tasks if kills[task.key] < MOST_KILLS]
    # Points that were killed before go last. On a machine that kills every job, the kills are then
    # spread over all points, and none is wrongly stored as failed.
    tasks.sort(key=lambda task: kills[task.key])

    with closing(map_isolated(partial(_solve, study, {}), tasks)) as answers:
        for task in track(tasks, "Solving"):
            killed = {"key": task.key, "killed": True}
            # A scheduler kills this process together with its child, leaving no time to write.
            with journal.provisionally(killed):
                answer = next(answers)
            for check_unchanged in checks:
                check_unchanged()
            if not isinstance(answer, Death):
                yield answer
            elif answer.signal in POLITE_SIGNALS and not time_limit.is_reached():
                raise ChildProcessError(answer.cause)  # A cancellation reached the child first.
            elif answer.from_outside and kills[task.key] + 1 < MOST_KILLS:
                # Failing the job lets the workflow try again with more memory.
                journal.append(killed)
                raise ChildProcessError(answer.cause)
            else:
                yield _failure(study, task, answer.cause)


def _preload(names: Iterable[str]) -> None:
    """Load our own code before any point has started, so that none is blamed if that fails."""
    try:
        upper_bound(WARM_UP, "hover")
        for name in names:
            load_built_in(name)
    except OSError as error:
        cause = f"{error.strerror or error}, while loading or caching the numerical kernels"
        raise OSError(error.errno, cause, error.filename) from error


def _solve(study: Study, loaded: dict[str, Solver], task: Task) -> Record | Death:
    """Run in a child process, which keeps each scheme that it has `loaded`."""
    scheme, scenario = study.scheme(task.cell), study.scenario(task.cell)
    if scheme.name not in loaded:
        loaded[scheme.name] = load_solver(scheme)
    # An own scheme that draws from a global generator must not depend on its batch.
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    try:
        made = attempt(loaded[scheme.name], scenario, task.start)
    except MemoryError:
        # What a built-in scheme needs is limited, but an own scheme may ask for any amount.
        if not scheme.own:
            raise
        return Death("the scheme ran out of memory", from_outside=True)
    finally:
        sys.stdout.flush()
    return attempt_record(scenario, made) | provenance_record(scheme) | {"key": task.key}


def _failure(study: Study, task: Task, reason: str) -> Record:
    record = attempt_record(study.scenario(task.cell), Attempt(None, reason, 0.0))
    return record | provenance_record(study.scheme(task.cell)) | {"key": task.key}
