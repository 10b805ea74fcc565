"""The perimeter bound: a short path cannot reach far in every direction.

A linear programme finds the reaches at which the users need the least time. The bound is then
recomputed from its multipliers, so it does not rest on the solver's accuracy.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from covertuav.bounds.half_planes import DIRECTIONS, HalfPlanes
from covertuav.support.arrays import Floats

# The programme knows each curve of time against reach by tangents with these slopes, given as the
# change in time across the whole grid. Each round adds each curve's most violated tangent.
_SLOPES = np.geomspace(0.05, 1e6, 72)
_STEERING_BINS = 400
_MOST_ROUNDS = 40
_ROUND_TOLERANCE = 1e-3


class Perimeter(NamedTuple):
    """The perimeter bound, and the solution behind it.

    Attributes:
        efficiency: A ceiling on the share of the hover bound that a plan reaches.
        reach: The best reach in each direction.
        level: The level that each user then gets.
        direction_weight: β, the share of a user's loss due to each direction, by (user, direction).
        elasticity: The relative rise of the bound for a relative rise of the path's length.
    """

    efficiency: float
    reach: Floats
    level: Floats
    direction_weight: Floats
    elasticity: float


def perimeter_bound(planes: HalfPlanes) -> Perimeter:
    """Return the best bound that the length of the path gives, ignoring time spent in flight."""
    share, (users, directions, _) = planes.grid.time_share, planes.level.shape
    shape_rows, shape_limits = _shape_constraints(planes)
    slopes = _SLOPES / np.ptp(planes.edges)
    # The time 1/level is at least intercept − slope·reach, shape (user, direction, slope).
    # These only steer the search, so every few bins are enough.
    some = np.s_[:: max(1, len(planes.edges) // _STEERING_BINS)]
    rises = np.outer(slopes, planes.edges[:-1][some])
    intercepts = np.array([(1 / each[:, None, some] + rises).min(axis=-1) for each in planes.level])
    ranges = [(planes.edges[first], planes.edges[-1]) for first in planes.first_bin]
    found = Perimeter(1.0, np.zeros(directions), np.ones(users), np.zeros((users, directions)), 0.0)
    user, direction, slope = np.empty((3, 0), int)

    for _ in range(_MOST_ROUNDS):
        # The variables are the reaches and then the users' times.
        tangent_rows = -np.hstack(
            [np.eye(directions)[direction] * slopes[slope, None], np.eye(users)[user]]
        )
        result = linprog(
            np.append(np.zeros(directions), share),
            np.vstack([np.pad(shape_rows, ((0, 0), (0, users))), tangent_rows]),
            np.append(shape_limits, -intercepts[user, direction, slope]),
            bounds=ranges + [(1, None)] * users,
        )
        if not result.success:
            break
        reach, time = np.split(result.x, [directions])
        multipliers = -result.ineqlin.marginals.clip(max=0)
        shape_multipliers, tangent_multipliers = np.split(multipliers, [len(shape_limits)])
        weight = np.zeros((users, directions))
        np.add.at(weight, (user, direction), tangent_multipliers / share[user])
        weight /= np.maximum(weight.sum(axis=1, keepdims=True), 1)
        efficiency = min(found.efficiency, dual_bound(planes, weight, shape_multipliers))
        elasticity = shape_multipliers[0] * shape_limits[0] / result.fun
        found = Perimeter(efficiency, reach, 1 / time, weight, elasticity)

        needed = intercepts - np.outer(reach, slopes)
        short = np.nonzero(needed.max(axis=2) > time[:, None] * (1 + _ROUND_TOLERANCE))
        if not len(short[0]):
            break
        added = *short, needed[short].argmax(axis=1)
        user, direction, slope = np.hstack([(user, direction, slope), added])
    return found


def dual_bound(planes: HalfPlanes, weight: Floats, shape_multipliers: Floats) -> float:
    """Return the bound for any weights β ≥ 0 with Σ_j β_kj ≤ 1, and any multipliers ν ≥ 0."""
    rows, limits = _shape_constraints(planes)
    extra_time = np.einsum("k,kj,kjb->jb", planes.grid.time_share, weight, 1 / planes.level - 1)
    at_edges = np.outer(shape_multipliers @ rows, planes.edges)
    cost = extra_time + np.minimum(at_edges[:, :-1], at_edges[:, 1:])
    least = sum(by_bin[first:].min() for by_bin, first in zip(cost, planes.first_bin, strict=True))
    return float(1 / (1 + max(0, least - shape_multipliers @ limits)))


def _shape_constraints(planes: HalfPlanes) -> tuple[Floats, Floats]:
    """Return A and b of A·h ≤ b, which the reaches h of any path obey.

    The first row is Cauchy's formula for the perimeter of the path's convex hull. The others say
    that a path cannot reach far in one direction and in neither of its neighbours.
    """
    grid, count = planes.grid, len(DIRECTIONS)
    own = np.eye(count)
    convex = 2 * math.cos(2 * math.pi / count) * own - np.roll(own, 1, 0) - np.roll(own, -1, 0)
    length = (grid.slots - 1) * grid.step + grid.way_back
    rows = np.vstack([np.full(count, 2 * math.sin(math.pi / count)), convex])
    return rows, np.append(length, np.zeros(count))
