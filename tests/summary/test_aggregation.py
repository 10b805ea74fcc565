from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import covertuav
from covertuav import InputError
from covertuav.storage.store import Store
from covertuav.summary.aggregation import summarise
from covertuav.sweep.store.workspace import Workspace

RAGGED = """
scenario: {slot_s: 20}
layouts:
  "=1+1": {users: [[0, 0], [30, 0]], names: ["@sum(1)", "a b; $(x)"]}
  ../x: {users: [[0, 0], [300, 0], [100, 250]]}
studies:
  a:
    schemes: [bm, fast]
    bound: flight
    simulate: {samples: 100}
    sweep: {layout: [paper, "=1+1", ../x], period_s: [120, 240]}
"""
MONTE_CARLO = """
scenario: {slot_s: 20}
layouts:
  few: {random: {users: 3, side_m: 200}}
  more: {random: {users: 4, side_m: 200}}
studies:
  a: {schemes: bm, sweep: {layout: [few, more], seed: {start: 0, stop: 11}}}
"""


def test_one_summary_holds_any_mix_of_users_and_slots(folder):
    folder.run(RAGGED)
    summary = xr.load_dataset("results/a/summary.nc")
    assert summary.min_rate.dims == ("layout", "period_s", "scheme")
    assert summary.n_users.values.tolist() == [4, 2, 3]
    assert (summary.status.sel(layout="=1+1") == "infeasible").all()
    assert (summary.min_rate <= summary.upper_bound).all()
    assert all(
        each.attrs["long_name"] != name
        for name, each in summary.variables.items()
        if name != "scheme"
    )

    cell = {"layout": "../x", "period_s": 120, "scheme": "fast"}
    point = covertuav.load_point(summary, **cell)
    assert point.detection_error.shape == point.simulated_detection_error.shape == (6, 3)
    assert covertuav.evaluate(point).min_rate == summary.min_rate.sel(cell)
    assert point.upper_bound == summary.upper_bound.sel(cell)
    assert point.simulated_outage.max() == summary.simulated_outage.sel(cell)
    with pytest.raises(InputError, match="also choose period_s, scheme"):
        covertuav.load_point(summary, layout="paper")
    with pytest.raises(InputError, match=r"Allowed: 120\.0, 240\.0"):
        covertuav.load_point(summary, period_s=180)


def test_the_table_has_the_same_numbers_and_no_formulas(folder):
    folder.run(RAGGED)
    table = pd.read_csv("results/a/summary.csv")
    assert table.min_rate.tolist() == folder.summary().min_rate.values.ravel().tolist()
    assert table.layout.unique().tolist() == ["paper", "'=1+1", "../x"]
    assert (
        table.reason.dropna()
        .str.contains(": @sum(1) cannot hide from a b; $(x)", regex=False)
        .all()
    )


def test_seeds_give_a_mean_an_interval_and_a_feasible_share(folder):
    folder.run(MONTE_CARLO)
    cells = folder.summary().swap_dims(layout="n_users").sel(n_users=4, scheme="bm")
    rates = cells.min_rate.values
    assert 0 < cells.feasible_share == np.mean(cells.status == "ok") < 1
    assert cells.min_rate_mean == pytest.approx(rates.mean())
    interval = stats.t.interval(0.95, len(rates) - 1, rates.mean(), stats.sem(rates))
    assert (cells.min_rate_low, cells.min_rate_high) == pytest.approx(interval)


MISSION = """
scenario: {layout: site, slot_s: 20}
layouts:
  site:
    users: [[0, 0], [30, 0]]
    names: [Gate, Mill]
    wardens: [[150, 100]]
    warden_names: [Eve]
    start: [-100, 0]
studies:
  a:
    schemes: bm
    sweep:
      trusted_users: [false, true]
      warden_uncertainty_m: [0, 200]
      power_control: [false, true]
"""


def test_switches_are_booleans_in_the_summary_and_in_its_table(folder):
    folder.run(MISSION)
    summary = xr.load_dataset("results/a/summary.nc").sel(warden_uncertainty_m=0, scheme="bm")
    assert summary.status.sel(trusted_users=False).values.tolist() == ["infeasible", "ok"]
    assert summary.status.sel(trusted_users=True, power_control=False) == "ok"
    table = pd.read_csv("results/a/summary.csv")
    assert (table.power_control.dtype, table.power_control.tolist()) == (bool, [False, True] * 4)
    inside = table.reason[table.warden_uncertainty_m == 200]
    assert inside.str.match("proved impossible: (Gate|Mill) is inside the disc of Eve").all()


def test_a_reason_says_whether_the_bound_proves_it(folder):
    folder.run(
        "layouts: {near: {users: [[0, 0], [30, 0]]}}\n"
        "studies: {a: {schemes: bm, scenario: {slot_s: 20}, cases: [{layout: near}, "
        "{path_loss_exponent: 2.4}]}}"
    )
    summary = folder.summary().sel(scheme="bm")
    assert (summary.status == "infeasible").all()
    assert (summary.upper_bound > 0).values.tolist() == [False, True]
    starts = [reason.partition(":")[0] for reason in summary.reason.values]
    assert starts == ["proved impossible", "no plan found"]


def test_another_aircraft_changes_the_energy_and_solves_nothing(folder):
    hovering = "studies: {a: {schemes: bm, scenario: {slot_s: 20}, sweep: {max_speed_mps: [0, 6]}}}"
    assert folder.run(hovering) == 2
    before, (study,) = folder.summary(), folder.studies()
    assert before.flight_energy[0].item() == pytest.approx(168.49 * 240)
    assert folder.run(hovering + "\naircraft: {blade_power_w: 100}") == 0
    after = folder.summary()
    assert folder.studies()[0].digest != study.digest
    assert after.flight_energy[0].item() == pytest.approx((100 + 88.63) * 240)
    assert after.flight_energy[1] == covertuav.load_point(after, max_speed_mps=6).flight_energy
    assert after.min_rate.equals(before.min_rate)


def test_the_worst_simulated_warden_may_be_an_outside_one(folder):
    folder.run(MISSION.replace("sweep:", "simulate: {samples: 200}\n    sweep:"))
    summary = folder.summary()
    for trusted in False, True:
        cell = {"trusted_users": trusted, "warden_uncertainty_m": 0, "power_control": True}
        point = covertuav.load_point(summary, **cell)
        worst = np.fmin(
            point.simulated_detection_error.min(), point.simulated_warden_detection_error.min()
        )
        assert 0.8 < worst == summary.simulated_detection_error.sel(cell).item()


def test_a_stored_hover_bound_that_rounding_made_too_low_is_taken_again(folder):
    folder.run(
        "layouts: {pair: {users: [[0, 0], [1.0000049e-3, 0]], coordinates: m}}\n"
        "studies: {a: {schemes: bm, scenario: {layout: pair, period_s: 4, altitude_m: 1, "
        "user_power_dbm: -80, max_an_power_dbm: 25.22874533}}}"
    )
    (study,), store = folder.studies(), Store(Path("results"), "points")
    (record,) = store.read(study.point_keys)
    store.drop(study.point_keys)
    store.write("old", [record | {"upper_bound": 0.0}])
    assert (
        summarise(study, Workspace(Path("results"))).upper_bound.item() == record["upper_bound"] > 0
    )
