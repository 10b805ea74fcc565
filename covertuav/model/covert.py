"""The least covert power and the rate at any place, straight from the formulas."""

import numpy as np
from numpy.typing import ArrayLike

from covertuav.model.channel import air_gain, ground_gain, squared_range
from covertuav.model.detection import cover_ratio
from covertuav.model.uplink import outage_limited_rate
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats


def cover_cost(scenario: Scenario) -> Floats:
    """Return c_km in W/m²: hiding user k from warden m takes c_km·(‖q − w_m‖² + H²) of noise."""
    heard_w = scenario.user_power_w * ground_gain(scenario)
    return cover_ratio(scenario.epsilon) * heard_w / scenario.beta0


def least_covert_power(scenario: Scenario, position: ArrayLike) -> Floats:
    """Return the noise power in W that hides each user from all others, shape (..., user).

    It may exceed the scenario's power limit.
    """
    ranges = squared_range(scenario, position)
    power_w = np.zeros_like(ranges)
    # One warden at a time, to avoid an array of shape (..., user, user).
    for warden, cost in enumerate(cover_cost(scenario).T):
        np.maximum(power_w, ranges[..., warden, None] * cost, out=power_w)
    return power_w


def uplink_rate(scenario: Scenario, position: ArrayLike, an_power_w: ArrayLike) -> Floats:
    """Return each user's rate in bit/s/Hz, for a power that broadcasts to (..., user)."""
    signal_w = scenario.user_power_w * air_gain(scenario, position)
    interference_w = np.multiply(scenario.leakage, an_power_w)
    return outage_limited_rate(signal_w, interference_w, scenario.noise_w, scenario.outage)


def rate_map(scenario: Scenario, position: ArrayLike) -> Floats:
    """Return R_k(q) in bit/s/Hz, shape (..., user); 0 where hiding k takes too much power."""
    power_w = least_covert_power(scenario, position)
    return np.where(power_w <= scenario.max_an_power_w, uplink_rate(scenario, position, power_w), 0)
