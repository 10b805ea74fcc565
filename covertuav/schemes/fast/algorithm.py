"""The whole scheme. It searches longer on harder scenarios, and is never worse than `bm`."""

from dataclasses import replace
from functools import cache

import numpy as np

from covertuav.config.fast import FastSettings
from covertuav.config.parameters import Parameters
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps, rates_along
from covertuav.problem.plan import Iteration, Solution
from covertuav.problem.scenario import Scenario
from covertuav.schemes.benchmark import solve_benchmark
from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.balance import schedule_ceiling
from covertuav.schemes.fast.compromise import compromise
from covertuav.schemes.fast.drafts import Draft
from covertuav.schemes.fast.orders import OrderSearch
from covertuav.schemes.fast.scaling import Problem, scaled_problem
from covertuav.schemes.fast.starts import through_stops
from covertuav.schemes.fast.whole_slots import Candidate, SlotSearch
from covertuav.schemes.repair import covert_plan
from covertuav.schemes.shaf import shaf_path
from covertuav.support.arrays import Floats

#: A plan must beat the benchmark by this factor, so that rounding errors cannot undo its lead.
_CLEAR_LEAD = 1 + 1e-9


def solve_fast(scenario: Scenario, start: Floats, settings: FastSettings) -> Solution:
    """Return the best plan of `effort` rounds, or the benchmark's on the SHAF path `start`.

    Each round first repeats the earlier rounds exactly, so more effort never lowers the rate.
    """
    _load_kernels()
    forwards = _solve(scenario, start, settings)
    if not scenario.direct_flight_m or not scenario.can_reach_end:
        return forwards
    # A reversed flight has the same rate, but searching in reverse may find a better plan.
    swapped = replace(scenario, start=scenario.end, end=scenario.start)
    backwards = _solve(swapped, shaf_path(swapped), settings)
    path, schedule = backwards.plan.position[::-1], backwards.plan.scheduled_user[::-1]
    turned = replace(backwards, plan=covert_plan(scenario, path, schedule))
    return max(forwards, turned, key=lambda each: evaluate_plan(scenario, each.plan).min_rate)


@cache
def _load_kernels() -> None:
    """Solve a small, hard scenario once, so that the warm-up loads every kernel."""
    users = np.array([[0, 0], [300, 0], [90, 260], [420, 330]])
    scenario = Scenario(Parameters(period_s=55, slot_s=5, max_an_power_dbm=30), users)
    _solve(scenario, shaf_path(scenario), FastSettings())


def _solve(scenario: Scenario, start: Floats, settings: FastSettings) -> Solution:
    maps, height_m = rate_maps(scenario), scenario.altitude_m
    peaks = find_peaks(maps)
    if not peaks.rate.all() or scenario.n_slots < scenario.n_users or not scenario.can_reach_end:
        return solve_benchmark(scenario, start)  # No plan serves every user.
    orders, drafts = _drafts(scaled_problem(scenario, maps, peaks), peaks.position / height_m)
    problem, slots = orders.problem, _candidates(orders, drafts)

    benchmark, floor = None, 0.0
    if not slots.best or not _beats_every_schedule(scenario, problem, start, slots.best):
        benchmark = solve_benchmark(scenario, start)
        floor = evaluate_plan(scenario, benchmark.plan).min_rate / problem.rate_unit
        slots.improve((benchmark.plan.position / height_m, benchmark.plan.scheduled_user))
    for _ in range(1, settings.effort):
        slots.round_drafts(orders.kick())

    if benchmark and slots.rate <= floor * _CLEAR_LEAD:
        return benchmark
    assert slots.best
    return Solution(
        covert_plan(scenario, slots.best.path * height_m, slots.best.schedule),
        slots.best.optimum.converged,
        tuple(Iteration(0, rate * problem.rate_unit) for rate in slots.records),
    )


def _drafts(problem: Problem, peaks: Floats) -> tuple[OrderSearch, list[Draft]]:
    """Search the visiting orders. Widen the search when travel costs much of the rate."""
    orders = OrderSearch(problem, peaks)
    drafts = orders.from_peaks()
    if problem.coarseness > 1 and orders.rate * problem.need.min() * problem.slots < 1:
        # Some user needs less than one slot, so rounding decides the rate. Use fine tolerances.
        return _drafts(problem._replace(coarseness=1.0), peaks)
    if orders.rate < tuning.EASY:
        drafts += orders.widen()
    if orders.rate < tuning.POOR and (second_start := compromise(problem, orders.of_peaks)):
        other = OrderSearch(*second_start)
        other_drafts = other.from_peaks() + other.widen()
        if other.rate * other.problem.rate_unit > orders.rate * problem.rate_unit:
            return other, other_drafts
    return orders, drafts


def _candidates(orders: OrderSearch, drafts: list[Draft]) -> SlotSearch:
    """Round the drafts to whole slots. If that loses much, also start directly from tours."""
    slots = SlotSearch(orders.problem)
    slots.round_drafts(drafts)
    if slots.rate <= orders.rate * tuning.FAR_SHORT:
        for tour in orders.sparse_tours():
            slots.improve(through_stops(orders.problem, tour))
    # Exchanging slots can give a visiting order that no tour had, so search on from that order.
    while orders.is_wide and (best := slots.best):
        drafts = orders.from_start((best.path, best.schedule), best.optimum.price)
        slots.round_drafts(drafts)
        if slots.best is best:
            break
    return slots


def _beats_every_schedule(
    scenario: Scenario, problem: Problem, path: Floats, best: Candidate
) -> bool:
    """Tell whether duality proves a candidate better than any schedule on `path`."""
    if scenario.warden_uncertainty_m:  # The problem's own maps then err on the low side.
        rates = rates_along(rate_maps(scenario, safe=False), path)
    else:
        rates = rates_along(problem.maps, path / scenario.altitude_m)
    ceiling = schedule_ceiling(problem.gain * rates, best.draft.optimum.price, best.rate)
    return ceiling * _CLEAR_LEAD < best.rate
