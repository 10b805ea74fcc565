from dataclasses import replace

import numpy as np
import pytest

import covertuav
from covertuav.schemes.fast.programme import optimise
from tests.scenarios import (
    DEPOT_RATES,
    MISSION_RATES,
    barely_feasible_mission,
    depot_case,
    mission_case,
    random_mission,
    scenario_of,
)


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


@pytest.mark.parametrize("case", DEPOT_RATES)
def test_hard_missions_with_fixed_ends(case):
    assert checked_rate(depot_case(case)) >= 0.99 * DEPOT_RATES[case][0]


def test_power_control_is_searched_coarsely_unless_a_user_needs_less_than_a_slot(monkeypatch):
    tolerances = []

    def noting(problem, mesh, price, tolerance, to_beat):
        tolerances.append(tolerance)
        return optimise(problem, mesh, price, tolerance, to_beat)

    def last_tolerance(**keys):
        covertuav.solve(scenario_of(**keys))
        return tolerances[-1]

    monkeypatch.setattr("covertuav.schemes.fast.whole_slots.optimise", noting)
    fine = last_tolerance()
    assert last_tolerance(power_control=True) > fine
    assert last_tolerance(power_control=True, weights=[1, 1, 1, 500]) == fine


@pytest.mark.parametrize("first_seed", range(0, 200, 50))
@pytest.mark.slow
def test_no_feasible_mission_with_few_slots_is_called_infeasible(first_seed):
    for seed in range(first_seed, first_seed + 50):
        mission, path = barely_feasible_mission(seed)
        assert covertuav.evaluate(covertuav.plan_for_path(mission, path), mission).status == "ok"
        assert covertuav.solve(mission).status == "ok", seed


@pytest.mark.parametrize("case", ["reversed", "one-user", "four-slots"])
def test_swapping_the_ends_changes_no_rate(case):
    mission = depot_case(case)
    swapped = replace(mission, start=mission.end, end=mission.start)
    assert checked_rate(swapped) == pytest.approx(checked_rate(mission), rel=1e-9)
