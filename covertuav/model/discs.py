"""The region in which a noise power hides one user: the common part of a disc for each warden.

Places in the plane are complex numbers x + iy.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covertuav.support.arrays import Floats
from covertuav.support.kernels import inner_loop, subroutine

#: Powers closer than this, relatively, count as equal.
RESOLUTION = 1e-12
# Each exchange of a disc moves the place outwards, and a handful suffice.
_MOST_EXCHANGES = 100
_NO_DISC = -1


class Discs(NamedTuple):
    """A power P covers q if cost·(|q − centre|² + squared_height) ≤ P for every disc.

    The user is at `home`.
    """

    centre: NDArray[np.complex128]
    cost: Floats
    squared_height: float
    home: complex


@subroutine
def least_power(discs: Discs) -> tuple[float, complex]:
    """Return a power just below the least that covers any place, and that place, by bisection."""
    smallest = discs.cost.argmax()
    best_place = discs.centre[smallest]
    low, high = discs.cost[smallest] * discs.squared_height, strongest(discs, best_place)[1]
    while high > low * (1 + RESOLUTION):
        middle = math.sqrt(low * high)
        covered, place = nearest_covered(discs, middle)
        if covered:
            high, best_place = middle, place
        else:
            low = middle
    return low, best_place


@subroutine
def nearest_covered(discs: Discs, power: float) -> tuple[bool, complex]:
    """Return whether the power covers any place, and the one nearest to the user.

    At most two discs hold the nearest place where it is. A disc that excludes it joins them, and
    the nearest place in all three then lies on the newcomer's edge.
    """
    centre, cost, squared_height, home = discs
    allowed = power * (1 + RESOLUTION)
    place, first, second = home, _NO_DISC, _NO_DISC
    for _ in range(_MOST_EXCHANGES):
        new, needed = strongest(discs, place)
        if needed <= allowed:
            break
        new_radius2 = max(0.0, power / cost[new] - squared_height)
        nearest, partner = math.inf, _NO_DISC
        for other, side in ((_NO_DISC, 0), (first, 1), (first, -1), (second, 1), (second, -1)):
            if other != _NO_DISC:
                other_radius2 = max(0.0, power / cost[other] - squared_height)
                corner = _crossing(centre[new], new_radius2, centre[other], other_radius2, side)
            else:
                outward = home - centre[new]
                corner = centre[new] + outward * min(1.0, math.sqrt(new_radius2 / squared(outward)))
            needed = 0.0
            for disc in (new, first, second):
                if disc != _NO_DISC:
                    needed = max(needed, _demand(discs, disc, corner))
            if needed <= allowed and squared(corner - home) < nearest:
                nearest, partner, place = squared(corner - home), other, corner
        if nearest == math.inf:
            return False, place
        first, second = new, partner
    return True, place


@inner_loop
def strongest(discs: Discs, place: complex) -> tuple[int, float]:
    """Return the disc that asks for the most power at a place, and that power."""
    found, most = 0, 0.0
    for disc in range(len(discs.cost)):
        power = _demand(discs, disc, place)
        if power > most:
            found, most = disc, power
    return found, most


@subroutine
def squared(offset: complex) -> float:
    """Return |offset|²."""
    return offset.real * offset.real + offset.imag * offset.imag


@inner_loop
def _demand(discs: Discs, disc: int, place: complex) -> float:
    return discs.cost[disc] * (squared(place - discs.centre[disc]) + discs.squared_height)


@subroutine
def _crossing(
    centre: complex, radius2: float, other: complex, other_radius2: float, side: int
) -> complex:
    """Return where two circles cross, or a place on the line of their centres if they do not."""
    if other_radius2 < radius2:  # Measured from the smaller circle, it is accurate for both.
        centre, radius2, other, other_radius2 = other, other_radius2, centre, radius2
    apart2 = squared(other - centre)
    apart, radius = math.sqrt(apart2), math.sqrt(radius2)
    along = min(radius, max(-radius, (apart2 + radius2 - other_radius2) / (2 * apart)))
    across = math.sqrt((radius - along) * (radius + along))
    return centre + (other - centre) * complex(along / apart, side * across / apart)
