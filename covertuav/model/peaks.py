"""The global maximum of each rate map, by branch and bound on the noise power.

A noise power P hides a user from one warden while the UAV is within a disc, and from all within the
discs' common part. The squared range g(P) from the user to that part is convex and falls with P.
The best rate belongs to the least inverse SINR g(P)·D(P), so the search has one dimension.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.model.discs import (
    RESOLUTION,
    Discs,
    least_power,
    nearest_covered,
    squared,
)
from covertuav.model.rate_maps import (
    RateMaps,
    covert_power,
    disturbance,
    inverse_sinr_at,
    rate_of,
)
from covertuav.support.arrays import Floats
from covertuav.support.kernels import kernel, subroutine

#: The search ends when no power can lower the inverse SINR by more than this share.
_TOLERANCE = 1e-6


class Peaks(NamedTuple):
    """The maximum R_k* of every user's rate map, enclosed from both sides.

    Attributes:
        position: A best place, shape (user, axis). For a user that can be served nowhere, the
            place that needs the least noise power.
        rate: The rate there in bit/s/Hz; 0 if it needs too much power.
        ceiling: The map is nowhere higher, up to rounding.
        least_power: The least noise power that hides the user, over the whole plane.
    """

    position: Floats
    rate: Floats
    ceiling: Floats
    least_power: Floats


@kernel
def find_peaks(maps: RateMaps) -> Peaks:
    """Return the global maximum of each user's rate map."""
    users = len(maps.users)
    peaks = Peaks(np.empty((users, 2)), np.empty(users), np.empty(users), np.empty(users))
    for user in range(users):
        place, floor, peaks.least_power[user] = _search(maps, user)
        peaks.position[user, 0], peaks.position[user, 1] = place.real, place.imag
        peaks.rate[user] = rate_of(inverse_sinr_at(maps, user, place.real, place.imag))
        peaks.ceiling[user] = rate_of(floor)
    return peaks


@subroutine
def _search(maps: RateMaps, user: int) -> tuple[complex, float, float]:
    """Return the best place, a floor under the inverse SINR, and the least covert power."""
    home = complex(maps.users[user, 0], maps.users[user, 1])
    overhead = covert_power(maps, user, home.real, home.imag)
    if overhead == 0:
        return home, inverse_sinr_at(maps, user, home.real, home.imag), 0.0
    origin, discs = _discs_of(maps, user, home)
    low, best_place = least_power(discs)
    best_place += origin
    least = covert_power(maps, user, best_place.real, best_place.imag)
    most = math.inf if maps.power_control else maps.limit[user]
    if low > most or maps.noise[user] == math.inf:
        return best_place, math.inf, least

    best, floor = inverse_sinr_at(maps, user, best_place.real, best_place.imag), math.inf
    top = max(low, min(most, overhead))
    _, top_range, place, found = _probe(maps, user, origin, discs, top)
    if found < best:
        best, best_place = found, place
    # Each entry: powers from low to high, g(high), and how fast at least g grows below high.
    pending = [(low, top, top_range, 0.0)]
    while pending:
        low, high, high_range, slope = pending.pop()
        # A falling line times a rising one is least at an end, and D is straight but for one kink.
        bound = math.inf
        for power in (low, min(max(low, maps.limit[user]), high), high):
            range_floor = high_range + slope * (high - power)
            bound = min(bound, range_floor * disturbance(maps, user, power))
        if bound >= best * (1 - _TOLERANCE) or high <= low * (1 + 100 * RESOLUTION):
            floor = min(floor, bound)
            continue
        middle = math.sqrt(low * high)
        covered, middle_range, place, found = _probe(maps, user, origin, discs, middle)
        if covered:
            if found < best:
                best, best_place = found, place
            secant = (middle_range - high_range) / (high - middle)
            pending.append((low, middle, middle_range, max(0.0, secant)))
        pending.append((middle, high, high_range, slope))
    return best_place, floor, least


@subroutine
def _discs_of(maps: RateMaps, user: int, home: complex) -> tuple[complex, Discs]:
    """Return an origin, and a user's discs about it.

    About the centre of the smallest disc, rounding is small against every radius.
    """
    position, costs, first_row = maps.wardens
    cost = costs[first_row[user] : first_row[user + 1]]
    smallest = first_row[user] + cost.argmax()
    origin = complex(position[smallest, 0], position[smallest, 1])
    centre = np.empty(len(cost), np.complex128)
    for disc, row in enumerate(range(first_row[user], first_row[user + 1])):
        centre[disc] = complex(position[row, 0], position[row, 1]) - origin
    return origin, Discs(centre, cost, maps.squared_height, home - origin)


@subroutine
def _probe(
    maps: RateMaps, user: int, origin: complex, discs: Discs, power: float
) -> tuple[bool, float, complex, float]:
    """Return whether a power covers any place, g there, the nearest place, and its 1/SINR."""
    covered, offset = nearest_covered(discs, power)
    place = offset + origin
    inverse_sinr = inverse_sinr_at(maps, user, place.real, place.imag)
    return covered, squared(offset - discs.home) + maps.squared_height, place, inverse_sinr
