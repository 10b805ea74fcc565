"""Running any scheme on a scenario: timed, and with a crash turned into a reason."""

import errno
import logging
import pkgutil
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from typing import Any

import numpy as np

from covertuav.config.parameters import Parameters
from covertuav.problem.plan import SILENT, Attempt, Plan, Solution, checked_plan
from covertuav.problem.scenario import Scenario
from covertuav.schemes.centring import centred, uncentred
from covertuav.schemes.choice import SchemeChoice
from covertuav.schemes.own import load_function
from covertuav.schemes.registry import BUILT_IN
from covertuav.schemes.shaf import shaf_path
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError

#: Takes a scenario and its `starting_path`.
Solver = Callable[[Scenario, Floats], Solution]

#: Small enough to solve in no time, to get imports and compilation out of the way.
WARM_UP = Scenario(Parameters(period_s=120, slot_s=10), np.array([[0, 0], [300, 0], [90, 260]]))

#: The errors of a machine that is full or failing.
_MACHINE_ERRORS = {
    errno.ENOSPC,
    errno.EDQUOT,
    errno.EFBIG,
    errno.EROFS,
    errno.EIO,
    errno.ESTALE,
    errno.ENOMEM,
    errno.EMFILE,
    errno.ENFILE,
}

logger = logging.getLogger(__name__)


def starting_path(scenario: Scenario) -> Floats:
    """Return the SHAF path in the centred frame, where built-in schemes start from it."""
    return shaf_path(centred(scenario))


def starting_paths(scenarios: Iterable[Scenario]) -> Iterator[Floats]:
    """Yield each scenario's starting path, made once for a run of scenarios that share it."""
    for _, alike in groupby(scenarios, _geometry):
        path = None
        for scenario in alike:
            path = starting_path(scenario) if path is None else path
            yield path


def _geometry(scenario: Scenario) -> list[object]:
    """Return all that the SHAF path depends on."""
    arrays = scenario.users, scenario.wardens, scenario.weights, scenario.start, scenario.end
    return [
        *(None if array is None else array.tobytes() for array in arrays),
        scenario.n_slots,
        scenario.max_step_m,
        scenario.epsilon < 1,
        scenario.trusted_users,
        scenario.warden_uncertainty_m,
    ]


def load_solver(scheme: SchemeChoice) -> Solver:
    """Import a scheme, so that calling it costs only the solve."""
    if scheme.own:
        try:
            function = load_function(scheme.own.file, scheme.own.name)
        except (Exception, SystemExit) as error:
            _raise_if_of_machine(error)
            # Mending the file changes the points' identity, so their failure cannot go stale.
            return partial(_raise, error)
        return own_solver(partial(function, **scheme.settings))

    solve, settings = load_built_in(scheme.name), scheme.typed_settings()

    def solver(scenario: Scenario, start: Floats) -> Solution:
        solution = solve(centred(scenario), start, *([settings] if settings else []))
        return replace(solution, plan=uncentred(scenario, solution.plan))

    return solver


@cache
def load_built_in(name: str) -> Callable[..., Solution]:
    """Import a built-in scheme and run it once, which loads or compiles its kernels."""
    if name != "bm":
        load_built_in("bm")  # The others fall back on it.
    scheme = BUILT_IN[name]
    solve = pkgutil.resolve_name(scheme.target)
    defaults = [scheme.settings()] if scheme.settings else []
    solve(centred(WARM_UP), starting_path(WARM_UP), *defaults)
    return solve


def own_solver(function: Callable[[Scenario], Any]) -> Solver:
    """Adapt a user's function from a scenario to a plan."""

    def solver(scenario: Scenario, _: Floats) -> Solution:
        # A copy, so that nothing the function does to it can reach the evaluation.
        plan = function(replace(scenario))
        if not isinstance(plan, Plan):
            raise InputError(f"the scheme returned {type(plan).__name__}, not a covertuav.Plan")
        return Solution(checked_plan(scenario, plan))

    return solver


def attempt(solver: Solver, scenario: Scenario, start: Floats) -> Attempt:
    """Run a solver. What it raises becomes the attempt's error, unless the machine is at fault."""
    if not scenario.can_reach_end:
        # No plan exists, so no scheme is asked, and none can be blamed.
        silent = Plan(start, np.full(len(start), SILENT), np.zeros(len(start)))
        return Attempt(Solution(uncentred(scenario, silent)), solve_time=0.0)
    began = time.process_time()
    try:
        return Attempt(solver(scenario, start), solve_time=time.process_time() - began)
    except InputError as error:
        reason = str(error)
    except (Exception, SystemExit) as error:
        _raise_if_of_machine(error)
        logger.debug("The scheme raised an exception", exc_info=True)
        origin = traceback.extract_tb(error.__traceback__)[-1]
        file = origin.filename.rpartition("/")[2]
        reason = f"{type(error).__name__}: {error} ({file}, line {origin.lineno})"
    return Attempt(None, reason, time.process_time() - began)


def _raise_if_of_machine(error: BaseException) -> None:
    """Pass on a fault that another machine would not have, so that no point is blamed for it."""
    if isinstance(error, MemoryError):
        raise MemoryError(str(error)) from error
    if isinstance(error, ImportError):
        raise InputError(f"the scheme needs a module that cannot be imported: {error}") from error
    if isinstance(error, OSError) and error.errno in _MACHINE_ERRORS:
        raise OSError(error.errno, error.strerror, error.filename) from error
    if error.__cause__:
        _raise_if_of_machine(error.__cause__)


def _raise(error: BaseException, *_: Any) -> Solution:
    raise error
