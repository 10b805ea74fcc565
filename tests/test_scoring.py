"""`covertuav evaluate` on plans from other tools."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.optimize import minimize
from typer.testing import CliRunner

import covertuav
from covertuav import InputError, Plan
from covertuav.cli import app
from covertuav.cli.scoring import score_file
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.schemes.nearest_plan import repair_plan
from tests.scenarios import DATA, mission_case, random_mission, reference_case, scenario_of

SCENARIO = scenario_of(period_s=120, slot_s=4)


@pytest.fixture(scope="module")
def point():
    return covertuav.solve(SCENARIO, "bm")


@pytest.fixture
def table(point):
    x_m, y_m = point.position.values.T
    columns = {"scheduled_user": point.scheduled_user, "an_power_w": point.an_power}
    return pd.DataFrame({"x_m": x_m, "y_m": y_m} | columns)


@pytest.fixture
def score(tmp_path):
    def score(table, repair=False, **format):
        table.to_csv(tmp_path / "plan.csv", index=False, **format)
        return score_file(tmp_path / "plan.csv", SCENARIO, repair)

    return score


def plan_of(point, change):
    arrays = (point[name].values for name in ("position", "an_power", "user_power"))
    position, *powers = map(change, arrays)
    return Plan(position, point.scheduled_user.values, *powers)


def test_a_rounded_plan_fails_names_the_flag_and_is_repaired_by_it(folder, table):
    table.to_csv("plan.csv", index=False, float_format="%.6f")
    folder.write("config.yaml", "scenario: {period_s: 120, slot_s: 4}")
    words = ["evaluate", "plan.csv", "--config", "config.yaml"]
    strict, repaired = (CliRunner().invoke(app, words + flag) for flag in ([], ["--repair"]))
    assert (strict.exit_code, repaired.exit_code) == (1, 0)
    assert re.search("size of rounding.*--repair", strict.output)
    assert re.search(r"path moved by at most \S+e-0[67] m.*schedule is kept", repaired.output)
    assert re.search(r"min_rate +1\.7014", repaired.output)


def test_a_real_breach_is_not_called_rounding(score, table):
    assert "rounding" not in score(table.assign(an_power_w=0.9 * table.an_power_w)).reason


CASES = {
    "paper": reference_case("paper"),
    "power limit": reference_case("power-limited"),
    "short slots": scenario_of(period_s=60, slot_s=0.1),
    "all additions": mission_case("all-together"),
    "a disc at the limit": scenario_of(
        wardens=[[290, 40]], warden_uncertainty_m=20, max_an_power_dbm=29, slot_s=4
    ),
    "no time to spare": scenario_of(start=[-170, 9], end=[180, 0], period_s=60),
    **{f"mission {seed}": random_mission(seed) for seed in (2, 3, 5)},
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("change", [lambda a: a.round(4), np.float32], ids=["decimals", "single"])
def test_rounding_costs_under_a_thousandth_of_the_rate(case, change):
    scenario = CASES[case]
    point = covertuav.solve(scenario)
    repair = repair_plan(scenario, plan_of(point, change))
    rate = evaluate_plan(scenario, repair.plan).min_rate
    assert rate == pytest.approx(point.min_rate.item(), rel=1e-3)
    assert rate > 0 == repair.silenced_slots


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("powers", ["constant noise", "random"])
def test_any_valid_powers_survive_rounding_and_repair(case, powers):
    scenario, rng = CASES[case], np.random.default_rng(0)
    point = covertuav.solve(scenario)
    noise_w, sent_w = point.an_power.values, point.user_power.values
    if powers == "constant noise":
        noise_w = np.full_like(noise_w, noise_w.max())
    else:
        noise_w = np.minimum(noise_w * rng.uniform(1, 3, len(noise_w)), scenario.max_an_power_w)
        sent_w = sent_w * rng.uniform(0.5 if scenario.power_control else 1, 1, len(sent_w))
    point = point.assign(an_power=("slot", noise_w), user_power=("slot", sent_w))
    valid = plan_of(point, np.array)
    assert repair_plan(scenario, valid)[1:] == (0, 0, 0, 0)
    repaired = repair_plan(scenario, plan_of(point, lambda a: a.round(4))).plan
    rates = [evaluate_plan(scenario, plan).min_rate for plan in (valid, repaired)]
    assert rates[1] == pytest.approx(rates[0], rel=1e-3)


@pytest.mark.parametrize("with_schedule", [True, False])
def test_a_rounded_path_on_the_noise_limit_is_mended_before_it_gets_powers(tmp_path, with_schedule):
    scenario = covertuav.load_scenario(DATA / "tight/tight20.yaml")
    point = covertuav.solve(scenario)
    table = pd.DataFrame(point.position.values, columns=["x_m", "y_m"])
    if with_schedule:
        table["scheduled_user"] = point.scheduled_user
    rates = []
    for digits in "%.17g", "%.4f":
        table.to_csv(tmp_path / "plan.csv", index=False, float_format=digits)
        rates.append(score_file(tmp_path / "plan.csv", scenario, repair=True).min_rate.item())
    assert rates[1] == pytest.approx(rates[0], rel=1e-3)


def test_a_saved_point_keeps_saying_that_it_was_repaired(score, table, tmp_path):
    covertuav.save(score(table.round(4), repair=True), tmp_path / "p.nc")
    assert "repaired: the path moved" in score_file(tmp_path / "p.nc", None, False).adjustment


def test_columns_that_may_hold_what_was_filled_in_are_named(score, table, caplog):
    shares = {f"alpha_{user + 1}": 1 * (table.scheduled_user == user) for user in range(4)}
    score(table.assign(**shares, time_s=4 * table.index))
    assert not caplog.text
    score(table[["x_m", "y_m"]].assign(**shares, time_s=4 * table.index))
    assert re.search(r"\(s\) 'alpha_1', .*'alpha_4' are not read.*scheduled_user", caplog.text)


def test_the_repaired_path_is_the_nearest_that_can_be_flown():
    scenario = scenario_of(period_s=80, slot_s=10)
    point = covertuav.solve(scenario, "bm")
    given = point.position.values + np.random.default_rng(0).normal(0, 5, (8, 2))
    repair = repair_plan(scenario, Plan(given, point.scheduled_user, point.an_power))

    def closed(free):
        return free.reshape(7, 2)[[*range(7), 0]]

    def spare_m(free):
        return scenario.max_step_m - np.linalg.norm(np.diff(closed(free), axis=0), axis=1)

    limits = {"type": "ineq", "fun": spare_m}
    best = minimize(
        lambda q: ((closed(q) - given) ** 2).sum(), given[:7].ravel(), constraints=limits
    )
    np.testing.assert_allclose(repair.plan.position, closed(best.x), atol=0.01)
    assert repair.path_m == pytest.approx(
        np.linalg.norm(closed(best.x) - given, axis=1).max(), 0.01
    )
    assert evaluate_plan(scenario, repair.plan).violations == ()


def test_a_slot_in_which_nobody_could_hide_is_silenced_and_counted(score, table):
    far = table.assign(x_m=table.x_m + 3000)
    point = score(far, repair=True)
    assert point.status == "infeasible"
    assert re.search(r"but for \d+ slot\(s\) in which the sender cannot", point.adjustment)


@pytest.mark.parametrize(
    ("columns", "line"),
    [(["x_m", "y_m"], "a path alone"), (["x_m", "y_m", "scheduled_user"], "no powers")],
)
def test_what_a_table_lacks_is_chosen_with_a_line_that_says_so(score, table, point, columns, line):
    assert score(table[columns]).min_rate.item() == pytest.approx(point.min_rate.item())
    assert line in score(table[columns]).adjustment


def test_powers_under_another_heading_are_never_replaced_by_ours(score, table):
    with pytest.raises(InputError, match=r"an_power_w is missing.*delete 'noise_dbm'"):
        score(table.rename(columns={"an_power_w": "noise_dbm"}))


@pytest.mark.parametrize(
    ("heading", "right", "wrong", "setting"),
    [
        ("time_s", 4 * np.arange(30), 0.5 * np.arange(30), "slot_s = 4"),
        ("t", 4 + 4 * np.arange(30), 8 * np.arange(30), "slot_s = 4"),
        ("Time (ms)", 4000 * np.arange(30), 4 * np.arange(30), "slot_s = 4"),
        ("time_s", 4 * np.arange(30), 4 * np.arange(30)[::-1], "sort the rows"),
        ("z_m", 100.0, 60.0, "altitude_m = 100"),
        ("Altitude (ft)", 328.1, 100.0, "altitude_m = 100"),
    ],
)
def test_times_and_heights_must_be_the_scenarios(score, table, heading, right, wrong, setting):
    assert score(table.assign(**{heading: right})).status == "ok"
    with pytest.raises(InputError, match=f"{re.escape(repr(heading))}.*{setting}"):
        score(table.assign(**{heading: wrong}))


def test_times_that_cannot_be_checked_are_named(score, table, caplog):
    assert score(table.assign(time="12:00:00", solve_time=3)).status == "ok"
    assert ["'time' is not read" in message for message in caplog.messages] == [True]


def test_a_points_times_must_fit_its_own_slots(point, tmp_path):
    xr.Dataset.to_netcdf(point.assign_coords(time=point.time / 8), tmp_path / "p.nc")
    with pytest.raises(InputError, match="`time` does not fit slot_s = 4"):
        score_file(tmp_path / "p.nc", None, repair=False)
