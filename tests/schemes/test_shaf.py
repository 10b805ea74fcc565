import numpy as np
import pytest

from covertuav.schemes.shaf import nearest_neighbour_tour, shaf_path
from tests.scenarios import random_scenario, scenario_of


def distance_to_users(scenario):
    return np.linalg.norm(shaf_path(scenario)[:, None] - scenario.users, axis=2)


@pytest.mark.parametrize("seed", range(20))
def test_the_path_is_closed_and_obeys_the_speed_limit(seed):
    scenario = random_scenario(seed)
    path = shaf_path(scenario)
    assert path.shape == (scenario.n_slots, 2)
    np.testing.assert_allclose(path[0], path[-1], atol=1e-9)
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() <= scenario.max_step_m * (1 + 1e-9)


def test_hover_times_are_in_proportion_to_the_inverse_distance_to_the_nearest_user():
    scenario = scenario_of([[0, 0], [100, 0], [400, 0]], period_s=5000)
    slots = (distance_to_users(scenario) < 1e-9).sum(axis=0)
    np.testing.assert_allclose(slots / slots.sum(), np.array([3, 3, 1]) / 7, atol=1e-3)


def test_a_short_period_scales_the_tour_towards_the_centre():
    scenario = scenario_of(period_s=60)
    scale = 59 * 6 / (4 * np.hypot(200, 120))
    x_m, y_m = np.abs(shaf_path(scenario)).T
    np.testing.assert_allclose(x_m / 200 + y_m / 120, scale)


def test_every_starting_user_is_tried():
    scenario = scenario_of([[0, 0], [10, 0], [-11, 0], [33, 0], [-80, 0]])
    stops = scenario.users[nearest_neighbour_tour(scenario.user_distance_m), 0]
    assert np.abs(stops - np.roll(stops, 1)).sum() == 2 * 113


def test_an_open_tour_runs_from_the_start_to_the_end_and_hovers_by_weight():
    users, weights = [[200, 0], [0, 0], [100, 0]], [3, 1, 2]
    scenario = scenario_of(users, weights=weights, start=[-50, 0], end=[260, 0], period_s=5000)
    path = shaf_path(scenario)
    assert path[[0, -1], 0].tolist() == [-50, 260]
    assert (np.diff(path[:, 0]) >= 0).all()
    slots = (distance_to_users(scenario) < 1e-9).sum(axis=0)
    np.testing.assert_allclose(slots / slots.sum(), np.array(weights) / 6, atol=1e-3)


@pytest.mark.parametrize("end", [[-300, 0], [0, 0], [54, 0]])
def test_a_short_period_draws_an_open_tour_towards_the_direct_flight(end):
    path = shaf_path(scenario_of(start=[-300, 0], end=end, period_s=60))
    np.testing.assert_allclose(path[[0, -1]], [[-300, 0], end], atol=1e-9)
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() == pytest.approx(6, rel=1e-9)
