"""Plans for a site in degrees, read back by the programs that people open them with."""

import io
import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from scipy.io import loadmat

import covertuav
from covertuav import InputError
from covertuav.storage.exchange import write_plan_csv
from covertuav.storage.geojson import write_plan_geojson
from covertuav.storage.matlab import write_mat
from covertuav.storage.plan_table import read_plan_table

USERS = {"Tür": [-21.75, 37.5], "井 2": [-21.754, 37.502], "🌲": [-21.751, 37.504]}
WARDEN, DEPOT = [-21.76, 37.51], [-21.749, 37.499]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.fixture(scope="module")
def point(tmp_path_factory):
    site = {"users": [*USERS.values()], "names": [*USERS], "wardens": [WARDEN], "start": DEPOT}
    sections = {
        "scenario": {"layout": "site", "slot_s": 10},
        "layouts": {"site": site | {"coordinates": "lon_lat"}},
    }
    config = tmp_path_factory.mktemp("site") / "config.yaml"
    config.write_text(json.dumps(sections, ensure_ascii=False), encoding="utf-8")
    return covertuav.solve(covertuav.load_scenario(config), "fast")


def test_csv_gives_the_path_in_degrees_too(point, tmp_path):
    write_plan_csv(point, tmp_path / "plan.csv")
    table = pd.read_csv(tmp_path / "plan.csv")
    path = table[["longitude", "latitude"]].to_numpy()
    assert path[[0, -1]] == pytest.approx(np.array([DEPOT, DEPOT]), abs=1e-8)
    moves_m = Geod(ellps="WGS84").line_lengths(*path.T)
    assert moves_m == pytest.approx(point.speed.values[:-1] * 10, abs=1e-3)
    assert (read_plan_table(tmp_path / "plan.csv").plan.position == point.position).all()


def test_geojson_has_the_places_and_a_line_for_each_run_of_a_sender(point, tmp_path):
    write_plan_geojson(point, tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    found = pd.DataFrame([each["properties"] | each["geometry"] for each in features])
    places, lines = found[found.type == "Point"], found[found.type == "LineString"]
    assert places.role.tolist() == ["user"] * 3 + ["warden", "start", "end"]
    expected = np.array([*USERS.values(), WARDEN, DEPOT, DEPOT])
    assert np.array(places.coordinates.tolist()) == pytest.approx(expected, abs=1e-8)

    slots = ((lines.end_s - lines.start_s) / 10).astype(int)
    assert np.repeat(lines.scheduled_user, slots).tolist() == point.scheduled_user.values.tolist()
    assert (lines.scheduled_user.diff() != 0).all()
    assert set(USERS) <= set(lines.name)
    pieces = lines.coordinates.tolist()
    assert [piece[-1] for piece in pieces[:-1]] == [piece[0] for piece in pieces[1:]]


def test_geojson_of_a_site_in_metres_is_refused_with_the_reason(tmp_path):
    point = covertuav.solve(covertuav.make_scenario(slot_s=10), "bm")
    with pytest.raises(InputError, match="given in metres"):
        write_plan_geojson(point, tmp_path / "plan.geojson")


@needs("ogr2ogr")
def test_gdal_finds_the_users_where_the_layout_had_them(point, tmp_path):
    write_plan_geojson(point, file := tmp_path / "plan.geojson")
    options = ["-f", "CSV", "-where", "role = 'user'", "-lco", "GEOMETRY=AS_XY"]
    text = subprocess.check_output(["ogr2ogr", *options, "/vsistdout/", file])
    table = pd.read_csv(io.BytesIO(text))
    assert table.name.tolist() == [*USERS]
    assert table[["X", "Y"]].to_numpy() == pytest.approx(np.array([*USERS.values()]), abs=1e-8)


@needs("octave-cli")
def test_octave_loads_whole_names(point, tmp_path):
    write_mat(point, tmp_path / "plan.mat")
    script = "s = load('plan.mat'); printf('%s;', s.user_name{:}, s.scheme)"
    text = subprocess.check_output(["octave-cli", "--eval", script], cwd=tmp_path)
    assert text.decode().split(";")[:-1] == [*USERS, "fast"]


def test_members_that_would_share_a_matlab_name_all_arrive(folder, command):
    long = "o" * 60
    folder.write("own.py", "from parked import parked\ndef plan(s, **_):\n    return parked(s)\n")
    folder.write("seven.py", "def seven(point):\n    return 7\n")
    axes = {"α": [1, 2], "β": [3], "__2": [4], f"{long}a": [5], f"{long}b": [6]}
    sweep = {f"schemes.s.options.{option}": values for option, values in axes.items()}
    config = {
        "scenario": {"slot_s": 20},
        "schemes": {"s": {"function": "own.py:plan", "options": dict.fromkeys(axes, 0)}},
        "metrics": {name: {"function": "seven.py:seven"} for name in ("bound", "dimensions")},
        "studies": {"a": {"schemes": "s", "sweep": sweep}},
    }
    folder.run(json.dumps(config))
    printed = command("export results/a/summary.nc -o a.mat")
    summary, read = folder.summary(), loadmat("a.mat", squeeze_me=True)
    for dimension, name in zip(summary.min_rate.dims, read["dimensions_2"], strict=True):
        assert np.ravel(read[name]).tolist() == summary[dimension].values.tolist()
        assert len(name) <= 63
    assert (read["schemes_s_options__"], read["schemes_s_options___2"]) == (3, 4)
    assert read["bound"].tolist() == read["dimensions"].tolist() == [7, 7]
    assert read["bound_2"] == "hover"
    assert "the attribute bound is exported as bound_2, as bound is taken" in printed
    assert printed.count("is exported as") == 4
