"""Short tours that only touch each user's covert region, wherever its peak may be.

The region is the common part of a disc for each warden, so it is convex. Places are x + iy, listed
in the order flown. With fixed ends, those are the first and the last place.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covertuav.model.discs import Discs, nearest_covered, squared
from covertuav.schemes.fast.scaling import Problem
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, kernel, subroutine

#: Positions and vectors as x + iy.
Complexes = NDArray[np.complex128]

_SWEEPS = 8
_MOST_PASSES = 50
_LEAST_GAIN = 1e-4


class Regions(NamedTuple):
    """Where each user needs at most `power`, with the wardens' positions as x + iy."""

    problem: Problem
    centre: Complexes
    power: Floats


@subroutine
def regions_of(problem: Problem, size: tuple[float, float]) -> Regions:
    """Return the regions of a size, which is a share of the headroom and a cap (see `tuning`)."""
    position = problem.maps.wardens.position
    centre = np.empty(len(position), np.complex128)
    for row in range(len(position)):
        centre[row] = complex(position[row, 0], position[row, 1])
    power = np.empty(len(problem.need))
    for user, limit in enumerate(problem.maps.limit):
        headroom = math.inf if problem.maps.power_control else limit - 1
        power[user] = 1 + min(size[0] * headroom, size[1])
    return Regions(problem, centre, power)


@kernel
def shorten(problem: Problem, size: tuple[float, float], user: Integers, place: Complexes) -> float:
    """Change the order and the places until no move shortens the tour, and return its length."""
    regions, length = regions_of(problem, size), math.inf
    for _ in range(_MOST_PASSES):
        before, length = length, pull_taut(regions, user, place)
        if length >= before * (1 - _LEAST_GAIN):
            break
        _uncross(problem, user, place)
        for stop in range(int(problem.has_fixed_ends), len(user) - int(problem.has_fixed_ends)):
            _reinsert(regions, user, place, stop)
    return length


@subroutine
def pull_taut(regions: Regions, user: Integers, place: Complexes) -> float:
    """Move each stop towards the line between its neighbours, and return the tour's length.

    This is Weiszfeld's iteration, projected on the stop's region.
    """
    problem, size, fixed = regions.problem, len(user), len(regions.problem.ends) // 2
    for _ in range(_SWEEPS):
        for stop in range(fixed, size - fixed):
            before, after = place[stop - 1], place[(stop + 1) % size]
            back, on = _leg(problem, before, place[stop]), _leg(problem, place[stop], after)
            place[stop] = _nearest(
                regions, user[stop], (before * on + after * back) * (1 / (back + on))
            )
    length = 0.0
    for stop in range(fixed, size):
        length += _leg(problem, place[stop - 1], place[stop])
    return length


@inner_loop
def _uncross(problem: Problem, user: Integers, place: Complexes) -> None:
    """Reverse each stretch of stops where that shortens the tour (2-opt)."""
    size = len(user)
    for first in range(1, size):
        for last in range(first + 1, size - int(problem.has_fixed_ends)):
            before, after = place[first - 1], place[(last + 1) % size]
            old = _leg(problem, before, place[first]) + _leg(problem, place[last], after)
            if _leg(problem, before, place[last]) + _leg(problem, place[first], after) < old:
                for turn in range((last - first + 1) // 2):
                    _swap(user, place, first + turn, last - turn)


@subroutine
def _reinsert(regions: Regions, user: Integers, place: Complexes, stop: int) -> None:
    """Move a stop into the leg that reaches its region by the least detour."""
    problem, size = regions.problem, len(user)
    least = _detour(problem, place[stop - 1], place[stop], place[(stop + 1) % size])
    best, best_place = stop, place[stop]
    for end in range(int(problem.has_fixed_ends), size):
        if end not in (stop, (stop + 1) % size):
            origin, leg, trial = place[end - 1], place[end] - place[end - 1], place[stop]
            for _ in range(2):  # Projected on the leg and on the region in turn.
                along = ((trial - origin) * leg.conjugate()).real / max(squared(leg), 1e-18)
                trial = _nearest(regions, user[stop], origin + min(1.0, max(0.0, along)) * leg)
            detour = _detour(problem, origin, trial, place[end])
            if detour < least:
                least, best, best_place = detour, end - (end > stop), trial
    place[stop] = best_place
    while stop != best:
        neighbour = stop + 1 if stop < best else stop - 1
        _swap(user, place, stop, neighbour)
        stop = neighbour


@inner_loop
def _swap(user: Integers, place: Complexes, one: int, other: int) -> None:
    user[one], user[other] = user[other], user[one]
    place[one], place[other] = place[other], place[one]


@inner_loop
def _detour(problem: Problem, before: complex, stop: complex, after: complex) -> float:
    return _leg(problem, before, stop) + _leg(problem, stop, after) - _leg(problem, before, after)


@inner_loop
def _leg(problem: Problem, one: complex, other: complex) -> float:
    """Return a smooth length that is about one move at least, since every stop takes a slot."""
    return math.sqrt(squared(other - one) + problem.step**2 / 2 + 1e-18)


@subroutine
def _nearest(regions: Regions, user: int, target: complex) -> complex:
    """Return the place in a user's region that is nearest to a target."""
    maps = regions.problem.maps
    first, end = maps.wardens.first_row[user], maps.wardens.first_row[user + 1]
    if first == end:
        return target
    discs = Discs(
        regions.centre[first:end], maps.wardens.cost[first:end], maps.squared_height, target
    )
    return nearest_covered(discs, regions.power[user])[1]
