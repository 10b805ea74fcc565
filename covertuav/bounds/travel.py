"""The slots that any plan wastes on its way round the users.

A slot that gives its user the level u = R_k(q)/R_k* loses 1 − u against the hover bound. One part
of that loss is charged to the path, as a toll. The rest is charged as a fee on the best level that
each user reaches, so that a path cannot dodge the toll by staying away.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize_scalar

from covertuav.bounds.ceilings import Grid
from covertuav.bounds.held_karp import tour_floor
from covertuav.bounds.legs import leg_costs
from covertuav.bounds.lenient import SLACK
from covertuav.support.arrays import Booleans, Floats

_LOG_CAPS = math.log(1e-3), math.log(10)
_CAP_SEARCH = {"xatol": 0.15, "maxiter": 9}
# Where a user cannot be served its fee is infinite. A finite one is safe, and avoids NaN.
_LEAST_LEVEL = 1e-9


class Travel(NamedTuple):
    """A closed path of `slots` moves of at most `step_m`, and ceilings `peak` on each R_k*."""

    peak: Floats
    slots: int
    step_m: float


def travel_bound(travel: Travel, coarse: Grid, fine: Grid) -> float:
    """Return a bound in bit/s/Hz. The cap is chosen on the coarse grid, and kept for the fine."""
    search = minimize_scalar(
        lambda log_cap: efficiency_bound(travel, coarse, math.exp(log_cap), guess=1.0),
        bounds=_LOG_CAPS,
        method="bounded",
        options=_CAP_SEARCH,
    )
    efficiency = efficiency_bound(travel, fine, math.exp(search.x), guess=search.fun)
    return float(min(efficiency, search.fun) / (1 / travel.peak).sum() * (1 + SLACK))


def efficiency_bound(travel: Travel, grid: Grid, cap: float, guess: float) -> float:
    """Return a ceiling on the share of the hover bound that a plan reaches.

    It holds for any positive `cap`, which is the most toll that a slot in use pays, and for any
    positive `guess` at that share. docs/bounds.md calls them c and y₀.
    """
    peak, slots = travel.peak[:, None, None], travel.slots
    level = np.minimum(grid.ceiling / peak, 1)
    charge, unit_fee = split_loss(level, cap)
    # A slot in which nobody can be served is lost in full.
    slot_toll = np.where(level > 0, charge, 1).min(axis=0)
    step_cells = travel.step_m / grid.cell_m
    toll = minimum_filter(slot_toll, footprint=_within(step_cells / 2), mode="nearest") / step_cells
    needed_slots = guess * slots / peak / (1 / peak).sum()
    fee = needed_slots * unit_fee
    # Each fee is shared by two legs. Clipping keeps a huge leg from rounding the others away.
    lost_slots = tour_floor(np.minimum(leg_costs(toll, fee / 2), slots))
    return efficiency_left(lost_slots / slots, guess)


def split_loss(level: Floats, cap: float) -> tuple[Floats, Floats]:
    """Split a slot's loss 1 − u into the toll f(u) and u times the fee p(u). Both fall with u."""
    toll = -cap * np.expm1((level - 1) / cap)
    return toll, np.maximum(1 - level - toll, 0) / np.maximum(level, _LEAST_LEVEL)


def efficiency_left(loss: float, guess: float) -> float:
    """Return the largest y with 1 − y ≥ loss·min(1, y/guess), for fees that assumed y = guess."""
    return max(1 - loss, guess / (guess + loss))


def _within(radius: float) -> Booleans:
    """Return a mask of the cells that come within `radius` cell sides of the middle cell."""
    reach = int(radius) + 1
    gap = np.maximum(np.abs(np.arange(-reach, reach + 1)) - 1, 0)
    return np.hypot(gap[:, None], gap) <= radius
