"""From a scheme's attempt to a result, in a single solve and in a sweep alike."""

from dataclasses import dataclass

import numpy as np

from covertuav.config.numbers import TOTALS
from covertuav.config.studies import Bound
from covertuav.evaluation import totals
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.evaluation.verdict import Verdict, judge
from covertuav.model import air_gain, flight_energy, mean_outage_probability
from covertuav.problem.plan import (
    SILENT,
    Attempt,
    Plan,
    Solution,
    checked_plan,
    silent_plan,
    user_power_of,
)
from covertuav.problem.scenario import Scenario
from covertuav.problem.status import excuse
from covertuav.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Result:
    """An attempt at a scenario, what it is credited with, and a rate that no plan exceeds."""

    scenario: Scenario
    attempt: Attempt
    verdict: Verdict
    upper_bound: float

    def claim(self) -> tuple[Plan, Floats]:
        """Return what a simulation checks: the plan and its rate in each slot, or else silence."""
        if self.attempt.solution and self.verdict.evaluation:
            return self.attempt.solution.plan, self.verdict.evaluation.rate
        return silent_plan(np.zeros((self.scenario.n_slots, 2))), np.zeros(self.scenario.n_slots)

    def user_power(self) -> Floats:
        """Return the sender's power in W in each slot, or NaN without a plan."""
        if solution := self.attempt.solution:
            return user_power_of(self.scenario, solution.plan)
        return np.full(self.scenario.n_slots, np.nan)

    def totals(self) -> dict[str, float]:
        """Return the numbers that describe the whole plan, or NaN for each if there is no plan."""
        solution, evaluation = self.attempt.solution, self.verdict.evaluation
        if not (solution and evaluation):
            return dict.fromkeys(TOTALS, np.nan)
        plan = solution.plan
        return {name: getattr(totals, name)(self.scenario, plan, evaluation) for name in TOTALS}

    def flight_energy(self) -> float:
        """Return the energy in J of flying the plan, or NaN without one."""
        solution = self.attempt.solution
        return flight_energy(self.scenario, solution.plan.position) if solution else np.nan

    def expected_outage(self) -> Floats:
        """Return the outage probability in theory, for each slot in which a user sends."""
        scenario, (plan, rate) = self.scenario, self.claim()
        gain = air_gain(scenario, plan.position)[np.arange(scenario.n_slots), plan.scheduled_user]
        signal_w = user_power_of(scenario, plan).clip(0) * gain
        leak_w = scenario.leakage * plan.an_power.clip(0)
        outage = mean_outage_probability(rate, signal_w, leak_w, scenario.noise_w)
        return np.where(plan.scheduled_user == SILENT, np.nan, outage)


def assess(scenario: Scenario, attempt: Attempt, bound: float) -> Result:
    """Evaluate an attempt's plan, given an upper bound on the scenario's rate."""
    return Result(scenario, attempt, judge(scenario, attempt), bound)


def excused_if_impossible(result: Result) -> Result:
    """Count a failure as infeasible where the bound proves that no scheme could serve all users.

    Otherwise a scheme that raises an exception there would have its worst draws left out of a mean.
    """
    if result.verdict.status != "failed" or result.upper_bound != 0:
        return result
    scenario, slots = result.scenario, result.scenario.n_slots
    path = np.tile(scenario.users.mean(axis=0), (slots, 1))
    if scenario.start is not None and scenario.end is not None:
        path = np.linspace(scenario.start, scenario.end, slots)
    plan, reason = silent_plan(path), excuse(result.verdict.reason)
    attempt = Attempt(Solution(plan, False, note=reason), solve_time=result.attempt.solve_time)
    verdict = Verdict("infeasible", reason, evaluate_plan(scenario, plan))
    return Result(scenario, attempt, verdict, 0.0)


def assess_plan(scenario: Scenario, plan: Plan) -> Result:
    """Evaluate a plan from any source, and take the hover bound."""
    attempt = Attempt(Solution(checked_plan(scenario, plan)))
    return assess(scenario, attempt, upper_bound(scenario, "hover"))


def upper_bound(scenario: Scenario, bound: Bound) -> float:
    """Return the `hover` bound, or the `flight` bound, which is never higher."""
    # The bounds load Numba and SciPy, which reading a result does not need.
    if bound == "flight":
        from covertuav.bounds.flight import flight_bound

        return flight_bound(scenario)
    from covertuav.bounds.hover import hover_bound

    return hover_bound(scenario)
