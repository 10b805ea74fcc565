import numpy as np
import pytest

import covertuav
from tests.scenarios import MISSION_RATES, mission_case, random_mission, scenario_of


def checked_rate(scenario):
    """Return the rate of a plan that is valid, and between the benchmark and the bound."""
    point = covertuav.solve(scenario)
    assert point.status != "failed", point.reason
    assert covertuav.solve(scenario, "bm").min_rate <= point.min_rate <= point.upper_bound
    return point.min_rate.item()


@pytest.mark.parametrize("case", MISSION_RATES)
def test_reference_missions(case):
    assert checked_rate(mission_case(case)) >= 0.995 * MISSION_RATES[case]


@pytest.mark.parametrize("seed", range(25))
def test_mixtures_of_features(seed):
    checked_rate(random_mission(seed))


@pytest.mark.parametrize(
    "keys",
    [
        {"start": [0, 0], "max_speed_mps": 0},
        {"start": [-717, 0], "end": [717, 0], "power_control": True},
        {"start": [-716, 0], "end": [716, 0], "power_control": True},
        {"start": [0, 0], "period_s": 4},
        {"start": [0, 0], "end": [10, 0], "period_s": 7},
        {"start": [200, 0], "end": [-200, 0], "epsilon": 1},
        {"weights": [1e-6, 1, 1, 1e6]},
        {"power_control": True, "max_an_power_dbm": -40},
        {"users": [[0, 0]], "wardens": [[150, 0]]},
        {"users": [[0, 0]], "wardens": [[150, 0]], "period_s": 2, "start": [0, 0], "end": [5, 0]},
    ],
    ids=str,
)
def test_extreme_missions_get_a_plan(keys):
    assert checked_rate(scenario_of(**keys)) > 0


def test_the_way_from_and_to_far_ends_is_silent():
    scenario = scenario_of(start=[-900, 0], end=[900, 100], period_s=400, max_an_power_dbm=30)
    point = covertuav.solve(scenario)
    assert point.min_rate > 1.02 * covertuav.solve(scenario, "bm").min_rate
    assert point.scheduled_user[[0, -1]].values.tolist() == [-1, -1]
    np.testing.assert_allclose(point.position[[0, -1]], [[-900, 0], [900, 100]], atol=1e-9)
