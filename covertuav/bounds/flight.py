"""The bound for a UAV of limited speed: the least of several, each strong in another case."""

import math

import numpy as np
from scipy.ndimage import maximum_filter

from covertuav.bounds.bidding import search_bids
from covertuav.bounds.ceilings import Grid, ceiling_grid
from covertuav.bounds.half_planes import HalfPlanes
from covertuav.bounds.hover import hover_bound
from covertuav.bounds.lenient import SLACK
from covertuav.bounds.perimeter import perimeter_bound
from covertuav.bounds.prices import price_bound
from covertuav.bounds.travel import best_cap, travel_bound
from covertuav.problem.scenario import Scenario

# The most cells, and the most cells times users, in the grid for each job. They limit time and
# memory, whatever the layout and the number of slots.
_TRAVEL_CELLS = 150_000, 2_000_000
_CAP_CELLS = 12_000, 200_000
_PERIMETER_CELLS = 200_000, 6_000_000
_PRICE_CELLS = 45_000, 2_000_000
# With more users, each has too few cells for flying to cost anything.
_MOST_TOUR_USERS = 150

# The rest only decides which bounds are worth their time.
# If the cheap bounds find a smaller loss than this, time is ample and prices add little.
_AMPLE_LOSS = 0.02
# The size of the cells makes rates and the path's length look about this much larger than they are.
_RATE_EXCESS, _LENGTH_EXCESS = 0.02, 0.03
# A fine grid raises the loss that the travel bound finds by less than this factor, as a rule.
_REFINING_GAIN = 1.4


def flight_bound(scenario: Scenario) -> float:
    """Return a rate in bit/s/Hz that no plan exceeds, and that is at most the hover bound.

    0 proves that no plan serves every user.
    """
    if not (hover := hover_bound(scenario)):
        return 0.0
    fine = _grid(scenario, *_TRAVEL_CELLS)
    bound = min(hover, _whole_slot_bound(fine), _confinement_bound(fine))
    return bound and min(bound, hover * _efficiency_bound(scenario, fine) * (1 + SLACK))


def _efficiency_bound(scenario: Scenario, fine: Grid) -> float:
    """Return the least of the perimeter, price and travel bounds, as a share of the hover bound."""
    finest = _grid(scenario, *_PERIMETER_CELLS)
    perimeter = perimeter_bound(HalfPlanes(finest))
    if scenario.n_users > _MOST_TOUR_USERS:
        return perimeter.efficiency
    cap, rough = best_cap(_grid(scenario, *_CAP_CELLS))
    best = min(perimeter.efficiency, rough)
    if 1 - best > _AMPLE_LOSS:
        bids, estimate = search_bids(finest, perimeter)
        guess = estimate * (1 + _RATE_EXCESS + _LENGTH_EXCESS * perimeter.elasticity)
        if guess < best:
            planes = HalfPlanes(_grid(scenario, *_PRICE_CELLS))
            best = min(best, price_bound(planes, bids.tariffs(planes), guess))
    if (1 - rough) * _REFINING_GAIN >= 1 - best:
        best = min(best, travel_bound(fine, cap, guess=rough))
    return float(best)


def _grid(scenario: Scenario, most_cells: int, most_user_cells: int) -> Grid:
    return ceiling_grid(scenario, min(most_cells, most_user_cells // scenario.n_users))


def _whole_slot_bound(grid: Grid) -> float:
    """Return the hover bound for slots that cannot be shared.

    To lift a user above a total v takes one slot for each multiple of its peak rate from 0 to v.
    """
    totals = np.outer(grid.peak, np.arange(grid.slots + 1)).ravel()
    totals.partition(grid.slots)
    return float(totals[grid.slots] / grid.slots)


def _confinement_bound(grid: Grid) -> float:
    """Return the hover bound of the best region that could hold the whole path."""
    length = grid.slots * grid.step
    if len(grid.ends):
        # The path stays within an ellipse whose foci are its ends.
        via_cell = sum(np.linalg.norm(grid.middles - end, axis=-1) for end in grid.ends)
        nearby = grid.ceiling[:, via_cell <= length + math.sqrt(2)].max(axis=1)
    else:
        side = min(int(length / 2) + 2, max(grid.ceiling.shape[1:]))
        nearby = maximum_filter(grid.ceiling, size=(1, side, side), mode="constant")
    with np.errstate(divide="ignore"):
        return float(1 / (1 / nearby).sum(axis=0).min())
