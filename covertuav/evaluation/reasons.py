"""Why a plan leaves a user unserved, and which setting would help."""

import math

import numpy as np

from covertuav.bounds.tolerance_margins import rate_ceilings
from covertuav.model.covert import least_covert_power, noise_demands
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.plan import Plan
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats


def why_unserved(scenario: Scenario, plan: Plan, user_rate: Floats) -> str:
    """Name the most basic obstacle: the layout, then the slots, and only then this plan's path."""
    if not scenario.can_reach_end:
        return (
            f"the end is {scenario.direct_flight_m:.6g} m from the start, and the UAV can fly "
            f"{scenario.reach_m:.6g} m; raise period_s or max_speed_mps"
        )
    if scenario.inside_a_disc.any():
        return _inside_a_disc(scenario, int(scenario.inside_a_disc.argmax()))
    if (hopeless := rate_ceilings(scenario) == 0).any():
        peaks = find_peaks(rate_maps(scenario))
        user = int(np.where(hopeless, peaks.least_power, -1).argmax())
        return _too_loud(scenario, user, peaks.position[user], "anywhere")
    if scenario.n_slots < scenario.n_users:
        return (
            f"{scenario.n_slots} slots cannot serve {scenario.n_users} users; lower slot_s or "
            "raise period_s"
        )
    power_w = least_covert_power(scenario, plan.position)
    user = int(np.where(user_rate == 0, power_w.min(axis=0), -1).argmax())
    if scenario.power_control or power_w[:, user].min() <= scenario.max_an_power_w:
        return (
            f"{scenario.names[user]} gets no slot, though it could hide on this path; lower slot_s "
            "or raise period_s"
        )
    return _too_loud(scenario, user, plan.position[power_w[:, user].argmin()], "on this path")


def _inside_a_disc(scenario: Scenario, user: int) -> str:
    warden = scenario.clearance_m[user].argmin()
    distance_m = math.dist(scenario.users[user], scenario.wardens[warden])
    remedy = f"lower warden_uncertainty_m below {distance_m:.6g}" if distance_m else "move one"
    return (
        f"{scenario.names[user]} is inside the disc of {scenario.warden_names[warden]}, "
        f"{distance_m:.6g} m from its centre, where no noise hides it; {remedy}"
    )


def _too_loud(scenario: Scenario, user: int, place: Floats, where: str) -> str:
    needed_w = noise_demands(scenario, place[None], np.array([user]))[0]
    warden = needed_w.argmax()
    enough_dbm = math.ceil(100 * math.log10(needed_w[warden]) + 300) / 10
    remedies = ["set power_control"]
    if warden < scenario.n_users and scenario.n_wardens:
        remedies.append("set trusted_users")
    if where != "anywhere":
        remedies.append("raise period_s")
    return (
        f"{scenario.names[user]} cannot hide from "
        f"{(scenario.names + scenario.warden_names)[warden]} {where}: it takes "
        f"{needed_w[warden]:.4g} W of noise, and {scenario.max_an_power_w:.4g} W are allowed; "
        f"{', '.join(remedies)} or raise max_an_power_dbm to at least {enough_dbm:g}"
    )
