import numpy as np
import pytest

from covertuav import model
from covertuav.model.covert import noise_demands
from covertuav.model.rate_maps import covert_power, rate_maps
from covertuav.model.uncertainty import RIM_MARGIN
from tests.scenarios import random_mission, scenario_of


def hard_disc(seed):
    """One user from almost on the rim to far away, under a UAV that may be far below the radius."""
    rng = np.random.default_rng(seed)
    radius_m, angle = 10 ** rng.uniform(0, 3), rng.choice([0, rng.uniform(0, 7)])
    distance_m = radius_m * (1 + 10 ** rng.uniform(-3, 1.5))
    scenario = scenario_of(
        [distance_m * np.array([np.cos(angle), np.sin(angle)])],
        wardens=[[0, 0]],
        warden_uncertainty_m=radius_m,
        altitude_m=10 ** rng.uniform(0, 2.5),
        path_loss_exponent=rng.choice([1, 2, 3, rng.uniform(1, 8)]),
    )
    on_axis = np.outer([0, 1, -1, radius_m / distance_m, 0.01], scenario.users[0])
    return scenario, np.vstack([on_axis, rng.normal(0, distance_m, (15, 2))])


def demand_w(scenario, path, spots):
    air_m2 = ((path[:, None] - spots) ** 2).sum(axis=-1) + scenario.altitude_m**2
    ground_m = np.linalg.norm(spots - scenario.users[0], axis=-1)
    return model.cover_ratio(scenario.epsilon) * air_m2 / ground_m**scenario.path_loss_exponent


@pytest.mark.parametrize("seed", range(60))
def test_no_place_in_the_disc_is_worse_than_the_worst_position(seed):
    scenario, path = hard_disc(seed)
    worst = model.worst_warden_position(scenario, path, 0)
    np.testing.assert_allclose(np.linalg.norm(worst, axis=-1), scenario.warden_uncertainty_m)
    power_w = model.least_covert_power(scenario, path)
    np.testing.assert_allclose(power_w, demand_w(scenario, path, worst))

    angles = np.pi * np.linspace(-1, 1, 2001) ** 3 + np.arctan2(*scenario.users[0, ::-1])
    rim = scenario.warden_uncertainty_m * np.column_stack([np.cos(angles), np.sin(angles)])
    sampled_w = demand_w(scenario, path, np.vstack([rim, 0.9 * rim[::20], 0.4 * rim[::20]]))
    assert (sampled_w <= power_w * (1 + 1e-9)).all()


@pytest.mark.parametrize("seed", range(60))
def test_the_two_tables_enclose_the_true_power(seed):
    scenario, path = hard_disc(seed)
    true_w = model.least_covert_power(scenario, path)[:, 0]
    low_w, high_w = (
        np.array([covert_power(maps, 0, *place) for place in path])
        for maps in (rate_maps(scenario, safe=False), rate_maps(scenario))
    )
    assert (low_w <= true_w * (1 + 1e-9)).all()
    assert (true_w <= high_w).all()
    np.testing.assert_allclose(high_w, RIM_MARGIN * low_w)


def test_the_usual_shortcut_spends_45_percent_more_noise():
    scenario = scenario_of([[0, 0]], wardens=[[150, 0]], warden_uncertainty_m=20)
    shortcut_w = model.cover_ratio(0.03) * (170**2 + 100**2) / 130**3
    exact_w = model.least_covert_power(scenario, [0, 0]).item()
    assert shortcut_w / exact_w == pytest.approx(1.45, abs=0.005)


@pytest.mark.parametrize("radius_m", [5, 6])
def test_a_user_in_a_disc_has_no_rate_unless_covertness_is_off(radius_m):
    site = {"wardens": [[3, 4]], "warden_uncertainty_m": radius_m, "power_control": True}
    rate = model.rate_map(scenario_of([[0, 0], [300, 0]], **site), [0, 0])
    assert (rate > 0).tolist() == [False, True]
    assert (model.rate_map(scenario_of([[0, 0], [300, 0]], epsilon=1, **site), [0, 0]) > 0).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_power_for_all_users_agrees_with_that_for_each_sender(seed):
    scenario, rng = random_mission(seed), np.random.default_rng(seed)
    path, sender = rng.uniform(-400, 400, (50, 2)), rng.integers(scenario.n_users, size=50)
    np.testing.assert_allclose(
        model.least_covert_power(scenario, path)[np.arange(50), sender],
        noise_demands(scenario, path, sender).max(axis=1),
    )
