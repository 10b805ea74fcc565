"""Every metric and constraint of the design problem, recomputed from a plan alone.

It uses the model's direct formulas and never the table of wardens, since it is the check on that.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from covertuav.model.channel import air_gain, ground_gain
from covertuav.model.detection import exposure
from covertuav.model.uncertainty import outside_gains
from covertuav.model.uplink import outage_limited_rate
from covertuav.problem.plan import SILENT, Plan, checked_plan, user_power_of
from covertuav.problem.scenario import Scenario
from covertuav.problem.tolerances import (
    CLOSURE_TOLERANCE_M,
    TOLERANCE,
    USER_POWER_TOLERANCE,
    highest_accepted_exposure,
    longest_accepted_step_m,
)
from covertuav.support.arrays import Booleans, Floats

#: A breach below this share of its limit is of the size of rounding, as is a miss of an end below
#: so many metres.
_ROUNDING_SHARE, _ROUNDING_M = 5e-3, 0.01


class _Breach(NamedTuple):
    sentence: str
    is_slight: bool


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What a plan achieves, and which constraints it breaks.

    Attributes:
        rate: The scheduled user's rate in each slot, in bit/s/Hz.
        speed: The speed from each slot to the next in m/s; 0 in the last.
        detection_error: ξ* by slot and user; NaN for the sender, for trusted users and in silence.
        warden_detection_error: ξ* by slot and outside warden, at its worst position.
        flight_detection_error: The least error of any warden that keeps all its readings. It is
            the product of that warden's ξ* over the slots; see docs/model.md.
        user_rate: Each user's rate averaged over all slots.
        min_rate: The least of user_rate/weight, or NaN for a plan that breaks a constraint.
        violations: A sentence for each broken constraint. The rates count only if there are none.
        only_rounding: Whether all of those are of the size of rounding.
    """

    rate: Floats
    speed: Floats
    detection_error: Floats
    warden_detection_error: Floats
    flight_detection_error: float
    user_rate: Floats
    min_rate: float
    violations: tuple[str, ...]
    only_rounding: bool


def evaluate_plan(scenario: Scenario, plan: Plan) -> Evaluation:
    """Score a plan from any source. Raises `InputError` if it is malformed."""
    plan = checked_plan(scenario, plan)
    active = np.flatnonzero(plan.scheduled_user != SILENT)
    sender, position = plan.scheduled_user[active], plan.position[active]
    noise_w = np.maximum(plan.an_power[active], 0)
    sent_w = np.maximum(user_power_of(scenario, plan)[active], 0)
    air, ground = air_gain(scenario, position), ground_gain(scenario)[sender]
    own = np.arange(len(active)), sender

    rate = np.zeros(scenario.n_slots)
    rate[active] = outage_limited_rate(
        sent_w * air[own], scenario.leakage * noise_w, scenario.noise_w, scenario.outage
    )
    user_rate = np.bincount(sender, rate[active], scenario.n_users) / scenario.n_slots

    by_users = _exposure(noise_w, air, sent_w, ground)
    by_users[own] = np.nan
    exposed = np.full((scenario.n_slots, scenario.n_users + scenario.n_wardens), np.nan)
    if not scenario.trusted_users:
        exposed[active, : scenario.n_users] = by_users
    if scenario.n_wardens:
        air, ground = outside_gains(scenario, position, sender)
        exposed[active, scenario.n_users :] = _exposure(noise_w, air, sent_w, ground)

    step_m = np.linalg.norm(np.diff(plan.position, axis=0, append=plan.position[-1:]), axis=1)
    violations = (
        *_path_violations(scenario, plan, step_m),
        *_power_violations(scenario, plan),
        *_covertness_violations(scenario, plan, exposed),
    )
    return Evaluation(
        rate=rate,
        speed=step_m / scenario.slot_s,
        detection_error=1 - exposed[:, : scenario.n_users],
        warden_detection_error=1 - exposed[:, scenario.n_users :],
        flight_detection_error=float(np.nanprod(1 - exposed, axis=0).min()),
        user_rate=user_rate,
        min_rate=np.nan if violations else float((user_rate / scenario.weights).min()),
        violations=tuple(breach.sentence for breach in violations),
        only_rounding=all(breach.is_slight for breach in violations),
    )


def _exposure(noise_w: Floats, air: Floats, sent_w: Floats, ground: Floats) -> Floats:
    """Return 1 − ξ* by slot and warden. A user that sends nothing is not exposed."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        heard_w = sent_w[:, None] * ground
        return np.where(heard_w > 0, exposure(noise_w[:, None] * air / heard_w), 0)


def _path_violations(scenario: Scenario, plan: Plan, step_m: Floats) -> Iterator[_Breach]:
    first, last = plan.position[0], plan.position[-1]
    if scenario.start is None or scenario.end is None:
        misses = {"closed path: it ends {} m from its start": math.dist(first, last)}
    else:
        misses = {
            "start: it begins {} m from there": math.dist(first, scenario.start),
            "end: it stops {} m from there": math.dist(last, scenario.end),
        }
    for sentence, miss_m in misses.items():
        if miss_m > CLOSURE_TOLERANCE_M:
            yield _Breach(sentence.format(f"{miss_m:.6g}"), miss_m < _ROUNDING_M)

    if (broken := step_m > longest_accepted_step_m(scenario)).any():
        yield _Breach(
            f"speed limit: {step_m.max() / scenario.slot_s:.8g} m/s against "
            f"{scenario.parameters.max_speed_mps:g} m/s allowed{_where(broken)}",
            _is_slight(step_m - scenario.max_step_m, scenario.max_step_m),
        )


def _power_violations(scenario: Scenario, plan: Plan) -> Iterator[_Breach]:
    limit_w = scenario.max_an_power_w
    if (broken := (plan.an_power < 0) | (plan.an_power > limit_w * (1 + TOLERANCE))).any():
        yield _Breach(
            f"power limit: {plan.an_power[broken][0]:.8g} W against 0 to {limit_w:.8g} W "
            f"allowed{_where(broken)}",
            _is_slight(np.maximum(plan.an_power - limit_w, -plan.an_power), limit_w),
        )

    sent_w, full_w = user_power_of(scenario, plan), scenario.max_user_power_w[plan.scheduled_user]
    least_w = 0 if scenario.power_control else full_w * (1 - USER_POWER_TOLERANCE)
    outside = (sent_w < least_w) | (sent_w > full_w * (1 + USER_POWER_TOLERANCE))
    if (broken := outside & (plan.scheduled_user != SILENT)).any():
        slot = broken.argmax()
        allowed = "0 to {} W allowed" if scenario.power_control else "{} W without power_control"
        yield _Breach(
            f"user power: {scenario.names[plan.scheduled_user[slot]]} sends {sent_w[slot]:.10g} W "
            f"against {allowed.format(f'{full_w[slot]:.10g}')}{_where(broken)}",
            _is_slight(np.maximum(sent_w - full_w, least_w - sent_w)[broken], full_w[broken]),
        )
    if (broken := (sent_w != 0) & (plan.scheduled_user == SILENT)).any():
        stray_w = sent_w[broken][0]
        yield _Breach(
            f"user power: {stray_w:.10g} W are sent with no user scheduled{_where(broken)}",
            _is_slight(abs(sent_w[broken]), scenario.max_user_power_w.min()),
        )


def _covertness_violations(scenario: Scenario, plan: Plan, exposed: Floats) -> Iterator[_Breach]:
    if (broken := np.nan_to_num(exposed).max(axis=1) > highest_accepted_exposure(scenario)).any():
        slot, warden = np.unravel_index(np.nanargmax(exposed), exposed.shape)
        yield _Breach(
            f"covertness: {(scenario.names + scenario.warden_names)[warden]} detects "
            f"{scenario.names[plan.scheduled_user[slot]]} with error "
            f"{1 - exposed[slot, warden]:.8g} against {1 - scenario.epsilon:.8g} "
            f"required{_where(broken)}",
            _is_slight(exposed[slot, warden] - scenario.epsilon, scenario.epsilon),
        )


def _is_slight(excess: Floats, limit: Floats | float) -> bool:
    return bool(np.all(excess <= _ROUNDING_SHARE * limit))


def _where(broken: Booleans) -> str:
    return f" ({broken.sum()} of {len(broken)} slots, from slot {broken.argmax()})"
