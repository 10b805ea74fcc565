import numpy as np
import pytest

from covertuav import model
from covertuav.config.aircraft import Aircraft
from tests.scenarios import scenario_of


def test_the_published_figures_of_the_20_newton_aircraft():
    speed_mps = np.arange(1, 301) / 10
    power_w = model.flight_power(Aircraft(), speed_mps)
    per_metre_j = power_w / speed_mps
    assert model.flight_power(Aircraft(), 0) == pytest.approx(168.49, abs=0.005)
    assert (round(power_w.min(), 1), speed_mps[power_w.argmin()]) == (126.0, 10.2)
    assert (round(per_metre_j.min(), 2), speed_mps[per_metre_j.argmin()]) == (8.83, 18.3)
    assert power_w[-1] == pytest.approx(356.3, abs=0.05)


def test_a_path_pays_for_each_move_and_for_hovering_through_its_last_slot():
    scenario = scenario_of(period_s=6, slot_s=2, max_speed_mps=30)
    energy_j = model.flight_energy(scenario, [[0, 0], [36, 48], [0, 0]])
    assert energy_j == pytest.approx(2 * (2 * 356.3 + 168.49), rel=1e-4)
