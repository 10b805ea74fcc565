"""The price bound's multipliers in few parameters, which fit any grid.

Φ_kj(h) = β_kj·g_k(U)/U, where U = U_kj(h) is the best level within the reach h. The curve g_k is
the most that a slot of user k is worth, and the weights β_kj split it over the directions.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.half_planes import HalfPlanes
from covertuav.bounds.prices import Multipliers
from covertuav.support.arrays import Floats, Integers

#: log g_k is piecewise linear in log(U/expected level), with these knots.
KNOTS = 0.7 * np.arange(-4, 4)
# A direction with a smaller weight is dropped, which saves time.
_LEAST_WEIGHT = 0.08


class MultiplierCurves(NamedTuple):
    """Each user's curve g_k and weights β_kj.

    Attributes:
        expected_level: The level that each user gets in the perimeter bound.
        log_worth: log g_k at each knot, at most 0, shape (user, knot).
        direction_weight: β, shape (user, direction).
    """

    expected_level: Floats
    log_worth: Floats
    direction_weight: Floats

    def on_grid(self, planes: HalfPlanes) -> Multipliers:
        """Return Φ for each bin of the reach."""
        weight = self.direction_weight
        kept = weight * (weight >= np.minimum(weight.max(axis=1, keepdims=True), _LEAST_WEIGHT))
        weight = kept / kept.sum(axis=1, keepdims=True)
        user, direction = np.nonzero(weight)
        level = planes.level[user, direction]
        rows = zip(np.log(level / self.expected_level[user, None]), user, strict=True)
        log_worth = [np.interp(place, KNOTS, self.log_worth[owner]) for place, owner in rows]
        # Below the first knot, Φ stays constant.
        level = np.maximum(level, self.expected_level[user, None] * math.exp(KNOTS[0]))
        never_rising = np.minimum.accumulate(np.minimum(np.exp(log_worth), 1) / level, axis=1)
        return Multipliers(user, direction, weight[user, direction, None] * never_rising)

    def knot_weights(self, user: Integers, level: Floats) -> Floats:
        """Return the weights that interpolate between the knots, for levels of shape (row, any)."""
        place = np.clip(np.log(level / self.expected_level[user, None]), KNOTS[0], KNOTS[-1])
        return np.maximum(1 - np.abs(place[..., None] - KNOTS) / (KNOTS[1] - KNOTS[0]), 0)


def projected(log_worth: Floats) -> Floats:
    """Return a valid log g: at most 0, and raised wherever g(U)/U would rise with U."""
    log_multiplier = np.minimum(log_worth, 0) - KNOTS
    return np.maximum.accumulate(log_multiplier[:, ::-1], axis=1)[:, ::-1] + KNOTS
