"""The scheme as a whole: rounds of search, with the benchmark as a floor."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from covertuav.config.fast import FastSettings
from covertuav.config.psca import DEFAULT_SOLVER
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps, rates_along
from covertuav.problem.plan import Iteration, Plan, Solution
from covertuav.problem.scenario import Scenario
from covertuav.schemes.benchmark import solve_benchmark
from covertuav.schemes.fast.balance import schedule_ceiling
from covertuav.schemes.fast.drafts import Draft
from covertuav.schemes.fast.orders import OrderSearch
from covertuav.schemes.fast.scaling import Problem, scaled_problem
from covertuav.schemes.fast.tuning import FAR_SHORT
from covertuav.schemes.fast.whole_slots import Candidate, candidates_from, improvements
from covertuav.schemes.repair import covert_plan
from covertuav.schemes.scheduling import plan_for_path
from covertuav.support.arrays import Floats

#: A plan must beat the benchmark by more than rounding could take away again.
_CLEAR_LEAD = 1 + 1e-9
_RATE = attrgetter("rate")


def solve_fast(scenario: Scenario, start: Floats, settings: FastSettings) -> Solution:
    """Return the best plan of `effort` rounds, or the benchmark's on the SHAF path `start`.

    Each round repeats those before it exactly, so more effort never gives less.
    """
    maps = rate_maps(scenario)
    peaks = find_peaks(maps)
    if not peaks.rate.all() or scenario.n_slots < scenario.n_users or not scenario.can_reach_end:
        return solve_benchmark(scenario, start)  # No plan serves every user.
    problem = scaled_problem(scenario, maps, peaks)
    search = OrderSearch(problem, peaks.position / scenario.altitude_m)
    drafts = search.drafts()
    found = list(candidates_from(problem, drafts))

    floor = 0.0
    if not _beats_every_schedule(scenario, problem, start, found):
        plan = solve_benchmark(scenario, start).plan
        floor = evaluate_plan(scenario, plan).min_rate / problem.rate_unit
        found += _improved(scenario, problem, plan)
    if not floor and _rounding_failed(problem, drafts, found):
        found += _improved(scenario, problem, _reaching_plan(scenario))
    for _ in range(1, settings.effort):
        search.kick()
        found += candidates_from(problem, search.drafts())

    best = max(found, key=_RATE, default=None)
    if best is None or best.rate <= floor * _CLEAR_LEAD:
        return solve_benchmark(scenario, start)
    records = np.unique(np.maximum.accumulate(list(map(_RATE, found))))
    return Solution(
        covert_plan(scenario, best.path * scenario.altitude_m, best.schedule),
        best.outcome.converged,
        tuple(Iteration(0, rate * problem.rate_unit) for rate in records),
    )


def _beats_every_schedule(
    scenario: Scenario, problem: Problem, path: Floats, found: list[Candidate]
) -> bool:
    """Tell whether duality proves the best candidate better than any schedule on `path`."""
    if not found:
        return False
    best = max(found, key=_RATE)
    if scenario.warden_uncertainty_m:
        rates = rates_along(rate_maps(scenario, safe=False), path)
    else:
        rates = rates_along(problem.maps, path / scenario.altitude_m)
    ceiling = schedule_ceiling(problem.gain * rates, best.draft.outcome.price, best.rate)
    return ceiling * _CLEAR_LEAD < best.rate


def _rounding_failed(problem: Problem, drafts: list[Draft], found: list[Candidate]) -> bool:
    """Tell whether whole slots fell far short of the drafts, or were too few to make one."""
    if drafts:
        return max(map(_RATE, found), default=0.0) < FAR_SHORT * drafts[0].rate
    return problem.slots <= len(problem.need) + 1


def _reaching_plan(scenario: Scenario) -> Plan | None:
    """Return a plan that fits one stop for each user into whole moves."""
    from covertuav.schemes.conic import SolveError
    from covertuav.schemes.reach import reaching_path  # Imports CVXPY, which is slow.

    try:
        path = reaching_path(scenario, DEFAULT_SOLVER)
    except SolveError:
        return None
    return None if path is None else plan_for_path(scenario, path)


def _improved(scenario: Scenario, problem: Problem, plan: Plan | None) -> Iterator[Candidate]:
    if plan:
        yield from improvements(problem, plan.position / scenario.altitude_m, plan.scheduled_user)
