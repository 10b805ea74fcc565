"""The shipped baselines are as good as their kind of path allows."""

import runpy

import numpy as np
import pytest

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model import least_covert_power
from tests.oracles import ADDITIONS, best_circle_rate, best_static_rate
from tests.projects import ROOT
from tests.scenarios import random_mission, scenario_of

STATIC = runpy.run_path(ROOT / "workflow/examples/static.py")["best_point"]
CIRCLE = runpy.run_path(ROOT / "workflow/examples/circle.py")["best_circle"]


def rate(baseline, scenario):
    return evaluate_plan(scenario, baseline(scenario)).min_rate


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_the_baselines_meet_every_constraint_of_a_mission(seed):
    scenario = random_mission(seed, most_users=3, most_slots=24)
    for plan in STATIC(scenario), CIRCLE(scenario, radii=2):
        assert evaluate_plan(scenario, plan).violations == ()


@pytest.mark.parametrize("keys", [{"max_speed_mps": 0}, {"end": [-46, 0]}, {"end": [-300, 0]}])
def test_the_baselines_cope_with_no_time_to_spare(keys):
    scenario = scenario_of(**{"start": [-400, 0], "period_s": 60, "power_control": True} | keys)
    assert rate(STATIC, scenario) > 0 < rate(CIRCLE, scenario)


@pytest.mark.parametrize("addition", ADDITIONS)
@pytest.mark.slow
def test_each_baseline_is_near_brute_force_with_each_addition(addition):
    scenario = scenario_of(**{"slot_s": 4} | ADDITIONS[addition])
    assert rate(STATIC, scenario) >= 0.97 * best_static_rate(scenario, points=12) > 0
    assert rate(CIRCLE, scenario) >= 0.97 * best_circle_rate(scenario, radii=50) > 0


def test_the_circle_leaves_the_depot_when_only_a_small_one_fits():
    assert rate(CIRCLE, scenario_of(start=[-400, 0], period_s=140, slot_s=2)) >= 1.129


def test_the_static_place_counts_what_is_sent_on_the_way():
    scenario = scenario_of([[-200, 0], [200, 0], [260, 150]], start=[-300, 0], slot_s=4)
    assert rate(STATIC, scenario) >= 0.97 * best_static_rate(scenario, points=20)


def test_the_static_place_is_found_in_a_covert_region_of_under_a_metre():
    users = [[0, 0], [310, 20], [130, 270]]
    spots = np.mgrid[100:200:0.25, 50:150:0.25].reshape(2, -1).T
    least_w = least_covert_power(scenario_of(users), spots).max(axis=1).min()
    limit_dbm = 30 + 10 * np.log10(1.001 * least_w)
    assert rate(STATIC, scenario_of(users, max_an_power_dbm=limit_dbm, slot_s=10)) > 0
