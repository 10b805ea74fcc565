"""Each user's rate as a function of where the UAV is, in a form that compiled code can call.

The rate falls with the noise power, so the best power is the least covert one, P_k(q). That leaves

    R_k(q) = log2(1 + 1 / ((‖q − w_k‖² + H²)·D_k(P_k(q)))),

where the disturbance D_k is the receiver noise plus the self-interference, over P_k·β0.

Where P_k(q) exceeds the limit, the rate is 0. With power control the user sends more quietly there
instead, which multiplies the receiver noise in D_k by P_k(q)/limit.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from covertuav.model.wardens import Wardens, warden_table
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats
from covertuav.support.kernels import inner_loop, kernel, subroutine

_Values = TypeVar("_Values", float, Floats)


class RateMaps(NamedTuple):
    """All that decides the rate maps. Units are m and W, unless `in_units` has changed them.

    Attributes:
        users: Ground positions w_k, shape (user, axis).
        squared_height: H².
        wardens: The rows whose largest demand is P_k(q).
        limit: The largest noise power, by user.
        noise: σ²/(P_k·β0), by user. Infinite for one inside a warden's disc, which has no rate.
        self_interference: −ρ·λ_uu·ln ϵ/(P_k·β0), by user.
        power_control: Whether users may send below their power.
    """

    users: Floats
    squared_height: float
    wardens: Wardens
    limit: Floats
    noise: Floats
    self_interference: Floats
    power_control: bool


def rate_maps(scenario: Scenario, safe: bool = True) -> RateMaps:
    """Return the rate maps: at most the true ones if `safe`, and else at least those."""
    signal = scenario.max_user_power_w * scenario.beta0
    return RateMaps(
        scenario.users.copy(order="C"),
        float(scenario.altitude_m**2),
        warden_table(scenario, safe),
        np.full(scenario.n_users, scenario.max_an_power_w),
        np.where(scenario.inside_a_disc, np.inf, scenario.noise_w / signal),
        -math.log(scenario.outage) * scenario.leakage / signal,
        scenario.power_control,
    )


def in_units(maps: RateMaps, length_m: float, power_w: Floats) -> RateMaps:
    """Return the same rates for another unit of length, and a unit of noise power for each user."""
    area_m2, wardens = length_m**2, maps.wardens
    return maps._replace(
        users=maps.users / length_m,
        squared_height=maps.squared_height / area_m2,
        wardens=wardens._replace(
            position=wardens.position / length_m,
            cost=wardens.cost * area_m2 / power_w[wardens.user],
        ),
        limit=maps.limit / power_w,
        noise=maps.noise * area_m2,
        self_interference=maps.self_interference * area_m2 * power_w,
    )


@inner_loop
def squared_range(maps: RateMaps, spots: Floats, row: int, x: float, y: float) -> float:
    """Return ‖q − w‖² + H² for q = (x, y), and the ground position w in a row of `spots`."""
    return (x - spots[row, 0]) ** 2 + (y - spots[row, 1]) ** 2 + maps.squared_height


@inner_loop
def covert_power(maps: RateMaps, user: int, x: float, y: float) -> float:
    """Return P_k(q), which may exceed the limit."""
    position, cost, first_row = maps.wardens
    power = 0.0
    for row in range(first_row[user], first_row[user + 1]):
        power = max(power, cost[row] * squared_range(maps, position, row, x, y))
    return power


@inner_loop
def disturbance(maps: RateMaps, user: int, power: float) -> float:
    """Return D_k at the power P_k(q). Without power control, that must be within the limit."""
    quieter = max(1.0, power / maps.limit[user]) if maps.power_control else 1.0
    return maps.noise[user] * quieter + maps.self_interference[user] * power


def disturbance_lines(maps: RateMaps, user: int) -> list[tuple[float, float]]:
    """Return the intercept and slope of each line in P_k(q) of which D_k is the largest."""
    noise, slope = maps.noise[user], maps.self_interference[user]
    quieter = [(0.0, slope + noise / maps.limit[user])] if maps.power_control else []
    return [(noise, slope), *quieter]


@subroutine
def rate_of(inverse_sinr: _Values) -> _Values:
    """Return the rate in bit/s/Hz. An array gives an array."""
    rate: _Values = np.log1p(1 / inverse_sinr) / math.log(2)
    return rate


@inner_loop
def rate_slope(inverse_sinr: float) -> float:
    """Return the derivative of `rate_of`."""
    return -1 / (math.log(2) * inverse_sinr * (1 + inverse_sinr))


@inner_loop
def inverse_sinr_at(maps: RateMaps, user: int, x: float, y: float) -> float:
    """Return 1/SINR, which is infinite where the user cannot be hidden."""
    power = covert_power(maps, user, x, y)
    if power > maps.limit[user] and not maps.power_control:
        return math.inf
    return squared_range(maps, maps.users, user, x, y) * disturbance(maps, user, power)


@inner_loop
def rate_at(maps: RateMaps, user: int, x: float, y: float) -> float:
    """Return R_k(q), which is 0 where the user cannot be hidden."""
    return rate_of(inverse_sinr_at(maps, user, x, y))


@kernel
def rates_along(maps: RateMaps, path: Floats) -> Floats:
    """Return every user's rate along a path, shape (slot, user)."""
    rates = np.empty((len(path), len(maps.users)))
    for slot in range(len(path)):
        for user in range(len(maps.users)):
            rates[slot, user] = rate_at(maps, user, path[slot, 0], path[slot, 1])
    return rates
