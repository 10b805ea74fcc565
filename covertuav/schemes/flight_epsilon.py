"""Finding the ε for each slot that keeps a plan covert over its whole flight.

A warden's error over the flight, Ξ, is the product of its errors in the slots. So −ln Ξ is nearly
proportional to ε, and each solve predicts the ε that just meets a target.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

import numpy as np

from covertuav.config.parameters import LEAST_EPSILON
from covertuav.evaluation.result import Result, excused_if_impossible, upper_bound
from covertuav.evaluation.verdict import Verdict, judge
from covertuav.problem.plan import Attempt, Solution, silent_plan
from covertuav.problem.scenario import Scenario
from covertuav.schemes.running import Solver, attempt, starting_path
from covertuav.support.errors import InputError

#: The search ends once ε, or −ln Ξ, is known to be within this share of its largest value.
_TOLERANCE = 0.01
#: A solver that is not monotonic can mislead the predictions, so bisection follows them.
_MOST_PREDICTIONS, _MOST_BISECTIONS = 6, 14
#: Every ε that is tried has so few digits that the printed one gives the same plan.
_DIGITS = 4


class Trial(NamedTuple):
    """One solve of the search, or a plan that was fitted along the path of such a solve."""

    scenario: Scenario
    attempt: Attempt
    verdict: Verdict
    #: The ε at which the path was solved. A fitted plan's scenario may have a higher ε.
    chosen_epsilon: float


def plan_for_flight(
    solver: Solver, scenario: Scenario, flight_epsilon: float, may_fit: bool = True
) -> Trial:
    """Return `trial_for_flight`, or raise `InputError` if that has no plan."""
    if not (isinstance(flight_epsilon, Real) and 0 < flight_epsilon <= 1):
        raise InputError(f"flight_epsilon must be above 0 and at most 1, not {flight_epsilon!r}")
    trial = trial_for_flight(solver, scenario, flight_epsilon, may_fit)
    if trial.verdict.status != "ok":
        raise InputError(f"no plan was found: {trial.verdict.reason}")
    return trial


def trial_for_flight(
    solver: Solver, scenario: Scenario, flight_epsilon: float, may_fit: bool = True
) -> Trial:
    """Return the best of up to three plans with Ξ ≥ 1 − flight_epsilon.

    One is the solve at about the largest ε that meets the target. If we `may_fit`, the others are
    fitted along the paths of two solves: at the scenario's own ε, and at the lowest ε that served
    every user. The time is that of all solves. If no plan serves every user, the trial is not
    `ok`, and claims no rate.
    """
    solves: list[Trial] = []

    def solve(epsilon: float) -> Trial:
        parameters = scenario.parameters.model_copy(update={"epsilon": epsilon})
        tried = replace(scenario, parameters=parameters)
        made = attempt(solver, tried, starting_path(tried))
        if (verdict := judge(tried, made)).status == "failed":
            result = excused_if_impossible(
                Result(tried, made, verdict, upper_bound(tried, "hover"))
            )
            made, verdict = result.attempt, result.verdict
        solves.append(Trial(tried, made, verdict, epsilon))
        return solves[-1]

    trial = first = solve(scenario.epsilon)
    if first.verdict.status != "ok":
        trial = _explained(first, f"even at epsilon = {scenario.epsilon:g}, {first.verdict.reason}")
    elif not _meets(flight_epsilon, first):
        trial = searched = _search(solve, first, flight_epsilon)
        for source in _paths_to_fit(solves) if may_fit else ():
            fitted = _fitted(scenario, source, flight_epsilon)
            if fitted and fitted.verdict.min_rate > np.nan_to_num(trial.verdict.min_rate):
                trial = _noting_failure(fitted, searched)
    seconds = sum(each.attempt.solve_time for each in solves)
    return trial._replace(attempt=replace(trial.attempt, solve_time=seconds))


def _meets(flight_epsilon: float, trial: Trial) -> bool:
    return trial.verdict.flight_detection_error >= 1 - flight_epsilon


def _solution(trial: Trial) -> Solution:
    assert trial.attempt.solution
    return trial.attempt.solution


def _paths_to_fit(solves: list[Trial]) -> list[Trial]:
    """Return the first solve and, if its path differs, the served solve with the lowest ε."""
    served = (each for each in solves if each.verdict.status == "ok")
    first, lowest = solves[0], min(served, key=lambda each: each.scenario.epsilon)
    is_same = np.array_equal(_solution(first).plan.position, _solution(lowest).plan.position)
    return [first] if is_same else [first, lowest]


def _fitted(scenario: Scenario, source: Trial, flight_epsilon: float) -> Trial | None:
    """Return the fit along a solve's path. Its slots need only meet the scenario's own ε."""
    from covertuav.schemes.fitting import fit_to_flight  # Imports SciPy, which is slow.

    given = _solution(source)
    if not (plan := fit_to_flight(scenario, given.plan.position, flight_epsilon)):
        return None
    adjustment = (
        "fitted to flight_epsilon: the schedule and the powers were chosen anew, along the path "
        f"that was solved at epsilon = {source.scenario.epsilon!r}"
    )
    made = Attempt(replace(given, plan=plan, adjustment=adjustment))
    fitted = Trial(scenario, made, judge(scenario, made), source.chosen_epsilon)
    return fitted if _meets(flight_epsilon, fitted) else None


def _noting_failure(fitted: Trial, searched: Trial) -> Trial:
    """A scheme that failed in the search might have done better, so its fitted plan says so."""
    if searched.verdict.status != "failed":
        return fitted
    note = f"the search failed: {searched.verdict.reason}"
    return _explained(fitted._replace(attempt=Attempt(replace(_solution(fitted), note=note))), note)


def _search(solve: Callable[[float], Trial], first: Trial, flight_epsilon: float) -> Trial:
    trial, scenario = first, first.scenario
    # Every plan meets the target at twice `low`, where all N slots together stay within it.
    budget = -math.log1p(-flight_epsilon)
    low = max(-math.expm1(-budget / scenario.n_slots) / 2, LEAST_EPSILON)
    too_exposed, unserved, best = trial, None, None
    for step in range(_MOST_PREDICTIONS + _MOST_BISECTIONS):
        high = too_exposed.scenario.epsilon
        if high <= low * (1 + _TOLERANCE):
            break
        predicted = _predicted_epsilon(trial, budget * (1 - _TOLERANCE / 2))
        trusted = step < _MOST_PREDICTIONS and low < predicted < high
        trial = solve(predicted if trusted else _rounded(math.sqrt(low * high)))
        if trial.verdict.status != "ok":
            low, unserved = trial.scenario.epsilon, trial
        elif not _meets(flight_epsilon, trial):
            too_exposed = trial
        else:
            low, best = trial.scenario.epsilon, trial
            if trial.verdict.flight_detection_error <= math.exp(-budget * (1 - _TOLERANCE)):
                break
    if best:
        return best
    ending = unserved if unserved and unserved.verdict.status == "failed" else _silenced(first)
    return _explained(ending, _why_none(flight_epsilon, too_exposed, unserved))


def _silenced(trial: Trial) -> Trial:
    """Return the trial with nobody sending, which is all that is known to meet the target."""
    made = Attempt(Solution(silent_plan(_solution(trial).plan.position)))
    return trial._replace(attempt=made, verdict=judge(trial.scenario, made))


def _explained(trial: Trial, reason: str) -> Trial:
    return trial._replace(verdict=replace(trial.verdict, reason=reason))


def _predicted_epsilon(trial: Trial, budget: float) -> float:
    """Return the ε at which −ln Ξ would equal `budget`, or 0 if the trial does not tell."""
    error = trial.verdict.flight_detection_error
    if trial.verdict.status != "ok" or not 0 < error < 1:
        return 0.0
    return _rounded(trial.scenario.epsilon * budget / -math.log(error))


def _rounded(epsilon: float) -> float:
    return float(f"{epsilon:.{_DIGITS}g}")


def _why_none(flight_epsilon: float, too_exposed: Trial, unserved: Trial | None) -> str:
    scenario = too_exposed.scenario
    found = (
        f"the detection error over the whole flight must be at least {1 - flight_epsilon:.15g}. "
        f"It is {too_exposed.verdict.flight_detection_error:.4g} at epsilon = {scenario.epsilon:g}"
    )
    if unserved is None:
        return f"{found}, and epsilon can hardly be lower"
    found += f", and at {unserved.scenario.epsilon:g} there is no plan"
    stricter = unserved.scenario
    if (
        stricter.power_control
        or stricter.inside_a_disc.any()
        or unserved.verdict.status == "failed"
    ):
        return f"{found}: {unserved.verdict.reason}"
    return (
        f"{found} within the limit on the noise. Set power_control, which lets users send more "
        "quietly; every scheme but psca takes it"
    )
