"""The bound for a UAV of limited speed."""

import numpy as np
from scipy.ndimage import maximum_filter

from covertuav.bounds.ceilings import Grid, ceiling_grid
from covertuav.bounds.hover import hover_bound
from covertuav.bounds.lenient import SLACK, lenient_maps, rate_ceilings
from covertuav.bounds.travel import Travel, travel_bound
from covertuav.evaluation.metrics import CLOSURE_TOLERANCE_M
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats

# These two limit time and memory, whatever the layout and the number of slots.
_MOST_CELLS = 150_000
_MOST_USER_CELLS = 2_000_000
# Parameters are chosen on a grid with this many times fewer cells.
_COARSENING = 6
# With more users, each has too few cells for a tour to cost anything.
_MOST_TOUR_USERS = 150
# Cells much smaller than a step gain nothing.
_MOST_CELLS_A_STEP = 16


def flight_bound(scenario: Scenario) -> float:
    """Return a rate in bit/s/Hz that no plan exceeds, and that is at most the hover bound.

    0 proves that no plan serves every user.
    """
    if not (hover := hover_bound(scenario)):
        return 0.0
    maps, peak, slots = lenient_maps(scenario), rate_ceilings(scenario), scenario.n_slots
    # Long enough for the gap that a closed path may leave, and for rounded coordinates.
    step_m = scenario.max_step_m * (1 + SLACK) + CLOSURE_TOLERANCE_M
    cells, finest_m = min(_MOST_CELLS, _MOST_USER_CELLS // len(peak)), step_m / _MOST_CELLS_A_STEP
    fine = ceiling_grid(maps, cells, finest_m)
    bound = min(hover, _whole_slot_bound(peak, slots), _confinement_bound(fine, slots * step_m))
    if not bound or len(peak) > _MOST_TOUR_USERS:
        return bound
    coarse = ceiling_grid(maps, cells // _COARSENING, finest_m)
    return min(bound, travel_bound(Travel(peak, slots, step_m), coarse, fine))


def _whole_slot_bound(peak: Floats, slots: int) -> float:
    """Return the hover bound for slots that cannot be shared.

    To lift a user above a total v takes one slot for each multiple of its peak rate from 0 to v.
    """
    totals = np.outer(peak, np.arange(slots + 1)).ravel()
    totals.partition(slots)
    return float(totals[slots] / slots)


def _confinement_bound(grid: Grid, length_m: float) -> float:
    """Return the best hover bound of any square that could hold a closed path of this length."""
    side = min(int(length_m / 2 / grid.cell_m) + 2, max(grid.ceiling.shape[1:]))
    nearby = maximum_filter(grid.ceiling, size=(1, side, side), mode="constant")
    with np.errstate(divide="ignore"):
        return float(1 / (1 / nearby).sum(axis=0).min())
