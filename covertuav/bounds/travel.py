"""The slots that any plan wastes on its way round the users.

A slot that gives its user the level u = R_k(q)/R_k* loses 1 − u against the hover bound. One part
of that loss is a running cost along the path. The rest is a penalty on the best level that each
user reaches, so that a path cannot avoid the running cost by staying away.
"""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from covertuav.bounds.ceilings import Grid
from covertuav.bounds.held_karp import tour_floor
from covertuav.bounds.lattice import Lattice, at_corners
from covertuav.bounds.running_cost import cost_lattice, efficiency_left
from covertuav.support.arrays import Floats

_LOG_CAPS = math.log(1e-3), math.log(10)
_CAP_SEARCH = {"xatol": 0.15, "maxiter": 9}
# Where a user cannot be served its penalty is infinite. A finite one is safe, and avoids NaN.
_LEAST_LEVEL = 1e-9


def best_cap(grid: Grid) -> tuple[float, float]:
    """Return the cap that suits a grid, and the travel bound on the efficiency that it gives."""
    search = minimize_scalar(
        lambda log_cap: travel_bound(grid, math.exp(log_cap), guess=1.0),
        bounds=_LOG_CAPS,
        method="bounded",
        options=_CAP_SEARCH,
    )
    return math.exp(search.x), float(search.fun)


def travel_bound(grid: Grid, cap: float, guess: float) -> float:
    """Return a ceiling on a plan's efficiency: the share of the hover bound that it reaches.

    It holds for any positive `cap`, the highest running cost of a slot in use, and for any
    positive `guess` at the efficiency. docs/methods/bounds.md calls them c and y₀.
    """
    # A slot in which nobody can be served is lost in full.
    slot_cost, stops = np.ones(grid.ceiling.shape[1:]), []
    for ceiling, peak, share in zip(grid.ceiling, grid.peak, grid.time_share, strict=True):
        running_cost, unit_penalty = split_loss(ceiling / peak, cap)
        np.minimum(slot_cost, running_cost, out=slot_cost, where=ceiling > 0)
        # Each penalty is shared by two legs.
        stops.append(guess * grid.slots * share / 2 * unit_penalty)
    stops += [_only_at(end, grid) for end in grid.ends]
    lattice = cost_lattice(slot_cost, grid.step)
    # Clipping keeps a huge leg from rounding the others away.
    costs = np.minimum(leg_costs(lattice, stops), grid.slots)
    if len(grid.ends):
        # One more stop closes the path into a round trip: it is free from the two ends alone.
        costs = np.pad(costs, (0, 1), constant_values=grid.slots)
        costs[-1, -3:] = costs[-3:, -1] = 0
    return efficiency_left(tour_floor(costs) / grid.slots, guess)


def split_loss(level: Floats, cap: float) -> tuple[Floats, Floats]:
    """Return the running cost f(u) and the penalty p(u), for which f + u·p = 1 − u."""
    running_cost = -cap * np.expm1((level - 1) / cap)
    return running_cost, np.maximum(1 - level - running_cost, 0) / np.maximum(level, _LEAST_LEVEL)


def leg_costs(lattice: Lattice, stops: list[Floats]) -> Floats:
    """Return a floor under the cost of any curve from one stop to another, shape (stop, stop).

    Each stop is given as its penalty if its end of the curve is in a tile, shape (x, y).
    """
    penalties = np.array([at_corners(stop) for stop in stops])
    costs = np.zeros((len(stops), len(stops)))
    for stop in range(1, len(stops)):
        arrival, _ = lattice.spread(penalties[stop])
        costs[stop, :stop] = (arrival + penalties[:stop]).min(axis=1)
    return costs + costs.T


def _only_at(place: Floats, grid: Grid) -> Floats:
    """Return a penalty that is 0 in the tile of a place, and all the slots elsewhere."""
    penalty = np.full(grid.ceiling.shape[1:], float(grid.slots))
    penalty[grid.tile_of(place)] = 0
    return penalty
