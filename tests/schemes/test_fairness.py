"""Every scheme's schedule is as good as it claims, with each addition to the model."""

import numpy as np
import pytest

import covertuav
from covertuav.schemes.running import starting_path, starting_paths
from tests.oracles import ADDITIONS, scheduling_lp
from tests.scenarios import scenario_of
from tests.test_baselines import CIRCLE, STATIC


def share_of_lp(scenario, scheme, **settings):
    point = covertuav.solve(scenario, scheme, **settings)
    assert point.status == "ok", point.reason
    return point.min_rate.item() / scheduling_lp(scenario, point.position.values)


def with_slots(addition, slots):
    keys = {"period_s": 240} | ADDITIONS[addition]
    keys["period_s"] *= keys.pop("slot_s", 1)
    return scenario_of(slot_s=keys["period_s"] / slots, **keys)


@pytest.mark.parametrize("addition", ADDITIONS)
@pytest.mark.parametrize("scheme", ["bm", "fast"])
def test_a_schedule_is_near_the_lp_on_its_own_path_with_100_slots_a_user(scheme, addition):
    assert 0.98 <= share_of_lp(with_slots(addition, 400), scheme) <= 1 + 1e-6


@pytest.mark.parametrize("addition", ADDITIONS)
def test_the_baselines_schedules_are_near_the_lp_too(addition):
    scenario = with_slots(addition, 100)
    assert share_of_lp(scenario, STATIC) >= 0.95
    assert share_of_lp(scenario, CIRCLE, radii=2) >= 0.95


@pytest.mark.parametrize("addition", [name for name in ADDITIONS if name != "power control"])
def test_psca_starts_from_a_schedule_near_the_lp(addition):
    scenario = with_slots(addition, 100)
    assert share_of_lp(scenario, "psca", max_iterations=1, starts=["lp"]) >= 0.95


@pytest.mark.parametrize("seed", range(10))
def test_the_benchmark_is_near_the_lp_whatever_the_weights(seed):
    weights = 10 ** np.random.default_rng(seed).uniform(-1, 1, 4)
    assert share_of_lp(scenario_of(weights=weights, slot_s=0.6), "bm") >= 0.98


def test_the_benchmark_with_one_heavy_user():
    point = covertuav.solve(scenario_of(weights=[3, 1, 1, 1]), "bm")
    assert point.min_rate.item() == pytest.approx(1.166, abs=0.004)


def test_equal_weights_change_no_bit_of_a_plan():
    path = starting_path(scenario_of())
    plans = [covertuav.plan_for_path(scenario_of(weights=[w] * 4), path) for w in (1, 0.7)]
    np.testing.assert_array_equal(*(plan.scheduled_user for plan in plans))


@pytest.mark.parametrize("trusted_users", [False, True])
def test_a_warden_costs_the_benchmark_nothing_without_covertness(trusted_users):
    keys = {"epsilon": 1, "period_s": 480, "slot_s": 4}
    watched = scenario_of(wardens=[[205, 0]], trusted_users=trusted_users, **keys)
    rates = [covertuav.solve(each, "bm").min_rate.item() for each in (watched, scenario_of(**keys))]
    assert rates[0] == rates[1] == pytest.approx(3.280, abs=1e-3)


def test_a_lone_user_needs_no_listener_to_share_out_its_time():
    lone = scenario_of([[0, 0]], wardens=[[50, 0]], start=[-60, 0], epsilon=1)
    assert np.median(starting_path(lone), axis=0) == pytest.approx([0, 0])


def test_a_sweep_over_epsilon_does_not_reuse_a_path_at_1():
    scenarios = [scenario_of(wardens=[[205, 0]], epsilon=epsilon) for epsilon in (0.5, 1)]
    np.testing.assert_array_equal(list(starting_paths(scenarios))[1], starting_path(scenarios[1]))
