"""The bound for a UAV of limited speed: the least of several, each strong in another case."""

import numpy as np
from scipy.ndimage import maximum_filter

from covertuav.bounds.ceilings import Grid, ceiling_grid
from covertuav.bounds.half_planes import HalfPlanes
from covertuav.bounds.hover import hover_bound
from covertuav.bounds.perimeter import perimeter_bound
from covertuav.bounds.prices import price_bound
from covertuav.bounds.subgradient import search_multipliers
from covertuav.bounds.timetable import timetable_bound
from covertuav.bounds.tolerance_margins import SLACK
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

# The constants below affect only how tight the bound is, never whether it holds.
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
    within_reach = timetable_bound(fine) if len(fine.ends) else _confinement_bound(fine)
    bound = min(hover, _whole_slot_bound(fine), within_reach)
    return bound and min(bound, hover * _efficiency_bound(scenario, fine, bound / hover))


def _efficiency_bound(scenario: Scenario, fine: Grid, to_beat: float) -> float:
    """Return the least of the perimeter, price and travel bounds, as a share of the hover bound."""
    finest = _grid(scenario, *_PERIMETER_CELLS)
    perimeter = perimeter_bound(HalfPlanes(finest))
    best = perimeter.efficiency
    if scenario.n_users <= _MOST_TOUR_USERS:
        cap, rough = best_cap(_grid(scenario, *_CAP_CELLS))
        best = min(best, rough)
        curves, estimate = search_multipliers(finest, perimeter)
        if estimate < min(best, to_beat):
            guess = estimate * (1 + _RATE_EXCESS + _LENGTH_EXCESS * perimeter.elasticity)
            planes = HalfPlanes(_grid(scenario, *_PRICE_CELLS))
            best = min(best, price_bound(planes, curves.on_grid(planes), guess))
        if (1 - rough) * _REFINING_GAIN >= 1 - min(best, to_beat):
            best = min(best, travel_bound(fine, cap, guess=rough))
    return float(best) * (1 + SLACK)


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
    """Return the hover bound of the best square that could hold a closed path."""
    side = min(int(grid.slots * grid.step / 2) + 2, max(grid.ceiling.shape[1:]))
    nearby = maximum_filter(grid.ceiling, size=(1, side, side), mode="constant")
    with np.errstate(divide="ignore"):
        return float(1 / (1 / nearby).sum(axis=0).min())
