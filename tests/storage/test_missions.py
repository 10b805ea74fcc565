"""All that goes beyond the paper's model, through points, files and the store."""

from dataclasses import fields, replace

import numpy as np
import pytest
import xarray as xr

import covertuav
from covertuav.storage.exchange import write_plan_csv
from covertuav.storage.plan_table import read_plan_table
from tests.scenarios import random_mission

SITE = {
    "users": [[0, 0], [30, 0], [120, 260]],
    "names": ["pump", "gate", "barn"],
    "wardens": [[150, 400]],
    "warden_names": ["tower"],
    "weights": [1, 2, 1],
    "power_dbm": [30, 27, 30],
    "start": [-200, -100],
    "end": [300, -100],
}
KEYS = {"slot_s": 20, "power_control": True, "warden_uncertainty_m": 20}
CONFIG = f"""
scenario: {KEYS | {"layout": "site"}}
layouts: {{site: {SITE}}}
studies:
  a: {{schemes: bm, sweep: {{layout: [paper, site]}}}}
"""


def assert_same_scenario(first, second):
    for field in fields(first):
        np.testing.assert_equal(getattr(first, field.name), getattr(second, field.name))


@pytest.fixture(scope="module")
def point():
    return covertuav.solve(covertuav.make_scenario(**SITE, **KEYS), "bm")


@pytest.mark.parametrize("seed", range(8))
def test_a_file_gives_back_its_scenario_and_earns_its_rate(seed, tmp_path):
    aircraft = covertuav.make_scenario(aircraft={"blade_power_w": 50}).aircraft
    scenario = replace(random_mission(seed, most_slots=24), aircraft=aircraft)
    point = covertuav.solve(scenario, "bm")
    covertuav.save(point, tmp_path / "point.nc")
    stored = covertuav.load(tmp_path / "point.nc")
    xr.testing.assert_identical(stored, point)
    assert all(each.attrs["long_name"] != name for name, each in stored.variables.items())
    assert_same_scenario(covertuav.scenario_of(stored), scenario)
    again = covertuav.evaluate(stored.transpose("axis", ...))
    xr.testing.assert_equal(again.drop_vars("solve_time"), point.drop_vars("solve_time"))


def test_a_point_in_the_papers_model_has_only_two_more_variables():
    point = covertuav.shaf(covertuav.make_scenario(period_s=20, max_speed_mps=0))
    assert point.flight_energy == pytest.approx(20 * 168.49)
    assert point.user_power.values.tolist() == [1] * 20
    assert not [name for name in point.variables if "warden" in name or "weight" in name]


def test_a_table_carries_the_users_power(point, tmp_path):
    assert point.status == "ok"
    assert 0 < point.user_power.min() < 0.4
    write_plan_csv(point, tmp_path / "plan.csv")
    plan, scenario = read_plan_table(tmp_path / "plan.csv").plan, covertuav.scenario_of(point)
    assert covertuav.evaluate(plan, scenario).min_rate == point.min_rate
    assert "covertness" in covertuav.evaluate(replace(plan, user_power=None), scenario).reason


def test_full_power_follows_another_scenario_and_any_other_power_is_checked():
    point = covertuav.shaf(covertuav.make_scenario(slot_s=20))
    quieter = covertuav.evaluate(point, covertuav.make_scenario(slot_s=20, user_power_dbm=20))
    assert (quieter.status, quieter.user_power.max()) == ("ok", 0.1)
    assert "user power" in covertuav.evaluate(point.assign(user_power=point.user_power / 2)).reason


def test_an_own_scheme_may_choose_the_users_power(point):
    def whisper(scenario):
        plan = covertuav.plan_for_path(scenario, point.position)
        return replace(plan, user_power=plan.user_power / 2)

    quiet = covertuav.solve(covertuav.scenario_of(point), whisper)
    np.testing.assert_allclose(quiet.user_power, point.user_power / 2)
    assert 0 < quiet.min_rate < point.min_rate


def test_no_scheme_is_blamed_for_an_end_out_of_reach():
    scenario = covertuav.make_scenario(start=[0, 0], end=[9000, 0], slot_s=20)
    point = covertuav.solve(scenario, lambda _: 1 / 0)
    assert (point.status, point.min_rate) == ("infeasible", 0)
    assert point.reason.startswith("proved impossible: the end is 9000 m from the start")


def test_a_reason_says_whether_its_bound_is_a_proof():
    users = [[0, 0], [100, 0], [5000, 0], [5100, 0]]
    scenario = covertuav.make_scenario(users, slot_s=20)
    assert covertuav.solve(scenario, "bm").reason.startswith("no plan found: ")
    assert covertuav.solve(scenario, "bm", bound="flight").reason.startswith("proved impossible: ")


def test_the_store_gives_the_point_of_a_single_solve_for_any_aircraft(folder):
    assert folder.run(CONFIG) == 2
    assert folder.run(CONFIG + "aircraft: {blade_power_w: 10}") == 0
    for layout in ("paper", "site"):
        single = covertuav.solve(covertuav.load_scenario("config.yaml", layout=layout), "bm")
        stored = covertuav.load_point(folder.summary(), layout=layout)
        xr.testing.assert_identical(stored.drop_vars("solve_time"), single.drop_vars("solve_time"))
        assert stored.aircraft_blade_power_w == 10
        assert stored.flight_energy == folder.summary().flight_energy.sel(layout=layout).item()


def test_outside_wardens_are_simulated_alike_in_a_sweep_and_alone(folder):
    folder.run(CONFIG.replace("schemes: bm", "schemes: bm, simulate: {samples: 500}"))
    stored = covertuav.load_point(folder.summary(), layout="site")
    alone = covertuav.simulate(covertuav.evaluate(stored), samples=500)
    xr.testing.assert_equal(stored.drop_vars("solve_time"), alone.drop_vars("solve_time"))
    assert stored.simulated_warden_threshold.dims == ("slot", "warden")
    assert (stored.simulated_warden_detection_error_low <= stored.warden_detection_error).all()
    assert (stored.simulated_warden_detection_error_high >= stored.warden_detection_error).all()
    assert (stored.simulated_outage_low <= stored.expected_outage).all()
    assert (stored.simulated_outage_high >= stored.expected_outage).all()
    assert "warden" not in covertuav.load_point(folder.summary(), layout="paper").dims


def test_a_stored_reason_names_the_warden(folder):
    folder.run(CONFIG.replace("'warden_uncertainty_m': 20", "'warden_uncertainty_m': 200"))
    reason = covertuav.load_point(folder.summary(), layout="site").reason
    assert reason.startswith("proved impossible: barn is inside the disc of tower")
    assert reason == folder.summary().reason.sel(layout="site").item()


def test_a_point_is_chosen_by_its_case_a_key_of_its_case_or_its_number_of_users(folder):
    folder.run("""
scenario: {slot_s: 20, layout: scatter}
layouts: {scatter: {random: {users: 3, side_m: 600, min_separation_m: 130}}}
studies:
  a:
    schemes: bm
    cases: [{epsilon: 0.1, seed: 4}, {epsilon: 0.2, seed: 5}]
    sweep: {n_users: [2, 4]}
""")
    point = covertuav.load_point(folder.summary(), case=1, n_users=4)
    assert (point.case, point.epsilon, point.seed, point.sizes["user"]) == (1, 0.2, 5, 4)
    assert covertuav.load_point(folder.summary(), epsilon=0.2, n_users=4).identical(point)
    with pytest.raises(covertuav.InputError, match="also choose case"):
        covertuav.load_point(folder.summary(), n_users=4)
