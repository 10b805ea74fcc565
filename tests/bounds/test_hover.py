from dataclasses import replace

import numpy as np
import pytest

from covertuav.bounds.hover import hover_bound
from tests.scenarios import EXPECTED, random_mission, reference_case, scenario_of


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_of_wu_zeng_and_zhang_comes_out_for_any_layout(seed):
    users = np.random.default_rng(seed).uniform(-1000, 1000, (6, 2))
    scenario = scenario_of(users, epsilon=1, user_power_dbm=20)
    assert hover_bound(scenario) == pytest.approx(1.6612, abs=5e-5)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_reference_values_come_out(name):
    expected = EXPECTED[name]["hover_bound"]
    assert hover_bound(reference_case(name)) == pytest.approx(expected, abs=1e-4)


def test_users_too_close_to_hide_from_each_other_give_zero():
    assert hover_bound(scenario_of([[0, 0], [30, 0]])) == 0


def test_fewer_slots_than_users_give_zero():
    assert hover_bound(scenario_of(period_s=3)) == 0 < hover_bound(scenario_of(period_s=4))


def test_a_weight_multiplies_the_time_that_its_user_needs():
    even = hover_bound(scenario_of(epsilon=1))
    assert hover_bound(scenario_of(epsilon=1, weights=[1, 2, 0.5, 4.5])) == pytest.approx(even / 2)


def test_an_end_out_of_reach_gives_zero_but_one_within_the_tolerance_does_not():
    def bound(end_m):
        return hover_bound(scenario_of(period_s=11, start=[0, 0], end=[end_m, 0]))

    assert bound(60.001) == 0 < bound(60 * (1 + 1e-7) + 2e-6)


def test_a_user_inside_a_wardens_disc_gives_zero_even_with_power_control():
    keys = {"wardens": [[210, 0]], "power_control": True}
    assert hover_bound(scenario_of(**keys, warden_uncertainty_m=10)) == 0
    assert hover_bound(scenario_of(**keys, warden_uncertainty_m=9)) > 0


@pytest.mark.parametrize("seed", range(40))
def test_trust_and_power_control_never_lower_the_bound_and_a_warden_never_raises_it(seed):
    mission = random_mission(seed)
    newcomer = np.random.default_rng(seed).uniform(-400, 400, 2)
    watched = replace(mission, wardens=[*mission.wardens, newcomer], warden_names=())

    def bound(scenario, **keys):
        parameters = scenario.parameters.model_copy(update=keys)
        return hover_bound(replace(scenario, parameters=parameters))

    # Each peak is enclosed to within 1e-6.
    assert bound(watched) <= bound(mission) * (1 + 2e-6)
    for key in ("trusted_users", "power_control"):
        assert bound(watched, **{key: False}) <= bound(watched, **{key: True}) * (1 + 2e-6)
