"""Fitting a finished plan to a target for the whole flight, without changing its path.

The target limits only the product of a warden's errors over the slots. So a slot that is at the
noise limit may go on sending, if other slots get more noise than their own ε asks for.
"""

from collections.abc import Callable

import numpy as np

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.problem.plan import SILENT, Plan, Solution, user_power_of
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Booleans

_BISECTIONS = 24
#: At ε = 1 a plan has no noise, which no factor would raise. It starts at this share of the limit.
_LEAST_NOISE = 1e-9


def fit_to_flight(scenario: Scenario, plan: Plan, flight_epsilon: float) -> Solution | None:
    """Return the plan with more noise and, if that is not enough, with some slots silenced.

    Returns None if some user would lose all its slots.
    """
    limit_w = scenario.max_an_power_w

    def meets_target(tried: Plan) -> bool:
        return evaluate_plan(scenario, tried).flight_detection_error >= 1 - flight_epsilon

    def with_noise(keep: Booleans, gain_db: float) -> Plan:
        raised_w = np.maximum(plan.an_power, _LEAST_NOISE * limit_w) * 10 ** (gain_db / 10)
        return Plan(
            plan.position,
            np.where(keep, plan.scheduled_user, SILENT),
            np.where(keep, np.minimum(raised_w, limit_w), 0),
            np.where(keep, user_power_of(scenario, plan), 0),
        )

    sends, most_db = plan.scheduled_user != SILENT, -10 * np.log10(_LEAST_NOISE)
    keep = sends
    if not meets_target(loudest := with_noise(sends, most_db)):
        kept_for, highest_rate = _least_exposed_slots(scenario, loudest)
        rate = _bisect(
            lambda rate: meets_target(with_noise(kept_for(rate), most_db)), 0, highest_rate
        )
        if rate == 0:
            return None
        keep = kept_for(rate)
    gain_db = _bisect(lambda gain_db: meets_target(with_noise(keep, gain_db)), most_db, 0)
    silenced = np.count_nonzero(sends & ~keep)
    adjustment = "fitted to flight_epsilon: the noise was raised"
    adjustment += f", and {silenced} slot(s) were silenced" if silenced else ""
    return Solution(with_noise(keep, gain_db), adjustment=adjustment)


def _least_exposed_slots(
    scenario: Scenario, plan: Plan
) -> tuple[Callable[[float], Booleans], float]:
    """Return a function from a max-min rate to the slots that give it, and the plan's own rate.

    Each user keeps the slots with the least −ln ξ for their rate, summed over the wardens.
    """
    evaluation = evaluate_plan(scenario, plan)
    errors = np.hstack([evaluation.detection_error, evaluation.warden_detection_error])
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(np.nansum(-np.log(errors), axis=1) / evaluation.rate, kind="stable")
    # A slot is needed if the user's better slots have not yet reached the rate.
    reached_before = np.full(scenario.n_slots, np.inf)
    for user, weight in enumerate(scenario.weights):
        slots = order[plan.scheduled_user[order] == user]
        shares = evaluation.rate[slots] / (weight * scenario.n_slots)
        reached_before[slots] = shares.cumsum() - shares
    return lambda rate: reached_before < rate, evaluation.min_rate


def _bisect(holds: Callable[[float], bool], good: float, bad: float) -> float:
    """Return the value nearest to `bad` at which the test was seen to hold, or else `good`."""
    for _ in range(_BISECTIONS):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good
