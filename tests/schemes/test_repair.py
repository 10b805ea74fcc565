import numpy as np
import pytest

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.schemes.benchmark import solve_benchmark
from covertuav.schemes.centring import centred, uncentred
from covertuav.schemes.repair import flyable_path
from covertuav.schemes.shaf import shaf_path
from tests.scenarios import mission_case, scenario_of


@pytest.mark.parametrize("end", [[0, 0], [700, 100], [1380, 0]])
def test_a_path_shrinks_no_more_than_the_speed_limit_demands(end):
    scenario = scenario_of(start=[0, 0], end=end, slot_s=10)
    path = flyable_path(scenario, np.random.default_rng(0).normal(0, 200, (24, 2)))
    np.testing.assert_allclose(path[[0, -1]], [[0, 0], end], atol=1e-9)
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() == pytest.approx(60, rel=1e-12)


def test_a_mission_keeps_its_plan_far_from_the_origin():
    near, offset = mission_case("all-together"), np.array([691_234.5, 5_334_567.25])
    moved = {name: getattr(near, name) + offset for name in ("users", "wardens", "start", "end")}
    far = scenario_of(weights=near.weights, **moved, **near.parameters.model_dump())
    rates = []
    for scenario in near, far:
        plan = solve_benchmark(centred(scenario), shaf_path(centred(scenario))).plan
        rates.append(evaluate_plan(scenario, uncentred(scenario, plan)).min_rate)
    assert rates[1] == pytest.approx(rates[0], rel=1e-8)
