"""Finding the ε for each slot that keeps a plan covert over its whole flight.

A warden's error over the flight, Ξ, is the product of its errors in the slots. So −ln Ξ is nearly
proportional to ε, and each solve predicts the ε that just meets a target.
"""

import math
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

from covertuav.config.parameters import LEAST_EPSILON
from covertuav.evaluation.verdict import Verdict, judge
from covertuav.problem.plan import Attempt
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
    """One solve of the search."""

    scenario: Scenario
    attempt: Attempt
    verdict: Verdict


def search_epsilon(solver: Solver, scenario: Scenario, flight_epsilon: float) -> Trial:
    """Return the solve at about the largest ε whose plan has Ξ ≥ 1 − flight_epsilon.

    Raises `InputError` if no plan that serves every user meets that target.
    """
    if not (isinstance(flight_epsilon, Real) and 0 < flight_epsilon <= 1):
        raise InputError(f"flight_epsilon must be above 0 and at most 1, not {flight_epsilon!r}")
    start = starting_path(scenario)

    def solve(epsilon: float) -> Trial:
        parameters = scenario.parameters.model_copy(update={"epsilon": epsilon})
        tried = replace(scenario, parameters=parameters)
        made = attempt(solver, tried, start)
        return Trial(tried, made, judge(tried, made))

    def meets_target(trial: Trial) -> bool:
        return trial.verdict.flight_detection_error >= 1 - flight_epsilon

    trial = solve(scenario.epsilon)
    if trial.verdict.status != "ok":
        reason = trial.verdict.reason
        raise InputError(f"no plan was found even at epsilon = {scenario.epsilon:g}: {reason}")
    if meets_target(trial):
        return trial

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
        elif not meets_target(trial):
            too_exposed = trial
        else:
            low, best = trial.scenario.epsilon, trial
            if trial.verdict.flight_detection_error <= math.exp(-budget * (1 - _TOLERANCE)):
                break
    if best is None:
        raise InputError(_why_none(flight_epsilon, too_exposed, unserved))
    return best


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
        f"no plan was found whose detection error over the whole flight is at least "
        f"{1 - flight_epsilon:.15g}. It is {too_exposed.verdict.flight_detection_error:.4g} at "
        f"epsilon = {scenario.epsilon:g}"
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
