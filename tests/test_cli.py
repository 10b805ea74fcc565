import json
import re
import shutil
import sys

import pytest
import xarray as xr
from scipy.io import loadmat

import covertuav
from tests.projects import COVERTUAV, ROOT, run


@pytest.fixture
def point(command):
    command("solve small.yaml --scheme bm --bound hover -o point.nc")
    return covertuav.load("point.nc")


def test_solve_takes_overrides_and_uses_the_flight_bound(command):
    command("solve small.yaml --set epsilon=1e-1 --set solvers.fast.effort=2 -o new/point.nc")
    point = covertuav.load("new/point.nc")
    assert (point.scheme, point.epsilon, point.slot_s) == ("fast", 0.1, 20)
    assert json.loads(point.solver_settings)["effort"] == 2
    assert point.min_rate <= point.upper_bound < covertuav.evaluate(point).upper_bound


@pytest.mark.parametrize(
    ("line", "bound"),
    [
        ("solve small.yaml --scheme bm", "flight"),
        ("solve small.yaml --scheme bm --bound hover", "hover"),
        ("shaf small.yaml", "hover"),
        ("evaluate point.nc", "hover"),
    ],
)
def test_every_command_names_the_bound_that_it_prints(command, point, line, bound):
    (row,) = (row for row in command(line).splitlines() if row.startswith("upper_bound"))
    assert f"(the {bound} bound" in row


def test_every_path_may_start_with_a_tilde(command, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    command("shaf ~/small.yaml --output=~/a.nc")
    command("export ~/a.nc --output=~/a.csv")
    command("evaluate ~/a.csv --config=~/a.nc")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "a.nc", "small.yaml"]


def test_infeasible_is_a_result(command):
    assert "cannot hide" in command("solve small.yaml --set max_an_power_dbm=0")


def test_shaf_writes_the_path_that_the_benchmark_flies(command, point):
    command("shaf small.yaml -o shaf.nc")
    xr.testing.assert_equal(covertuav.load("shaf.nc").position, point.position)


def test_evaluate_and_simulate_catch_half_the_noise(command, point):
    assert "all hold" in command("evaluate point.nc")
    assert "VIOLATED" not in command("simulate point.nc --samples 5000 -o simulated.nc")
    assert "simulated_outage" in covertuav.load("simulated.nc")
    point.assign(an_power=point.an_power / 2).to_netcdf("half.nc")
    assert "breaks covertness" in command("evaluate half.nc", status=1)
    assert "VIOLATED" in command("simulate half.nc --samples 5000", status=1)


def test_simulate_does_not_pass_a_failed_plan_that_its_draws_cannot_expose(command):
    scenario = covertuav.make_scenario(epsilon=1e-6, period_s=20, max_an_power_dbm=90)
    point = covertuav.solve(scenario, "bm")
    covertuav.save(point, "sound.nc")
    covertuav.save(point.assign(an_power=point.an_power / 5), "cut.nc")
    sound = command("simulate sound.nc --samples 1000")
    assert re.search(r"0\.999999 required: inconclusive; [\d,]{11} samples", sound)
    cut = command("simulate cut.nc --samples 1000", status=1)
    assert re.search(r"status +failed\nreason +the plan breaks covertness", cut)


def test_simulate_names_the_outside_warden_that_detects_a_trusted_user(command):
    site = {"wardens": [[0, 200]], "warden_names": ["tower"], "trusted_users": True}
    point = covertuav.solve(covertuav.make_scenario([[0, 0]], **site, slot_s=40), "bm")
    covertuav.save(point.assign(an_power=point.an_power / 3), "cut.nc")
    assert re.search(r"warden tower.*VIOLATED", command("simulate cut.nc --samples 5000", status=1))


@pytest.mark.parametrize("claim", [{"status": "infeasible"}, {"upper_bound": 0.0}])
def test_export_repeats_no_false_claim(command, point, claim):
    (point.assign_attrs if "status" in claim else point.assign)(claim).to_netcdf("false.nc")
    command("export false.nc -o false.mat")
    exported = loadmat("false.mat", squeeze_me=True)
    assert (exported["status"], exported["upper_bound"]) == ("ok", point.upper_bound)


def test_evaluate_warns_of_a_claim_that_the_plan_does_not_earn(command, point):
    point.assign(min_rate=2.5).to_netcdf("boast.nc")
    assert "states min_rate 2.5" in command("evaluate boast.nc")


def test_a_bare_plan_from_another_tool_is_scored_plotted_and_exported(command, point):
    bare = point[["user_position", "position", "scheduled_user", "an_power"]].drop_encoding()
    bare.drop_vars(list(bare.coords)).transpose("axis", ...).drop_attrs().to_netcdf("bare.nc")
    assert "--config" in command("evaluate bare.nc", status=2)
    command("evaluate bare.nc --config small.yaml -o scored.nc")
    assert covertuav.load("scored.nc").min_rate == point.min_rate
    described = covertuav.load("bare.nc").assign_attrs(point.attrs).assign(mine=1)
    described.to_netcdf("described.nc")
    command("plot described.nc")
    command("simulate described.nc --samples 100")
    command("export described.nc -o described.mat")
    assert loadmat("described.mat")["min_rate"] == point.min_rate.item()


def test_export_keeps_the_history_of_an_honest_point(command):
    command("solve small.yaml --bound hover -o fast.nc")
    command("export fast.nc -o fast.mat")
    assert (
        loadmat("fast.mat")["history_min_rate"].size == covertuav.load("fast.nc").iteration.size > 0
    )


@pytest.mark.parametrize("scenario", ["small.yaml", "point.nc"])
def test_an_exported_plan_is_scored_the_same(command, point, scenario):
    command("export point.nc -o plan.csv")
    command(f"evaluate plan.csv --config {scenario} -o scored.nc")
    assert covertuav.load("scored.nc").min_rate == point.min_rate
    assert "--config" in command("evaluate plan.csv", status=2)


def test_a_table_without_the_users_power_is_warned_of_under_power_control(command, point, tmp_path):
    command("export point.nc -o plan.csv")
    line = "evaluate plan.csv --config small.yaml --set power_control=true"
    assert "Warning" not in command(line)
    table = tmp_path / "plan.csv"
    table.write_text(table.read_text().replace("user_power_w", "sent"))
    assert "no column user_power_w" in command(line)


def test_plot_leaves_an_exported_table_alone(command, point, tmp_path):
    (tmp_path / "point.csv").write_text("mine")
    command("plot point.nc -o point.png")
    assert (tmp_path / "point.csv").read_text() == "mine"
    assert {"point.pdf", "point.png", "point-figure.csv"} < {p.name for p in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve absent.yaml -o point.nc", "absent.yaml"),
        ("solve small.yaml --scheme pcsa -o point.nc", "Did you mean 'psca'"),
        ("solve small.yaml --set epsilon=2 -o point.nc", "at most 1"),
        ("solve small.yaml --scheme psca --set power_control=true", "no power control"),
        ("solve small.yaml --set epsilon -o point.nc", "key=value"),
        ("solve small.yaml -o small.yaml", "must end in .nc"),
        ("solve small.yaml -o small.yaml/point.nc", "not a folder"),
        ("evaluate point.nc -o point.nc", "would replace the input"),
        ("evaluate cut.nc", "cut.nc is damaged"),
        ("evaluate later.nc", "upgrade covertuav"),
        ("simulate point.nc --samples 3", "at least 100"),
        ("plot small.yaml", "not a NetCDF file"),
        ("export point.nc -o plan.xlsx", ".csv or .geojson or .mat"),
        ("export point.nc -o plan.geojson", "given in metres"),
        ("status small.yaml", "no `studies`"),
        ("forget small.yaml", "say which points"),
        ("prune small.yaml", "no folder results"),
    ],
)
def test_bad_input_exits_with_2_and_touches_nothing(command, point, tmp_path, line, message):
    (tmp_path / "cut.nc").write_bytes((tmp_path / "point.nc").read_bytes()[:5000])
    point.assign_attrs(format_version=99).to_netcdf("later.nc")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert message in command(line, status=2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_new_overwrites_nothing(command, tmp_path):
    command("new study")
    shutil.rmtree(tmp_path / "study" / "workflow")
    (tmp_path / "study" / "config.yaml").write_text("mine")
    assert "nothing was written" in command("new study", status=2)
    assert (tmp_path / "study" / "config.yaml").read_text() == "mine"
    assert not (tmp_path / "study" / "workflow").exists()


def test_the_published_schema_is_current(command):
    published = (ROOT / "workflow" / "config.schema.json").read_text()
    assert json.loads(command("schema")) == json.loads(published), "covertuav schema > that file"


def test_planning_and_help_import_nothing_slow():
    script = (
        "import sys, covertuav.cli, covertuav.pipeline;"
        "print({'cvxpy', 'matplotlib', 'numba', 'pandas', 'scipy', 'xarray'} & set(sys.modules))"
    )
    assert run(ROOT, sys.executable, "-c", script) == "set()\n"


def test_the_installed_command_reports_its_version():
    assert run(ROOT, COVERTUAV, "--version").strip() == covertuav.__version__


def test_solve_names_the_strongest_listener(folder, capsys):
    from covertuav.cli.reports import report_point

    for warden_y_m, listener in (900, "Mill"), (60, "Mast"):
        scenario = covertuav.make_scenario(
            [[0, 0], [200, 0]],
            names=["Gate", "Mill"],
            weights=[5, 1],
            wardens=[[0, warden_y_m]],
            warden_names=["Mast"],
            power_control=True,
        )
        report_point(covertuav.solve(scenario, "bm"), "hover")
        assert re.search(f"strongest listener +{listener},", capsys.readouterr().out)
