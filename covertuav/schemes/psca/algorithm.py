"""Algorithm 1 of the paper."""

import math

import numpy as np

from covertuav.config.psca import PscaSettings, check_psca_scenario
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.plan import Iteration, Plan, Solution
from covertuav.problem.scenario import Scenario
from covertuav.schemes.benchmark import solve_benchmark
from covertuav.schemes.psca.conic import SolveError
from covertuav.schemes.psca.iterate import Iterate, first_iterate, rounded_plan
from covertuav.schemes.psca.reach import reaching_path
from covertuav.schemes.psca.subproblem import Subproblem
from covertuav.schemes.repair import flyable_path
from covertuav.schemes.scheduling import plan_for_path
from covertuav.support.arrays import Floats

# A change in x, or a sum Σ x(1 − x), below this counts as none.
_SHARE_TOLERANCE = 1e-2
# A change in η/η⁰ below this is the solver's error. A run that sinks to 0 stops by this rule.
_RATE_RESOLUTION = 1e-6
# A fresh schedule must raise the rate by this fraction to be worth further iterations.
_LEAST_GAIN = 1e-3
_SUNK = "the rate sank to 0, as a user lost all its slots"


def solve_psca(scenario: Scenario, shaf: Floats, settings: PscaSettings) -> Solution:
    """Run Algorithm 1 from each starting schedule, and return the best plan seen.

    The benchmark's plan on the SHAF path is among those seen, so no worse plan is returned.
    If no path is found that serves every user, the result is the benchmark's.
    """
    check_psca_scenario(
        scenario.n_users, scenario.n_slots, scenario.power_control, scenario.n_wardens
    )
    benchmark = solve_benchmark(scenario, shaf)
    try:
        first = _plan_serving_all(scenario, benchmark.plan, settings.solver)
    except SolveError as error:
        return Solution(benchmark.plan, converged=False, note=f"starting path: {error}")
    if first is None:
        return benchmark

    runs = [_run(scenario, first, index, settings) for index in range(len(settings.starts))]
    return Solution(
        plan=_best(scenario, *(run.plan for run in runs)),
        converged=all(run.converged for run in runs),
        history=tuple(row for run in runs for row in run.history),
        note="; ".join(run.note for run in runs if run.note),
    )


def has_converged(before: Iterate, after: Iterate, penalty: float, settings: PscaSettings) -> bool:
    """Say whether η and x have stopped moving, with x binary or the penalty at its largest."""
    return (
        math.isclose(
            after.min_rate, before.min_rate, rel_tol=settings.tolerance, abs_tol=_RATE_RESOLUTION
        )
        and np.abs(after.share - before.share).max() < _SHARE_TOLERANCE
        and (after.binary_gap < _SHARE_TOLERANCE or penalty == settings.penalty_max)
    )


def _run(scenario: Scenario, first: Plan, start: int, settings: PscaSettings) -> Solution:
    """Follow Algorithm 1 from one start, keeping the best plan and the history."""
    name = settings.starts[start]
    iterate, best = first_iterate(scenario, first, name), first
    maps, rate_unit = rate_maps(scenario), _min_rate(scenario, first)
    penalty, may_reschedule = settings.penalty_start, True
    history: list[Iteration] = []
    try:
        for _ in range(settings.max_iterations):
            subproblem = Subproblem(scenario, maps, iterate, rate_unit)
            before, iterate = iterate, subproblem.solve(penalty, settings.solver)
            plan = rounded_plan(scenario, iterate)
            best, rate = _best(scenario, best, plan), _min_rate(scenario, plan)
            objective = rate_unit * (iterate.min_rate - penalty * _slack(before, iterate))
            history.append(Iteration(start, rate, objective, penalty, iterate.binary_gap))
            if has_converged(before, iterate, penalty, settings):
                trouble = _flaw(iterate, rate)
                if trouble == _SUNK or not may_reschedule:
                    break
                # The penalty rounds each x on its own, and can leave a user a slot short.
                fresh = _rescheduled(scenario, iterate)
                if not trouble and _min_rate(scenario, fresh) < rate * (1 + _LEAST_GAIN):
                    break
                iterate, best = first_iterate(scenario, fresh, "lp"), _best(scenario, best, fresh)
                may_reschedule = False
            penalty = min(settings.penalty_growth * penalty, settings.penalty_max)
        else:
            trouble = f"not converged after {settings.max_iterations} iterations"
    except SolveError as error:
        trouble = f"{error} in iteration {len(history) + 1}"
    best = _best(scenario, best, _rescheduled(scenario, iterate))
    return Solution(best, not trouble, tuple(history), trouble and f"{name} start: {trouble}")


def _slack(before: Iterate, after: Iterate) -> float:
    """Return φ, the left side of (45)."""
    return after.binary_gap + float(np.sum((after.share - before.share) ** 2))


def _flaw(last: Iterate, rounded_rate: float) -> str:
    """Say why an iterate that has stopped moving is no solution of (P1), or return ""."""
    if rounded_rate == 0 or last.share.sum(axis=0).min() < _SHARE_TOLERANCE:
        return _SUNK
    if last.binary_gap >= _SHARE_TOLERANCE:
        return "the schedule is still fractional at penalty_max"
    return ""


def _rescheduled(scenario: Scenario, iterate: Iterate) -> Plan:
    """Return the iterate's path with the max-min binary schedule in place of its own."""
    return plan_for_path(scenario, flyable_path(scenario, iterate.position))


def _plan_serving_all(scenario: Scenario, benchmark: Plan, solver: str) -> Plan | None:
    if _min_rate(scenario, benchmark) > 0:
        return benchmark
    if (position := reaching_path(scenario, solver)) is None:
        return None
    plan = plan_for_path(scenario, position)
    return plan if _min_rate(scenario, plan) > 0 else None


def _best(scenario: Scenario, *plans: Plan) -> Plan:
    return max(plans, key=lambda plan: _min_rate(scenario, plan))


def _min_rate(scenario: Scenario, plan: Plan) -> float:
    return evaluate_plan(scenario, plan).min_rate
