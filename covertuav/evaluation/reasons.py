"""Why a plan leaves a user unserved, and which setting would help.

The scheme is not known here, so a remedy is offered only if it works on the plan's own path.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from covertuav.bounds.tolerance_margins import rate_ceilings
from covertuav.model.channel import squared_range
from covertuav.model.covert import least_covert_power, noise_demands
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.checks import distances
from covertuav.problem.plan import SILENT, Plan
from covertuav.problem.scenario import Scenario
from covertuav.problem.status import ANOTHER_PATH
from covertuav.support.arrays import Floats

_SET_POWER_CONTROL = "set power_control (not for psca)"


def why_unserved(scenario: Scenario, plan: Plan, user_rate: Floats) -> str:
    """Name the most basic obstacle: the layout, the slots, this path, and last this schedule."""
    if not scenario.can_reach_end:
        return (
            f"the end is {scenario.direct_flight_m:.6g} m from the start, and the UAV can fly "
            f"{scenario.reach_m:.6g} m; raise period_s or max_speed_mps"
        )
    if scenario.inside_a_disc.any():
        return _inside_a_disc(scenario)
    if scenario.n_slots < scenario.n_users:
        return (
            f"{scenario.n_slots} slots cannot serve {scenario.n_users} users; lower slot_s or "
            "raise period_s until each has one"
        )
    power_w = least_covert_power(scenario, plan.position)
    enough_w = _enough_noise_w(scenario, power_w)
    if scenario.power_control or enough_w <= scenario.max_an_power_w:
        return _left_out(scenario, plan, int(user_rate.argmin()))
    remedies = _remedies(scenario, plan.position, enough_w)
    if (hopeless := rate_ceilings(scenario) == 0).any():
        peaks = find_peaks(rate_maps(scenario))
        user = int(np.where(hopeless, peaks.least_power, -1).argmax())
        return f"{_too_loud(scenario, user, peaks.position[user], 'anywhere')}; {remedies}"
    user = int(power_w.min(axis=0).argmax())
    if power_w[:, user].min() <= scenario.max_an_power_w:
        obstacle = "on this path several users can hide only in the same few slots"
    else:
        quietest = plan.position[power_w[:, user].argmin()]
        obstacle = _too_loud(scenario, user, quietest, "on this path")
    return f"{obstacle}; {remedies}{ANOTHER_PATH}"


def _inside_a_disc(scenario: Scenario) -> str:
    apart_m = distances(scenario.users, scenario.wardens)
    user, warden = divmod(int(apart_m.argmin()), scenario.n_wardens)
    distance_m = apart_m[user, warden]
    radius_m = math.floor(1000 * distance_m) / 1000  # Rounding up would leave it inside.
    remedy = f"lower warden_uncertainty_m below {radius_m:.10g}" if radius_m else "move one"
    # Just outside a disc, no noise within reason hides a user at full power.
    also = "" if scenario.power_control else f", and {_SET_POWER_CONTROL}"
    return (
        f"{scenario.names[user]} is inside the disc of {scenario.warden_names[warden]}, "
        f"{distance_m:.6g} m from its centre, where no noise hides it; {remedy}{also}"
    )


def _enough_noise_w(scenario: Scenario, power_w: Floats) -> float:
    """Return a limit under which each user has a slot of its own; the present one if it will do."""
    needed_w = np.maximum(power_w, scenario.max_an_power_w)
    return float(needed_w[linear_sum_assignment(needed_w)].max())


def _left_out(scenario: Scenario, plan: Plan, user: int) -> str:
    nearest = squared_range(scenario, plan.position).argmin(axis=1)
    sent = plan.scheduled_user != SILENT
    by_nearest = sent.any() and np.array_equal(plan.scheduled_user[sent], nearest[sent])
    cause = "the nearest user sends in each slot" if by_nearest else "of this schedule"
    return (
        f"{scenario.names[user]} gets no rate because {cause}; the max-min schedule, which bm and "
        "plan_for_path take, serves every user on this path"
    )


def _too_loud(scenario: Scenario, user: int, place: Floats, where: str) -> str:
    needed_w = noise_demands(scenario, place[None], np.array([user]))[0]
    warden = needed_w.argmax()
    return (
        f"{scenario.names[user]} cannot hide from "
        f"{(scenario.names + scenario.warden_names)[warden]} {where}: it takes "
        f"{needed_w[warden]:.4g} W of noise, and {scenario.max_an_power_w:.4g} W are allowed"
    )


def _remedies(scenario: Scenario, position: Floats, enough_w: float) -> str:
    remedies = [_SET_POWER_CONTROL]
    if scenario.n_wardens and not scenario.trusted_users:
        keys = scenario.parameters.model_copy(update={"trusted_users": True})
        power_w = least_covert_power(replace(scenario, parameters=keys), position)
        if _enough_noise_w(scenario, power_w) <= scenario.max_an_power_w:
            remedies.append("set trusted_users")
    enough_dbm = math.ceil(100 * math.log10(enough_w) + 300) / 10
    return f"{', '.join(remedies)} or raise max_an_power_dbm to {enough_dbm:g}"
