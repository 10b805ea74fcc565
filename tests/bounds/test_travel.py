from functools import cache

import numpy as np
import pytest

from covertuav.bounds.ceilings import ceiling_grid
from covertuav.bounds.hover import hover_bound
from covertuav.bounds.tolls import efficiency_left
from covertuav.bounds.travel import split_loss, travel_bound
from tests.bounds.exhaustive import best_rate_on_line
from tests.scenarios import scenario_of

# At this angle the lattice of the bound measures lengths exactly, so no slack hides a fault.
PAIR = 240 * np.array([[0, 0], [np.cos(np.pi / 8), np.sin(np.pi / 8)]])
SHARP_PEAKS = {"altitude_m": 5, "user_power_dbm": -45}
TIGHT_LIMIT = {"epsilon": 0.03, "altitude_m": 20, "max_an_power_dbm": 5.3}
#: Each makes the bound nearly exact in another way: keys, stops, and the share of it reached.
CASES = {
    "fees alone": ({"max_speed_mps": 1e-3, "period_s": 8}, 3, 0.99),
    "fees and tolls": ({"max_speed_mps": 15, "period_s": 20, "user_power_dbm": -15}, 17, 0.75),
    "tolls alone": ({"max_speed_mps": 30, "period_s": 22, **SHARP_PEAKS}, 9, 0.75),
    "long moves": ({"max_speed_mps": 120, "period_s": 6, **SHARP_PEAKS}, 3, 0.8),
    "one move": ({"max_speed_mps": 240, "period_s": 6, **SHARP_PEAKS}, 2, 0.99),
    "idle slots": ({"max_speed_mps": 30, "period_s": 21, **TIGHT_LIMIT}, 9, 0.8),
}


@cache
def shares(name):
    """Return the best plan's share of the hover bound, and the bounds on it for many settings."""
    keys, stops, _ = CASES[name]
    scenario = scenario_of(PAIR, **{"epsilon": 1} | keys)
    best = best_rate_on_line(scenario, stops) / hover_bound(scenario)
    grid = ceiling_grid(scenario, 4000)
    return best, [
        travel_bound(grid, cap, guess)
        for cap in (1e-4, 0.3, 10)
        for guess in (best / 2, best, 2 * best)
    ]


@pytest.mark.parametrize("name", CASES)
def test_no_cap_or_guess_takes_the_bound_below_an_exhaustive_search(name):
    best, bounds = shares(name)
    assert best <= min(bounds)


@pytest.mark.parametrize("name", CASES)
def test_the_search_comes_close_enough_to_expose_a_fault(name):
    best, bounds = shares(name)
    assert best >= CASES[name][-1] * min(bounds)


@pytest.mark.parametrize("cap", [1e-3, 0.3, 10])
def test_toll_and_fee_charge_each_loss_once_and_fall_with_the_level(cap):
    level = np.linspace(0.01, 1, 100)
    toll, fee = split_loss(level, cap)
    assert toll + level * fee == pytest.approx(1 - level)
    assert toll[-1] == fee[-1] == 0
    assert max(np.diff(toll).max(), np.diff(fee).max()) <= 0


@pytest.mark.parametrize("guess", [0.1, 0.6, 1])
@pytest.mark.parametrize("loss", [0, 0.2, 0.7, 3])
def test_a_wrong_guess_excludes_no_efficiency_that_the_loss_allows(loss, guess):
    efficiency = np.linspace(0, 1, 10_001)
    allowed = efficiency[1 - efficiency >= loss * np.minimum(1, efficiency / guess)]
    assert efficiency_left(loss, guess) == pytest.approx(allowed.max(), abs=2e-4)
