"""The scheme as a whole: rounds of search, and the benchmark as a floor."""

from collections.abc import Iterator

import numpy as np

from covertuav.config.fast import FastSettings
from covertuav.config.psca import DEFAULT_SOLVER
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.plan import SILENT, Iteration, Plan, Solution
from covertuav.problem.scenario import Scenario
from covertuav.schemes.benchmark import solve_benchmark
from covertuav.schemes.fast.balance import schedule_ceiling
from covertuav.schemes.fast.drafts import Draft
from covertuav.schemes.fast.orders import OrderSearch
from covertuav.schemes.fast.problem import Problem, all_rates, scaled_problem
from covertuav.schemes.fast.sketch import Tour
from covertuav.schemes.fast.slots import Flight, flights_from, improvements
from covertuav.schemes.fast.tours import short_tour
from covertuav.schemes.repair import covert_plan
from covertuav.schemes.scheduling import plan_for_path
from covertuav.support.arrays import Floats, Integers

#: A plan must beat the benchmark by more than rounding could take away again.
_CLEAR_LEAD = 1 + 1e-9
#: Rounding that keeps less than this share of a draft's rate calls for another start.
_FAR_SHORT = 0.75


def solve_fast(scenario: Scenario, start: Floats, settings: FastSettings) -> Solution:
    """Return the best plan of `effort` rounds, or the benchmark's on the SHAF path `start`.

    Each round repeats those before it exactly, so more effort never gives less.
    """
    peaks = find_peaks(rate_maps(scenario))
    if not peaks.rate.all() or scenario.n_slots < scenario.n_users:
        return solve_benchmark(scenario, start)
    # Numbered by their best rates, the users' order in the layout cannot sway the search.
    users = np.argsort(peaks.rate, kind="stable")
    problem, height_m = scaled_problem(scenario, peaks, users), scenario.altitude_m
    stops = peaks.position[users] / height_m
    order = short_tour(stops)
    search = OrderSearch(problem, Tour(order, stops[order]))
    drafts = search.drafts()
    found = list(flights_from(problem, drafts))

    benchmark, floor = None, 0.0
    if not found or _may_match(problem, start / height_m, max(found, key=_rate)):
        benchmark = solve_benchmark(scenario, start)
        floor = evaluate_plan(scenario, benchmark.plan).min_rate / problem.rate_unit
        found += _improved(scenario, problem, users, benchmark.plan)
    if not floor and _rounding_failed(problem, drafts, found):
        found += _improved(scenario, problem, users, _reaching_plan(scenario))
    for _ in range(1, settings.effort):
        search.kick()
        found += flights_from(problem, search.drafts())

    best = max(found, key=_rate, default=None)
    if best is None or (benchmark and best.rate <= floor * _CLEAR_LEAD):
        return benchmark or solve_benchmark(scenario, start)
    rates = np.unique(np.maximum.accumulate(list(map(_rate, found))))
    return Solution(
        _plan_of(scenario, best, users),
        best.outcome.converged,
        tuple(Iteration(0, rate * problem.rate_unit) for rate in rates),
    )


def _rate(flight: Flight) -> float:
    return flight.rate


def _may_match(problem: Problem, path: Floats, flight: Flight) -> bool:
    """Tell whether some schedule on `path` might reach the flight's rate."""
    ceiling = schedule_ceiling(all_rates(problem, path), flight.ideal.outcome.price, flight.rate)
    return ceiling * _CLEAR_LEAD >= flight.rate


def _rounding_failed(problem: Problem, drafts: list[Draft], found: list[Flight]) -> bool:
    """Tell whether whole slots fell far short of the drafts, or were too few to make one."""
    rate = max(map(_rate, found), default=0.0)
    if drafts:
        return rate < _FAR_SHORT * drafts[0].rate
    return problem.slots <= len(problem.users) + 1


def _reaching_plan(scenario: Scenario) -> Plan | None:
    """Return psca's starting plan, which fits one stop for each user into whole moves."""
    from covertuav.schemes.conic import SolveError
    from covertuav.schemes.reach import reaching_path  # Imports CVXPY, which is slow.

    try:
        path = reaching_path(scenario, DEFAULT_SOLVER)
    except SolveError:
        return None
    return None if path is None else plan_for_path(scenario, path)


def _improved(
    scenario: Scenario, problem: Problem, users: Integers, plan: Plan | None
) -> Iterator[Flight]:
    if plan:
        schedule = _renumbered(plan.scheduled_user, np.argsort(users))
        yield from improvements(problem, plan.position / scenario.altitude_m, schedule)


def _plan_of(scenario: Scenario, flight: Flight, users: Integers) -> Plan:
    position = flight.path * scenario.altitude_m
    return covert_plan(scenario, position, _renumbered(flight.schedule, users))


def _renumbered(schedule: Integers, number: Integers) -> Integers:
    return np.where(schedule == SILENT, SILENT, number[schedule])
