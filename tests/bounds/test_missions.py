import numpy as np
import pytest

from covertuav.bounds.flight import flight_bound
from covertuav.bounds.hover import hover_bound
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.covert import rate_map
from covertuav.schemes.repair import covert_plan
from tests.bounds.exhaustive import best_hexagonal_rate
from tests.bounds.test_flight import fast_rate
from tests.scenarios import (
    DEPOT_RATES,
    MISSION_RATES,
    depot_case,
    mission_case,
    random_mission,
    scenario_of,
)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", MISSION_RATES)
def test_the_bound_closes_over_a_third_of_the_gap_to_the_best_known_plan(name):
    best, hover = MISSION_RATES[name], hover_bound(mission_case(name))
    assert best <= flight_bound(mission_case(name)) <= hover - (hover - best) / 3


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.usefixtures("quick_bounds")
def test_no_plan_of_fast_exceeds_the_bound(seed):
    mission = random_mission(seed)
    assert fast_rate(mission) <= flight_bound(mission) <= hover_bound(mission)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("quick_bounds")
def test_exhaustive_search_stays_under_the_bound(seed):
    rng = np.random.default_rng(seed)
    users, speed = np.array([[0, 0], [200, 0], [100, 170]])[: 1 + seed % 3], rng.uniform(10, 120)
    start = rng.uniform(-50, 250, 2)
    ends = {"start": start, "end": start + np.array([speed * rng.integers(4), 0])}
    mission = scenario_of(
        users,
        period_s=6,
        max_speed_mps=speed,
        wardens=[rng.uniform(-200, -60, 2)],
        warden_uncertainty_m=rng.choice([0, 30]),
        trusted_users=bool(seed % 2),
        power_control=True,
        max_an_power_dbm=rng.uniform(20, 36),
        weights=rng.uniform(0.5, 2, len(users)),
        power_dbm=rng.uniform(24, 33, len(users)),
        **ends if seed % 4 else {},
    )
    assert 0 < best_hexagonal_rate(mission) <= flight_bound(mission)


def test_a_user_that_can_hide_only_near_a_warden_is_served_outside_the_users_box():
    keys = {"wardens": [[0, 300]], "trusted_users": True, "max_an_power_dbm": 13}
    mission = scenario_of([[-5, 0], [5, 0]], period_s=4, **keys)
    plan = covert_plan(mission, np.tile([0.0, 230], (4, 1)), np.array([0, 1, 0, 1]))
    assert not rate_map(mission, [0, 0]).any()
    assert 0 < evaluate_plan(mission, plan).min_rate <= flight_bound(mission)


@pytest.mark.usefixtures("quick_bounds")
def test_zero_proves_that_a_user_is_out_of_reach_of_the_depot():
    def bound(period_s):
        return flight_bound(scenario_of(start=[-3000, 0], period_s=period_s))

    assert bound(240) == 0 < bound(1500)


@pytest.mark.parametrize("origin", [(0, 0), (5e5, 5.4e6)])
def test_a_user_right_beside_a_disc_keeps_a_sound_bound(origin):
    users, wardens = np.add([[0, 0]], origin), np.add([[12.0006, 16.0008]], origin)
    mission = scenario_of(
        users, wardens=wardens, warden_uncertainty_m=20, power_control=True, period_s=2
    )
    assert 0 < fast_rate(mission) <= flight_bound(mission) <= fast_rate(mission) * 1.01


@pytest.mark.parametrize("name", DEPOT_RATES)
def test_the_bound_is_close_where_the_ends_limit_the_flight(name):
    best_known, best_bound = DEPOT_RATES[name]
    assert best_known <= flight_bound(depot_case(name)) <= 1.05 * best_bound
