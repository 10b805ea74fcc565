"""The global maximum of each rate map, by branch and bound on the noise power.

A noise power P hides a user from one warden within a disc, and from all within the discs' common
part. The squared range g(P) from the user to that part is convex and falls with P, and the best
rate belongs to the least inverse SINR g(P)·(noise + jamming·P): a search in one dimension.
"""

import math

import numpy as np

from covertuav.bounds.link import Link
from covertuav.support.arrays import Floats
from covertuav.support.kernels import kernel

_GAP = 1e-6
# Powers closer than this, relatively, count as equal.
_RESOLUTION = 1e-12
# Each exchange of a disc moves the point outwards, and a handful suffice.
_MAX_EXCHANGES = 100


@kernel
def search_peaks(link: Link) -> tuple[Floats, Floats, Floats]:
    """Return each user's best point, a floor under its inverse SINR, and its least power in W.

    A user that no point serves gets the point of least power and an infinite floor.
    """
    position = np.empty_like(link.users)
    floor, least_w = np.empty(len(position)), np.empty(len(position))
    spots = link.users[:, 0] + 1j * link.users[:, 1]
    for user in range(len(spots)):
        point, floor[user], least_w[user] = _search(link, spots, user)
        position[user, 0], position[user, 1] = point.real, point.imag
    return position, floor, least_w


@kernel
def _search(link: Link, spots: np.ndarray, user: int) -> tuple[complex, float, float]:
    cost, height_m2 = link.cost[user], link.height_m2
    overhead_w = _strongest(spots, cost, height_m2, spots[user])[1]
    if overhead_w == 0:
        return spots[user], height_m2 * link.noise, 0.0
    # About the centre of the smallest disc, rounding is small against every radius.
    origin = spots[cost.argmax()]
    centres = spots - origin
    low_w, best_point = _least_power(centres, cost, height_m2, user)
    best_point += origin
    least_w = _strongest(spots, cost, height_m2, best_point)[1]
    if low_w > link.limit_w:
        return best_point, math.inf, least_w

    best, floor = _inverse_sinr(link, spots, user, best_point), math.inf
    top_w = max(low_w, min(link.limit_w, overhead_w))
    _, point = _nearest_covered(centres, cost, height_m2, user, top_w)
    found = _inverse_sinr(link, spots, user, point + origin)
    if found < best:
        best, best_point = found, point + origin
    # Each entry: powers from low to high, g(high), and how fast at least g grows below high.
    pending = [(low_w, top_w, _squared(point - centres[user]) + height_m2, 0.0)]
    while pending:
        low_w, high_w, high_m2, slope = pending.pop()
        # A falling line times a rising one is least at an end.
        bound = min(
            (high_m2 + slope * (high_w - low_w)) * (link.noise + link.jamming * low_w),
            high_m2 * (link.noise + link.jamming * high_w),
        )
        if bound >= best * (1 - _GAP) or high_w <= low_w * (1 + 100 * _RESOLUTION):
            floor = min(floor, bound)
            continue
        middle_w = math.sqrt(low_w * high_w)
        covered, point = _nearest_covered(centres, cost, height_m2, user, middle_w)
        if covered:
            found = _inverse_sinr(link, spots, user, point + origin)
            if found < best:
                best, best_point = found, point + origin
            middle_m2 = _squared(point - centres[user]) + height_m2
            secant = (middle_m2 - high_m2) / (high_w - middle_w)
            pending.append((low_w, middle_w, middle_m2, max(0.0, secant)))
        pending.append((middle_w, high_w, high_m2, slope))
    return best_point, floor, least_w


@kernel
def _inverse_sinr(link: Link, spots: np.ndarray, user: int, point: complex) -> float:
    power_w = _strongest(spots, link.cost[user], link.height_m2, point)[1]
    if power_w > link.limit_w:
        return math.inf
    return (_squared(point - spots[user]) + link.height_m2) * (link.noise + link.jamming * power_w)


@kernel
def _least_power(
    centres: np.ndarray, cost: Floats, height_m2: float, user: int
) -> tuple[float, complex]:
    """Return a power just below the least covert one, and the point that needs the least."""
    best_point = centres[cost.argmax()]
    low_w, high_w = cost.max() * height_m2, _strongest(centres, cost, height_m2, best_point)[1]
    while high_w > low_w * (1 + _RESOLUTION):
        middle_w = math.sqrt(low_w * high_w)
        covered, point = _nearest_covered(centres, cost, height_m2, user, middle_w)
        if covered:
            high_w, best_point = middle_w, point
        else:
            low_w = middle_w
    return low_w, best_point


@kernel
def _nearest_covered(
    centres: np.ndarray, cost: Floats, height_m2: float, user: int, power_w: float
) -> tuple[bool, complex]:
    """Return whether the discs of this power share a point, and the one nearest to the user.

    At most two discs hold the nearest point in place. A disc that excludes it joins them, and the
    nearest point of the three then lies on the newcomer's edge.
    """
    home, allowed_w = centres[user], power_w * (1 + _RESOLUTION)
    point, first, second = home, user, user
    for _ in range(_MAX_EXCHANGES):
        new, needed_w = _strongest(centres, cost, height_m2, point)
        if needed_w <= allowed_w:
            break
        radius_m2 = max(0.0, power_w / cost[new] - height_m2)
        nearest_m2, partner = math.inf, user
        for other, side in ((user, 0), (first, 1), (first, -1), (second, 1), (second, -1)):
            if other != user:
                other_m2 = max(0.0, power_w / cost[other] - height_m2)
                corner = _crossing(centres[new], radius_m2, centres[other], other_m2, side)
            else:
                outward = home - centres[new]
                corner = centres[new] + outward * min(1.0, math.sqrt(radius_m2 / _squared(outward)))
            needed_w = 0.0
            for disc in (new, first, second):
                needed_w = max(
                    needed_w, cost[disc] * (_squared(corner - centres[disc]) + height_m2)
                )
            if needed_w <= allowed_w and _squared(corner - home) < nearest_m2:
                nearest_m2, partner, point = _squared(corner - home), other, corner
        if nearest_m2 == math.inf:
            return False, point
        first, second = new, partner
    return True, point


@kernel
def _crossing(
    centre: complex, radius_m2: float, other: complex, other_m2: float, side: int
) -> complex:
    """Return where two circles cross, or a point on the line of their centres if they do not."""
    if other_m2 < radius_m2:  # Measured from the smaller circle, the result is accurate for both.
        centre, radius_m2, other, other_m2 = other, other_m2, centre, radius_m2
    apart_m2 = _squared(other - centre)
    apart_m, radius_m = math.sqrt(apart_m2), math.sqrt(radius_m2)
    along_m = min(radius_m, max(-radius_m, (apart_m2 + radius_m2 - other_m2) / (2 * apart_m)))
    across_m = math.sqrt((radius_m - along_m) * (radius_m + along_m))
    return centre + (other - centre) * complex(along_m / apart_m, side * across_m / apart_m)


@kernel
def _strongest(
    centres: np.ndarray, cost: Floats, height_m2: float, point: complex
) -> tuple[int, float]:
    """Return the warden that takes the most noise power at a point, and that power in W."""
    strongest, most_w = 0, 0.0
    for warden in range(len(cost)):
        power_w = cost[warden] * (_squared(point - centres[warden]) + height_m2)
        if power_w > most_w:
            strongest, most_w = warden, power_w
    return strongest, most_w


@kernel
def _squared(offset: complex) -> float:
    return offset.real * offset.real + offset.imag * offset.imag
