"""The bound for a UAV of limited speed: the least of several, each strong in another case."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.ndimage import maximum_filter

from covertuav.bounds.ceilings import Grid, ceiling_grid
from covertuav.bounds.half_planes import HalfPlanes
from covertuav.bounds.hover import hover_bound
from covertuav.bounds.perimeter import Perimeter, perimeter_bound
from covertuav.bounds.prices import price_bound
from covertuav.bounds.subgradient import search_multipliers
from covertuav.bounds.timetable import timetable_bound
from covertuav.bounds.tolerance_margins import SLACK
from covertuav.bounds.travel import best_cap, travel_bound
from covertuav.problem.scenario import Scenario

# The most tiles, and the most tiles times users, in each grid. They limit time and memory, whatever
# the layout and the number of slots.
_COARSE_TILES = 3_000, 200_000
_USUAL_TILES = 45_000, 2_000_000
_FINE_TILES = 200_000, 6_000_000
# With more users, each has too few tiles for flying to cost anything.
_MOST_TOUR_USERS = 150

# The constants below affect only how tight the bound is, never whether it holds.
# The size of the tiles makes rates and the path's length look about this much larger than they are.
_RATE_EXCESS, _LENGTH_EXCESS = 0.01, 0.02
# A price bound that exceeds its guess by this share is worth a second search for multipliers.
_DISAPPOINTING = 0.015
# The fine grid raises the time that a bound finds wasted by less than this factor, as a rule.
_REFINING_GAIN = 1.2

#: Returns a ceiling on the efficiency, for any grid of one scenario.
_Bound = Callable[[Grid], float]


def flight_bound(scenario: Scenario) -> float:
    """Return a rate in bit/s/Hz that no plan exceeds, and that is at most the hover bound.

    0 proves that no plan serves every user.
    """
    if not (hover := hover_bound(scenario)):
        return 0.0
    grid = _grid(scenario, *_USUAL_TILES)
    within_reach = timetable_bound if len(grid.ends) else _confinement_bound
    if not (reached := within_reach(grid) / hover):
        return 0.0
    planes = HalfPlanes(grid)
    perimeter = perimeter_bound(planes)
    rough: list[tuple[float, _Bound]] = [
        (reached, lambda fine: within_reach(fine) / hover),
        (perimeter.efficiency, lambda fine: perimeter_bound(HalfPlanes(fine)).efficiency),
    ]
    best = min(_whole_slot_bound(grid) / hover, reached, perimeter.efficiency)
    if scenario.n_users <= _MOST_TOUR_USERS:
        cap, guess = best_cap(_grid(scenario, *_COARSE_TILES))
        travel = partial(travel_bound, cap=cap, guess=guess)
        rough.append((travel(grid), travel))
        best = _priced(planes, perimeter, min(best, rough[-1][0]))
    return hover * min(1, float(_refined(scenario, rough, best)) * (1 + SLACK))


def _priced(planes: HalfPlanes, perimeter: Perimeter, best: float) -> float:
    """Return the lesser of the best efficiency so far and the price bound."""
    curves, estimate = search_multipliers(planes.grid, perimeter)
    if estimate >= best:
        return best
    guess = estimate * (1 + _RATE_EXCESS + _LENGTH_EXCESS * perimeter.elasticity)
    best = min(best, price_bound(planes, curves.on_grid(planes), guess))
    if best > guess * (1 + _DISAPPOINTING):
        # The search's sample has missed some tiles that matter, so it tries a denser sample.
        curves, _ = search_multipliers(planes.grid, perimeter, density=2)
        best = min(best, price_bound(planes, curves.on_grid(planes), guess=best))
    return best


def _refined(scenario: Scenario, rough: list[tuple[float, _Bound]], best: float) -> float:
    """Return the least efficiency, after repeating on the fine grid each bound that may give it."""
    fine = cache(partial(_grid, scenario, *_FINE_TILES))
    for efficiency, bound in sorted(rough, key=lambda pair: pair[0]):
        # A plan of the efficiency y wastes 1/y − 1 slots for each slot of the hover bound.
        if best and (1 / efficiency - 1) * _REFINING_GAIN > 1 / best - 1:
            best = min(best, bound(fine()))
    return best


def _grid(scenario: Scenario, most_tiles: int, most_user_tiles: int) -> Grid:
    return ceiling_grid(scenario, min(most_tiles, most_user_tiles // scenario.n_users))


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
