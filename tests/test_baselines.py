import runpy

import pytest

from covertuav.evaluation.metrics import evaluate_plan
from tests.projects import ROOT
from tests.scenarios import random_mission, scenario_of

STATIC = runpy.run_path(ROOT / "workflow/examples/static.py")["best_point"]
CIRCLE = runpy.run_path(ROOT / "workflow/examples/circle.py")["best_circle"]


@pytest.mark.parametrize("seed", range(12))
def test_the_baselines_meet_every_constraint_of_a_mission(seed):
    scenario = random_mission(seed, most_users=4, most_slots=40)
    for plan in STATIC(scenario), CIRCLE(scenario, radii=2):
        assert evaluate_plan(scenario, plan).violations == ()


def test_the_static_place_moves_towards_a_user_of_more_weight():
    place_m = [
        STATIC(scenario_of([[-100, 0], [100, 0]], weights=weights, slot_s=10)).position[0, 0]
        for weights in ([1, 1], [1, 5])
    ]
    assert place_m[1] > abs(place_m[0]) + 10
