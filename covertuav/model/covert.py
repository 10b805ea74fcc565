"""The least covert power and the rate at any place, straight from the formulas."""

import numpy as np
from numpy.typing import ArrayLike

from covertuav.model.channel import air_gain, ground_gain, squared_range
from covertuav.model.detection import cover_ratio
from covertuav.model.uncertainty import worst_in_disc
from covertuav.model.uplink import outage_limited_rate
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers


def cover_cost(scenario: Scenario) -> Floats:
    """Return c_km in W/m²: hiding user k from user m takes c_km·(‖q − w_m‖² + H²) of noise."""
    heard_w = scenario.max_user_power_w[:, None] * ground_gain(scenario)
    ratio = 0.0 if scenario.trusted_users else cover_ratio(scenario.epsilon)
    return ratio * heard_w / scenario.beta0


def cover_cost_at(scenario: Scenario, user: int | Integers, place: Floats) -> Floats:
    """Return the same cost in W/m² for a warden at any place, shape (..., axis)."""
    return _cost_at_distance(scenario, user, np.linalg.norm(place - scenario.users[user], axis=-1))


def noise_demands(scenario: Scenario, position: Floats, sender: Integers) -> Floats:
    """Return the noise power in W that each slot's sender needs at full power, by slot and warden.

    The columns are the users, and then the outside wardens at their worst positions.
    """
    outside = [_outside_demand(scenario, w, position, sender) for w in range(scenario.n_wardens)]
    return np.column_stack(
        [cover_cost(scenario)[sender] * squared_range(scenario, position), *outside]
    )


def least_covert_power(scenario: Scenario, position: ArrayLike) -> Floats:
    """Return the noise power in W that hides each user at its full power, shape (..., user).

    It may exceed the scenario's power limit, and is infinite for a user inside a warden's disc.

    Args:
        scenario: The problem.
        position: The UAV's ground position in m, shape (..., axis).

    Examples:
        >>> from covertuav.model import least_covert_power
        >>> from covertuav import make_scenario
        >>> scenario = make_scenario([[0, 0], [200, 0]])
        >>> least_covert_power(scenario, [0, 0]).round(3).tolist()
        [0.208, 0.042]
    """
    ranges = squared_range(scenario, position)
    power_w = np.zeros_like(ranges)
    # One warden at a time, to avoid an array of shape (..., user, warden).
    for warden, cost in enumerate(cover_cost(scenario).T):
        np.maximum(power_w, ranges[..., warden, None] * cost, out=power_w)
    uav = np.broadcast_to(np.asarray(position, float)[..., None, :], (*power_w.shape, 2))
    user = np.broadcast_to(np.arange(scenario.n_users), power_w.shape)
    for warden in range(scenario.n_wardens):
        # The exact worst case is dear, so it is found only where it could matter.
        matters = _outside_ceiling(scenario, warden, uav) > power_w
        demand_w = _outside_demand(scenario, warden, uav[matters], user[matters])
        power_w[matters] = np.maximum(power_w[matters], demand_w)
    return power_w


def sending_share(scenario: Scenario, needed_w: Floats) -> Floats:
    """Return the share of its power at which a user can hide, if full power needs `needed_w`."""
    limit_w = scenario.max_an_power_w
    if scenario.power_control:
        return limit_w / np.maximum(needed_w, limit_w)
    return np.where(needed_w <= limit_w, 1.0, 0.0)


def uplink_rate(
    scenario: Scenario,
    position: ArrayLike,
    an_power_w: ArrayLike,
    user_power_w: ArrayLike | None = None,
) -> Floats:
    """Return each user's rate in bit/s/Hz, for powers that broadcast to (..., user).

    By default, each user sends at its full power.

    Args:
        scenario: The problem.
        position: The UAV's ground position in m, shape (..., axis).
        an_power_w: The largest artificial noise power P_u,max that the UAV sends, in W.
        user_power_w: The power that each user sends, in W.

    Examples:
        >>> from covertuav.model import uplink_rate
        >>> from covertuav import make_scenario
        >>> scenario = make_scenario([[0, 0], [200, 0]])
        >>> uplink_rate(scenario, [0, 0], an_power_w=0.1).round(2).tolist()
        [8.34, 6.04]
    """
    sent_w = scenario.max_user_power_w if user_power_w is None else user_power_w
    signal_w = np.multiply(sent_w, air_gain(scenario, position))
    interference_w = np.multiply(scenario.leakage, an_power_w)
    return outage_limited_rate(signal_w, interference_w, scenario.noise_w, scenario.outage)


def rate_map(scenario: Scenario, position: ArrayLike) -> Floats:
    """Return R_k(q) in bit/s/Hz, shape (..., user); 0 where user k cannot be hidden.

    Args:
        scenario: The problem.
        position: The UAV's ground position in m, shape (..., axis).

    Examples:
        >>> from covertuav.model import rate_map
        >>> from covertuav import make_scenario
        >>> scenario = make_scenario([[0, 0], [200, 0]])
        >>> rate_map(scenario, [0, 0]).round(2).tolist()
        [7.31, 7.22]
    """
    needed_w = least_covert_power(scenario, position)
    sent_w = scenario.max_user_power_w * sending_share(scenario, needed_w)
    return uplink_rate(scenario, position, np.minimum(needed_w, scenario.max_an_power_w), sent_w)


def _outside_demand(scenario: Scenario, warden: int, uav: Floats, user: Integers) -> Floats:
    worst = worst_in_disc(scenario, scenario.wardens[warden], uav, scenario.users[user])
    air_m2 = ((uav - worst) ** 2).sum(axis=-1) + scenario.altitude_m**2
    demand_w = cover_cost_at(scenario, user, worst) * air_m2
    return np.where(scenario.clearance_m[user, warden] > 0, demand_w, _demand_inside(scenario))


def _outside_ceiling(scenario: Scenario, warden: int, uav: Floats) -> Floats:
    """Return the demand of a warden that is at once nearest to the user and farthest from q."""
    centre, radius_m = scenario.wardens[warden], scenario.warden_uncertainty_m
    air_m2 = (np.linalg.norm(uav - centre, axis=-1) + radius_m) ** 2 + scenario.altitude_m**2
    return _cost_at_distance(scenario, slice(None), scenario.clearance_m[:, warden]) * air_m2


def _cost_at_distance(scenario: Scenario, user: int | slice | Integers, ground_m: Floats) -> Floats:
    power_w = cover_ratio(scenario.epsilon) * scenario.max_user_power_w[user]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return power_w * ground_m**-scenario.path_loss_exponent


def _demand_inside(scenario: Scenario) -> float:
    return np.inf if scenario.epsilon < 1 else 0.0
