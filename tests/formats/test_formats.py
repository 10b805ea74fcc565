"""Files of every released format version must keep opening, whole. Never regenerate these."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
import yaml

import covertuav
from covertuav.config.figures import FigureSection, Style
from covertuav.figures.catalogue import draw_figure
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.plan_table import read_plan_table
from covertuav.summary.cells import declared_number

every_version = pytest.mark.parametrize(
    "samples",
    [Path(__file__).parent / f"v{version}" for version in range(1, FORMAT_VERSION + 1)],
    ids=lambda folder: folder.name,
)


@every_version
@pytest.mark.parametrize("name", ["point.nc", "results/sample/summary.nc"])
def test_nothing_in_a_file_is_lost(samples, name):
    raw, loaded = xr.load_dataset(samples / name), covertuav.load(samples / name)
    assert raw.attrs.keys() <= loaded.attrs.keys()
    xr.testing.assert_equal(loaded[list(raw)], raw)


@every_version
def test_a_point_and_its_exported_plan_earn_their_stored_rate(samples):
    point = covertuav.load(samples / "point.nc")
    scenario = covertuav.load_scenario(samples / "config.yaml")
    for plan in (point, read_plan_table(samples / "plan.csv").plan):
        assert covertuav.evaluate(plan, scenario).min_rate == pytest.approx(point.min_rate.item())
    assert covertuav.evaluate(point).user_name.values.tolist() == ["Gate", "Pump", "Barn"]


@every_version
def test_every_cell_of_a_study_comes_back_from_its_store(samples):
    study = samples / "results" / "sample"
    for row in pd.read_csv(study / "summary.csv").itertuples():
        point = covertuav.load_point(study / "summary.nc", epsilon=row.epsilon, scheme=row.scheme)
        assert point.status == row.status
        assert covertuav.evaluate(point).min_rate == pytest.approx(row.min_rate)
        assert point.upper_bound == pytest.approx(row.upper_bound)
        assert point.simulated_outage.max() == pytest.approx(row.simulated_outage, nan_ok=True)


@every_version
def test_an_interrupted_run_is_taken_up_where_it_stopped(samples, folder, monkeypatch):
    # The samples have an own scheme, whose points from before format 6 are otherwise solved again.
    if samples.name < "v6":
        monkeypatch.setattr("covertuav.sweep.definition.study.REVISIONS", ())
    shutil.copytree(samples / "interrupted", folder.path, dirs_exist_ok=True)
    folder.run()
    assert folder.calls() == [0.3]
    for epsilon in (0.1, 0.2, 0.3):
        point = covertuav.load_point(folder.summary(), epsilon=epsilon)
        assert covertuav.evaluate(point).min_rate == point.min_rate > 0
        assert point.user_power.values.tolist() == [1] * 6
    assert not list(Path("results/store/work").iterdir())


@every_version
def test_simulating_a_point_keeps_all_that_it_had(samples):
    point = covertuav.load(samples / "point.nc")
    simulated = covertuav.simulate(point, samples=100)
    kept = [name for name in point if not name.startswith("simulated_")]
    assert point.iteration.size
    xr.testing.assert_allclose(simulated[kept], point[kept])
    assert (simulated.format_version, simulated.scheme) == (FORMAT_VERSION, point.scheme)
    assert simulated.flight_energy > 0


def test_a_first_versions_bound_for_very_close_users_is_taken_again():
    scenario = covertuav.make_scenario([[0, 0], [1, 0]], slot_s=40, epsilon=1)
    point = covertuav.shaf(scenario)
    old = point.assign(upper_bound=point.min_rate).assign_attrs(format_version=1)
    assert covertuav.simulate(old, samples=100).upper_bound == point.upper_bound > point.min_rate


def test_the_second_version_states_a_whole_mission():
    samples = Path(__file__).parent / "v2"
    stored = covertuav.load_point(samples / "results/sample/summary.nc", epsilon=1e-6)
    assert 0 < stored.user_power.max() < 0.01
    for point in (stored, covertuav.load(samples / "point.nc")):
        scenario = covertuav.scenario_of(point)
        assert (scenario.warden_names, scenario.wardens.tolist()) == (("Tower",), [[150, 400]])
        assert (scenario.warden_uncertainty_m, scenario.aircraft.blade_power_w) == (20, 90)
        assert (scenario.weights.tolist(), scenario.power_dbm.tolist()) == ([1, 2, 1], [30, 27, 30])
        assert (scenario.start.tolist(), scenario.end.tolist()) == ([-100, 0], [400, 0])
        assert point.simulated_warden_detection_error.notnull().all()


def test_an_earlier_flight_bound_is_computed_again_without_a_solve(folder):
    samples = Path(__file__).parent / "v4"
    shutil.copytree(samples, folder.path, dirs_exist_ok=True)
    assert folder.run(Path("config.yaml").read_text()) == 0
    old, new = covertuav.load(samples / "results/sample/summary.nc"), folder.summary("sample")
    assert (new.key == old.key).all()
    assert (new.bound_key != old.bound_key).all()
    xr.testing.assert_allclose(new.upper_bound, old.upper_bound, rtol=0.02)


def test_the_fifth_version_holds_a_metric():
    summary = Path(__file__).parent / "v5/results/sample/summary.nc"
    sum_rate = covertuav.load(summary).sum_rate.sel(epsilon=0.03)
    assert sum_rate == covertuav.load_point(summary, epsilon=0.03).user_rate.sum() > 0
    assert (sum_rate.long_name, sum_rate.units) == ("Sum rate", "bit/s/Hz")


def test_the_sixth_version_holds_a_metrics_gain_and_an_earlier_metric_still_draws():
    new, old = (
        covertuav.load(Path(__file__).parent / version / "results/sample/summary.nc")
        for version in ("v6", "v5")
    )
    assert (new.sum_rate_gain == 0).all()
    assert declared_number(new, "sum_rate_gain").better == "higher"
    table = draw_figure(FigureSection(kind="table", studies="a", y="sum_rate"), [old], Style())
    assert "Sum rate (bit/s/Hz)" in table.tex


@every_version
def test_stored_points_get_their_whole_flight_error_without_a_solve(samples, folder, monkeypatch):
    # The later samples have weights, for which the benchmark has since been revised.
    if samples.name in ("v2", "v3"):
        monkeypatch.setattr("covertuav.sweep.definition.study.REVISIONS", ())
    shutil.copytree(samples, folder.path, dirs_exist_ok=True)
    config = yaml.safe_load(Path("config.yaml").read_text())
    config["studies"]["sample"] |= {"schemes": "bm", "bound": "hover", "simulate": False}
    assert folder.run(yaml.safe_dump(config)) == 0
    summary = folder.summary("sample").sel(scheme="bm")
    for epsilon in summary.epsilon.values:
        old = samples / "results/sample/summary.nc"
        point = covertuav.load_point(old, epsilon=epsilon, scheme="bm")
        names = [name for name in point if name in ("detection_error", "warden_detection_error")]
        expected = min(point[name].prod("slot").min() for name in names)
        assert point.flight_detection_error == pytest.approx(expected)
        assert summary.flight_detection_error.sel(epsilon=epsilon) == pytest.approx(expected)
    assert 0 < covertuav.evaluate(covertuav.load("point.nc")).flight_detection_error < 1
