"""Running any scheme on a scenario: timed, and with a crash turned into a reason."""

import errno
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from inspect import Parameter
from itertools import groupby
from typing import Any

import numpy as np

from covertuav.config.parameters import Parameters
from covertuav.evaluation.result import assess_plan
from covertuav.problem.plan import Attempt, Solution, silent_plan
from covertuav.problem.scenario import Scenario
from covertuav.schemes.centring import centred, uncentred
from covertuav.schemes.choice import SchemeChoice
from covertuav.schemes.own import solve_own
from covertuav.schemes.registry import BUILT_IN
from covertuav.schemes.shaf import shaf_path
from covertuav.support.arrays import Floats
from covertuav.support.clock import cpu_seconds, not_charged
from covertuav.support.errors import InputError
from covertuav.support.seeding import seed_of
from covertuav.support.user_code import report_error
from covertuav.support.user_function import UserFunction, rng_default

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


def load_solver(scheme: SchemeChoice, loaded: UserFunction | None = None) -> Solver:
    """Import a scheme, unless its function is already `loaded`, so that a call only solves."""
    if function := loaded or scheme.user_function():
        load_helpers()
        try:
            function.load()
        except (Exception, SystemExit) as error:
            _raise_if_of_machine(error)
            # Mending the file changes the points' identity, so their failure cannot go stale.
            return partial(_raise, error)

        def own(scenario: Scenario, _: Floats) -> Solution:
            with function.calling(scheme.settings, scenario.users) as call:
                return solve_own(call, scenario)

        return own

    solve, settings = load_built_in(scheme.name), scheme.typed_settings()

    def solver(scenario: Scenario, start: Floats) -> Solution:
        solution = solve(centred(scenario), start, *([settings] if settings else []))
        return replace(solution, plan=uncentred(scenario, solution.plan))

    return solver


@cache
@not_charged()
def load_built_in(name: str) -> Callable[..., Solution]:
    """Import a built-in scheme and run it once, which loads or compiles its kernels."""
    if name != "bm":
        load_built_in("bm")  # The others fall back on it.
    scheme = BUILT_IN[name]
    solve = pkgutil.resolve_name(scheme.target)
    defaults = [scheme.settings()] if scheme.settings else []
    solve(centred(WARM_UP), starting_path(WARM_UP), *defaults)
    return solve


@cache
def load_helpers() -> None:
    """Load what a user's function may call, so that no point pays for that."""
    from covertuav.schemes.scheduling import plan_for_path  # Only a solve needs Numba.

    load_built_in("bm")
    hopeless = replace(WARM_UP, parameters=WARM_UP.parameters.model_copy(update={"epsilon": 1e-9}))
    for scenario in WARM_UP, hopeless:
        assess_plan(scenario, plan_for_path(scenario, starting_path(scenario)))


def own_solver(function: Callable[..., Any]) -> Solver:
    """Adapt a function that was passed in Python. It shares its caller's state, as is usual."""
    load_helpers()

    def solver(scenario: Scenario, _: Floats) -> Solution:
        if rng_default(function) is not Parameter.empty:
            return solve_own(function, scenario)
        rng = np.random.default_rng(seed_of("scheme", scenario.users))
        return solve_own(partial(function, rng=rng), scenario)

    return solver


def attempt(solver: Solver, scenario: Scenario, start: Floats) -> Attempt:
    """Run a solver. What it raises becomes the attempt's error, unless the machine is at fault."""
    if not scenario.can_reach_end:
        # No plan exists, so no scheme is asked, and none can be blamed.
        return Attempt(Solution(uncentred(scenario, silent_plan(start))), solve_time=0.0)
    began = cpu_seconds()
    try:
        return Attempt(solver(scenario, start), solve_time=cpu_seconds() - began)
    except (Exception, SystemExit) as error:
        seconds = cpu_seconds() - began
        if not isinstance(error, InputError):
            _raise_if_of_machine(error)
        return Attempt(None, report_error(error, "the scheme"), seconds)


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
