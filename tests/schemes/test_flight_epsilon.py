from dataclasses import replace

import numpy as np
import pytest

import covertuav
from tests.projects import COVERTUAV, run
from tests.scenarios import random_mission


def with_keys(scenario, **keys):
    return replace(scenario, parameters=scenario.parameters.model_copy(update=keys))


def planned(scenario, target, scheme="fast"):
    epsilon = covertuav.epsilon_for_flight(scenario, target, scheme)
    assert epsilon <= scenario.epsilon
    return covertuav.solve(with_keys(scenario, epsilon=epsilon), scheme)


@pytest.mark.parametrize("epsilon", [0.03, 1])
def test_the_papers_case_spends_nearly_all_that_the_target_allows(epsilon):
    point = planned(covertuav.make_scenario(power_control=True, epsilon=epsilon), 0.1)
    assert 0.9 <= point.flight_detection_error <= 0.903
    assert point.min_rate >= 0.56


@pytest.mark.parametrize("seed", range(6))
def test_a_missions_plan_meets_the_target(seed):
    point = planned(with_keys(random_mission(seed), power_control=True), 0.05, "bm")
    assert point.status == "ok"
    assert 0.95 <= point.flight_detection_error <= 0.952


def test_an_epsilon_that_is_enough_is_kept():
    scenario = covertuav.make_scenario(slot_s=20, epsilon=0.012345)
    assert covertuav.epsilon_for_flight(scenario, 0.5) == 0.012345


def test_a_scheme_that_is_not_monotonic_still_meets_the_target():
    def erratic(scenario):
        wish = scenario.epsilon * np.random.default_rng(hash(scenario.epsilon)).uniform(0.2, 1)
        return covertuav.plan_for_path(with_keys(scenario, epsilon=wish), np.zeros((24, 2)))

    for target in (0.01, 0.03, 0.1):
        point = planned(covertuav.make_scenario(slot_s=10, power_control=True), target, erratic)
        assert 1 - target <= point.flight_detection_error < 1 - target / 6


@pytest.mark.parametrize(
    ("keys", "target", "words"),
    [
        ({}, 0.1, "at least 0.9.*Set power_control"),
        ({"users": [[0, 0], [20, 0]]}, 0.1, "even at epsilon = 0.03.*set power_control"),
        ({"power_control": True}, 1e-14, "can hardly be lower"),
        *(({}, target, "above 0 and at most 1") for target in (0, 1.5, float("nan"), "0.1")),
    ],
)
def test_a_target_that_cannot_be_met_is_explained(keys, target, words):
    with pytest.raises(covertuav.InputError, match=words):
        covertuav.epsilon_for_flight(covertuav.make_scenario(**keys), target, "bm")


def test_the_command_stores_an_ordinary_point_and_names_its_epsilon(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "scenario: {power_control: true, slot_s: 10, max_an_power_dbm: 20}"
    )
    words = ["solve", "a.yaml", "--bound", "hover", "--flight-epsilon", "0.1", "-o", "a.nc"]
    printed = run(tmp_path, COVERTUAV, *words)
    point = covertuav.load(tmp_path / "a.nc")
    assert f"epsilon = {point.epsilon}. The upper bound is for that epsilon." in printed
    assert "judges one slot" in printed
    assert printed.partition("flight_detection_error")[2].split()[0] == "0.9"
    assert "the schedule and the powers were chosen anew" in printed
    again = covertuav.evaluate(point)
    assert again.min_rate == point.min_rate
    assert again.flight_detection_error == point.flight_detection_error >= 0.9
