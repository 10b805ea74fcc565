"""Each bound against an exhaustive search, where it is so nearly exact that a fault would show."""

from functools import cache

import numpy as np
import pytest

from covertuav.bounds import timetable
from covertuav.bounds.ceilings import ceiling_grid
from covertuav.bounds.half_planes import HalfPlanes
from covertuav.bounds.hover import hover_bound
from covertuav.bounds.perimeter import dual_bound, perimeter_bound
from covertuav.bounds.prices import price_bound
from covertuav.bounds.subgradient import search_multipliers
from covertuav.bounds.timetable import timetable_bound
from covertuav.bounds.travel import travel_bound
from tests.bounds.exhaustive import best_rate_on_line
from tests.scenarios import scenario_of

# At this angle the lattice of the bounds measures lengths exactly, so no slack hides a fault.
PAIR = 240 * np.array([[0, 0], [np.cos(np.pi / 8), np.sin(np.pi / 8)]])
SHARP_PEAKS = {"altitude_m": 5, "user_power_dbm": -45}
TIGHT_LIMIT = {"epsilon": 0.03, "altitude_m": 20, "max_an_power_dbm": 5.3}
WEAK_USERS = {"user_power_dbm": -15}
ONE_WAY = {"start": PAIR[0], "end": PAIR[1]}
FAR_USER = {"start": PAIR[0], "weights": [0.15, 1]}
#: The keys of each case, and the number of stops that its search tries.
CASES = {
    "penalties alone": ({"max_speed_mps": 1e-3, "period_s": 8}, 3),
    "both costs": ({"max_speed_mps": 15, "period_s": 20, **WEAK_USERS}, 17),
    "running cost alone": ({"max_speed_mps": 30, "period_s": 22, **SHARP_PEAKS}, 9),
    "long moves": ({"max_speed_mps": 120, "period_s": 6, **SHARP_PEAKS}, 3),
    "one move": ({"max_speed_mps": 240, "period_s": 6, **SHARP_PEAKS}, 2),
    "idle slots": ({"max_speed_mps": 30, "period_s": 21, **TIGHT_LIMIT}, 9),
    "short reach": ({"max_speed_mps": 7.5, "period_s": 14, **WEAK_USERS}, 33),
    "weights": ({"max_speed_mps": 30, "period_s": 23, "weights": [1, 2], **SHARP_PEAKS}, 9),
    "one way": ({"max_speed_mps": 30, "period_s": 15, **ONE_WAY, **SHARP_PEAKS}, 9),
    "just in time": ({"max_speed_mps": 20, "period_s": 13, **ONE_WAY, **WEAK_USERS}, 13),
    "depot": ({"max_speed_mps": 15, "period_s": 15, "start": PAIR[0], **WEAK_USERS}, 17),
    "far user": ({"max_speed_mps": 15, "period_s": 25, **FAR_USER, **WEAK_USERS}, 17),
}


@cache
def solved(name):
    """Return the efficiency of the best plan, and a grid."""
    keys, stops = CASES[name]
    scenario = scenario_of(PAIR, **{"epsilon": 1} | keys)
    return best_rate_on_line(scenario, stops) / hover_bound(scenario), ceiling_grid(scenario, 4000)


@cache
def by_travel(name):
    best, grid = solved(name)
    guesses = best / 2, best, 2 * best
    return min(travel_bound(grid, cap, guess) for cap in (1e-4, 0.3, 10) for guess in guesses)


@cache
def by_perimeter(name):
    planes, rng = HalfPlanes(solved(name)[1]), np.random.default_rng(0)
    found = perimeter_bound(planes)
    at_random = rng.exponential(1, (20, 33)) * np.geomspace(1e-5, 0.1, 20)[:, None]
    others = (dual_bound(planes, found.direction_weight, each) for each in at_random)
    return min(found.efficiency, *others)


@cache
def by_prices(name):
    best, grid = solved(name)
    planes = HalfPlanes(grid)
    multipliers = search_multipliers(grid, perimeter_bound(planes))[0].on_grid(planes)
    return min(price_bound(planes, multipliers, guess) for guess in (best / 2, best, 1.1 * best, 2))


@pytest.mark.parametrize("bound", [by_travel, by_perimeter, by_prices])
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_no_choice_of_parameters_takes_a_bound_below_the_search(name, bound):
    assert solved(name)[0] <= bound(name)


@pytest.mark.parametrize(
    ("bound", "name", "share"),
    [
        (by_travel, "penalties alone", 0.99),
        (by_travel, "one move", 0.99),
        (by_travel, "running cost alone", 0.78),
        (by_travel, "long moves", 0.8),
        (by_travel, "idle slots", 0.8),
        (by_travel, "weights", 0.8),
        (by_travel, "one way", 0.85),
        (by_perimeter, "penalties alone", 0.98),
        (by_perimeter, "short reach", 0.85),
        (by_prices, "idle slots", 0.8),
        (by_prices, "one way", 0.78),
    ],
)
def test_the_search_comes_close_enough_to_expose_a_fault(bound, name, share):
    assert solved(name)[0] >= share * bound(name)


def by_timetable(grid):
    return timetable_bound(grid) * (1 / grid.peak).sum()


@pytest.mark.parametrize("groups", [300, 4])
@pytest.mark.parametrize("name", ["one way", "just in time", "depot", "far user"])
def test_the_timetable_bound_stays_above_the_search(name, groups, monkeypatch):
    monkeypatch.setattr(timetable, "_MOST_GROUPS", groups)
    best, grid = solved(name)
    assert best <= by_timetable(grid)


def test_the_search_exposes_a_timetable_that_is_a_little_too_tight():
    best, grid = solved("far user")
    assert by_timetable(grid._replace(step=0.95 * grid.step)) < best
