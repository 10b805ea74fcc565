"""The bound for a UAV of limited speed: the least of several, each strong in another case."""

import math

import numpy as np
from scipy.ndimage import maximum_filter

from covertuav.bounds.ceilings import Grid, ceiling_grid
from covertuav.bounds.hover import hover_bound
from covertuav.bounds.lenient import SLACK
from covertuav.bounds.travel import best_cap, travel_bound
from covertuav.problem.scenario import Scenario

# These two limit time and memory, whatever the layout and the number of slots.
_MOST_CELLS = 150_000
_MOST_USER_CELLS = 2_000_000
# Parameters are chosen on a grid with this many times fewer cells.
_COARSENING = 6
# With more users, each has too few cells for a tour to cost anything.
_MOST_TOUR_USERS = 150


def flight_bound(scenario: Scenario) -> float:
    """Return a rate in bit/s/Hz that no plan exceeds, and that is at most the hover bound.

    0 proves that no plan serves every user.
    """
    if not (hover := hover_bound(scenario)):
        return 0.0
    cells = min(_MOST_CELLS, _MOST_USER_CELLS // scenario.n_users)
    fine = ceiling_grid(scenario, cells)
    bound = min(hover, _whole_slot_bound(fine), _confinement_bound(fine))
    if not bound or scenario.n_users > _MOST_TOUR_USERS:
        return bound
    cap, efficiency = best_cap(ceiling_grid(scenario, cells // _COARSENING))
    efficiency = min(efficiency, travel_bound(fine, cap, guess=efficiency))
    return min(bound, hover * efficiency * (1 + SLACK))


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
