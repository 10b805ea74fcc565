from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import covertuav
from tests.scenarios import EXPECTED, random_scenario, reference_case, scenario_of

#: Symmetric layouts have ties, which rounding errors may break either way.
INVARIANCE = 1e-3
seeds = st.integers(0, 10_000)


def rate(scenario, scheme="fast", **settings):
    point = covertuav.solve(scenario, scheme, **settings)
    assert point.status != "failed", point.reason
    return point.min_rate.item()


@pytest.mark.parametrize("case", EXPECTED)
def test_reference_cases(case):
    assert rate(reference_case(case)) >= 0.998 * EXPECTED[case]["best_known"]


@given(seeds)
def test_never_below_the_benchmark_nor_above_the_bound(seed):
    scenario = random_scenario(seed)
    point = covertuav.solve(scenario)
    assert rate(scenario, "bm") <= point.min_rate <= point.upper_bound


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_within_a_fifth_of_a_percent_of_psca(seed):
    scenario = random_scenario(seed, most_users=4, most_slots=40)
    assert rate(scenario) >= 0.998 * rate(scenario, "psca")


@given(seeds, st.floats(0, 2 * np.pi), st.floats(-1e6, 1e6), st.randoms())
def test_moving_rotating_and_renumbering_leave_the_rate_alone(seed, angle, shift_m, random):
    scenario = random_scenario(seed, most_users=7)
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    order = random.sample(range(scenario.n_users), scenario.n_users)
    other = replace(scenario, users=scenario.users[order] @ rotation + shift_m)
    assert rate(other) == pytest.approx(rate(scenario), rel=INVARIANCE)


def test_more_effort_never_gives_less_and_sometimes_more():
    scenarios = [random_scenario(seed) for seed in range(12)]
    rates = np.array([[rate(each, effort=effort) for each in scenarios] for effort in (1, 2, 5)])
    assert (np.diff(rates, axis=0) >= -1e-12).all()
    assert (rates[-1] > 1.001 * rates[0]).any()


def test_a_second_solve_gives_the_same_bits():
    first, second = (covertuav.solve(random_scenario(3), effort=2) for _ in range(2))
    assert first.position.equals(second.position)
    assert first.history_min_rate[-1].item() == pytest.approx(first.min_rate.item())


def test_a_power_limit_that_forces_silence():
    scenario = scenario_of([[0, 0], [50, 0], [400, 0], [450, 0]], altitude_m=50)
    point = covertuav.solve(scenario)
    assert point.status == "ok"
    assert (point.scheduled_user == -1).any()


def test_a_point_that_shaf_cannot_serve_is_not_infeasible():
    scenario = reference_case("power-limited")
    assert rate(scenario, "bm") == 0 < rate(scenario)


def test_users_on_a_line_are_served_on_the_way_out_and_back():
    schedule = covertuav.solve(reference_case("line")).scheduled_user.values
    assert np.count_nonzero(np.diff(schedule)) >= 6


@pytest.mark.parametrize(
    "keys",
    [
        {"epsilon": 1},
        {"max_speed_mps": 0},
        {"max_speed_mps": 1e4},
        {"period_s": 4},
        {"period_s": 5},
        {"period_s": 9},
        {"altitude_m": 1},
        {"altitude_m": 1e5, "max_an_power_dbm": 150},
        {"rho_db": 0, "loop_gain_db": 0},
        {"rho_db": -300, "noise_dbm": -250},
    ],
    ids=str,
)
def test_extreme_scenarios_get_a_plan_as_good_as_the_benchmark(keys):
    scenario = scenario_of(**keys)
    assert rate(scenario) >= rate(scenario, "bm") > 0


def test_users_in_a_line_thousands_of_kilometres_long():
    users = np.outer([0, 0.11, 0.23, 0.47, 0.59, 0.83, 1], [2.1e7, 1.3e7])
    scenario = scenario_of(users, altitude_m=1.3)
    assert rate(scenario) >= rate(scenario, "bm")


def test_two_slots_serve_two_users_from_one_point():
    scenario = scenario_of([[0, 0], [300, 0]], period_s=2)
    assert rate(scenario) >= rate(scenario, "bm") > 0


def test_fewer_slots_than_users_is_infeasible():
    assert "3 slots cannot serve 4 users" in covertuav.solve(scenario_of(period_s=3)).reason
