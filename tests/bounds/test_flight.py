from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

import covertuav
from covertuav.bounds.flight import flight_bound
from covertuav.bounds.hover import hover_bound
from covertuav.config.fast import FastSettings
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.covert import least_covert_power, rate_map
from covertuav.problem.plan import Plan
from covertuav.schemes.fast import solve_fast
from covertuav.schemes.shaf import shaf_path
from tests.bounds.exhaustive import best_hexagonal_rate
from tests.scenarios import EXPECTED, random_scenario, reference_case, scenario_of

pytestmark = pytest.mark.slow


@cache
def case_bound(name):
    return flight_bound(reference_case(name))


def fast_rate(scenario):
    plan = solve_fast(scenario, shaf_path(scenario), FastSettings()).plan
    return evaluate_plan(scenario, plan).min_rate


@pytest.mark.parametrize("name", EXPECTED)
def test_the_bound_closes_over_a_third_of_the_gap_to_the_best_known_plan(name):
    best, hover = EXPECTED[name]["best_known"], EXPECTED[name]["hover_bound"]
    assert best <= case_bound(name) <= hover - (hover - best) / 3


def test_the_gap_on_the_papers_case_is_at_most_one_and_a_half_percent():
    assert case_bound("paper") <= 1.015 * EXPECTED["paper"]["best_known"]


def test_the_bound_rises_with_the_period():
    bounds = [case_bound(name) for name in ("paper-T60", "paper-T120", "paper", "paper-T360")]
    assert (np.diff(bounds) > 0).all()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("quick_bounds")
def test_no_plan_of_fast_exceeds_the_bound(seed):
    scenario = random_scenario(seed, most_users=6)
    assert fast_rate(scenario) <= flight_bound(scenario) <= hover_bound(scenario)


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.usefixtures("quick_bounds")
def test_exhaustive_search_stays_under_the_bound(seed):
    rng = np.random.default_rng(seed)
    scenario = scenario_of(
        np.array([[0, 0], [200, 0], [100, 170]])[: 2 + seed % 2] + rng.uniform(-20, 20, (1, 2)),
        period_s=6,
        max_speed_mps=120 / 1.4**seed,
        altitude_m=rng.uniform(30, 100),
        epsilon=rng.choice([0.1, 1]),
    )
    assert 0 < best_hexagonal_rate(scenario) <= flight_bound(scenario)


@pytest.mark.parametrize("origin", [(0, 0), (5e5, 5.4e6), (-9e7, 9e7)])
def test_a_plan_at_the_edge_of_feasibility_stays_under_both_bounds(origin):
    """Rounding these users to 10 nm would bring them too close to hide from each other."""
    users = np.array([[0, 0], [1.0000049e-3, 0]]) + origin
    keys = {"period_s": 4, "altitude_m": 1, "user_power_dbm": -80}
    path = np.tile(users.mean(axis=0), (4, 1))
    needed_w = least_covert_power(scenario_of(users, **keys), path[0]).max()
    scenario = scenario_of(users, **keys, max_an_power_dbm=10 * np.log10(needed_w) + 30)
    plan = Plan(path, np.array([0, 0, 1, 1]), np.full(4, needed_w))
    rate = evaluate_plan(scenario, plan).min_rate
    assert 0 < rate <= flight_bound(scenario) <= hover_bound(scenario) <= rate * (1 + 1e-5)


def test_a_point_carries_the_bound_of_its_true_coordinates():
    keys = {"period_s": 4, "altitude_m": 1, "user_power_dbm": -80, "max_an_power_dbm": 25.22874533}
    scenario = scenario_of([[0, 0], [1.0000049e-3, 0]], **keys)
    path = np.tile(scenario.users.mean(axis=0), (4, 1))
    plan = Plan(path, np.array([0, 0, 1, 1]), np.full(4, scenario.max_an_power_w))
    point = covertuav.evaluate(plan, scenario)
    assert 0 < point.min_rate <= point.upper_bound


def test_an_offset_of_utm_size_changes_neither_bound():
    scenario = reference_case("power-limited")
    far = replace(scenario, users=scenario.users + np.array([5e5, 5.4e6]))
    assert hover_bound(far) == pytest.approx(hover_bound(scenario), rel=2e-6)
    assert flight_bound(far) == pytest.approx(case_bound("power-limited"), rel=1e-5)


def test_a_uav_that_cannot_move_gets_the_best_single_point():
    scenario = scenario_of([[-150, 0], [150, 0]], max_speed_mps=0, epsilon=1)
    midway = rate_map(scenario, [0, 0])[0] / 2
    assert midway <= flight_bound(scenario) <= midway * 1.001


def test_ground_that_one_move_skips_costs_nothing():
    scenario = scenario_of([[-150, 0], [150, 0]], period_s=6, max_speed_mps=300, epsilon=1)
    schedule = np.array([0, 0, 1, 1, 1, 0])
    hopping = evaluate_plan(scenario, Plan(scenario.users[schedule], schedule, np.zeros(6)))
    assert hopping.min_rate <= flight_bound(scenario)


def test_an_odd_slot_is_of_no_use_to_two_equal_users():
    scenario = scenario_of([[-150, 0], [150, 0]], period_s=5, max_speed_mps=1000)
    assert flight_bound(scenario) == pytest.approx(hover_bound(scenario) * 4 / 5)


def test_zero_proves_that_a_user_cannot_be_hidden():
    assert flight_bound(scenario_of([[0, 0], [30, 0]])) == 0


def test_zero_proves_that_distant_users_cannot_be_reached_in_time():
    users = [[-1050, 0], [-950, 0], [950, 0], [1050, 0]]
    assert flight_bound(scenario_of(users)) == 0 < flight_bound(scenario_of(users, period_s=900))


@pytest.mark.parametrize(
    "keys",
    [
        {"max_speed_mps": 1e4, "slot_s": 1e6, "period_s": 1e7},
        {"slot_s": 1e-6, "period_s": 1e-4},
        {"altitude_m": 1, "path_loss_exponent": 8},
        {"altitude_m": 1e5, "max_an_power_dbm": 150},
        {"epsilon": 1e-12, "rho_db": 0, "loop_gain_db": 0, "max_an_power_dbm": 150},
        {"beta0_db": -200, "user_power_dbm": -100, "noise_dbm": 50},
        {"beta0_db": 0, "noise_dbm": -250, "rho_db": -300},
    ],
    ids=str,
)
@pytest.mark.usefixtures("quick_bounds")
def test_extreme_parameters_leave_the_bound_sound(keys):
    scenario = scenario_of([[-150, 0], [150, 0]], **keys)
    assert 0 < fast_rate(scenario) <= flight_bound(scenario) <= hover_bound(scenario)


@pytest.mark.usefixtures("quick_bounds")
def test_many_users_fall_back_to_the_bounds_that_need_no_tour():
    users = 300.0 * np.array(list(product(range(13), repeat=2)))
    scenario = scenario_of(users, period_s=200, epsilon=1)
    assert 0 < flight_bound(scenario) <= hover_bound(scenario) * len(users) / 200 * (1 + 1e-12)
