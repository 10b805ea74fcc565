"""Wardens, ends, weights and powers, from files and from the configuration."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from pyproj import Geod

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import Layout, read_layout
from covertuav.support.errors import InputError
from tests.layouts.test_formats import workbook

ROWS = [
    ["name", "x", "y", "role", "weight", "power"],
    ["Base", -200, -100, "start", "", ""],
    ["Gate", 0, 0, "user", 1, 30],
    ["Eve", 150, 400, "Warden", "", ""],
    ["Mill", 300, 0, "", 2.5, 27],
    ["Pad", 500, -100, "END", "", ""],
]
ASKED = {"role_column": "role", "weight_column": "weight", "power_column": "power"}
MISSION = Layout(
    users=[[0, 0], [300, 0]],
    names=("Gate", "Mill"),
    wardens=[[150, 400]],
    warden_names=("Eve",),
    weights=[1, 2.5],
    power_dbm=[30, 27],
    start=[-200, -100],
    end=[500, -100],
)
VRP = """DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 300 0
3 100 200
DEMAND_SECTION
1 4
2 0
3 6
DEPOT_SECTION
2
-1
EOF
"""


def text(rows=ROWS, separator=",", blank=""):
    return "\n".join(separator.join(str(cell) or blank for cell in row) for row in rows)


def features(rows=ROWS):
    listed = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": row[1:3]},
            "properties": {k: v for k, v in zip(rows[0], row, strict=True) if v and len(k) > 1},
        }
        for row in rows[1:]
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def inline(**keys):
    return read_layout(LayoutSource(**keys), Path())


@pytest.mark.parametrize(
    ("contents", "settings"),
    [
        pytest.param(text(), ASKED, id="csv"),
        pytest.param(text(separator=";").replace(".", ","), ASKED, id="decimal commas"),
        pytest.param(text(separator=" ", blank="-").replace("0 - 2", "0 user 2"), ASKED, id="dat"),
        pytest.param(text().replace("power", "Power (dBm)"), ASKED, id="unit"),
        pytest.param(text(ROWS[1:]), dict(zip(ASKED, [4, 5, 6], strict=True)), id="no header"),
        pytest.param(workbook(site=ROWS), ASKED, id="xlsx"),
        pytest.param(features(), ASKED | {"coordinates": "m"}, id="GeoJSON"),
    ],
)
def test_every_format_carries_a_mission(read, caplog, contents, settings):
    assert read(contents, **settings) == MISSION
    assert not caplog.text


def test_the_configuration_carries_the_same():
    assert inline(**MISSION.model_dump(exclude={"crs"})) == MISSION


@pytest.mark.parametrize("contents", [text(), features()], ids=["csv", "GeoJSON"])
def test_unasked_a_file_is_all_users_and_the_warnings_say_how_to_ask(read, caplog, contents):
    layout = read(contents, coordinates="m")
    assert layout == Layout(users=[row[1:3] for row in ROWS[1:]], names=[r[0] for r in ROWS[1:]])
    for setting, column in ASKED.items():
        assert f"`{setting}: '{column}'`" in caplog.text
    caplog.clear()
    assert read(contents, coordinates="m", ignore=list(ASKED.values())) == layout
    assert not caplog.text


def test_a_user_called_depot_is_no_cause_for_a_warning(read, caplog):
    read("name,x,y\nDepot,0,0\nMill,300,0")
    assert not caplog.text


def test_a_weight_beside_a_warden_is_mentioned(read, caplog):
    assert read(text().replace("Warden,", "Warden,3"), **ASKED) == MISSION
    assert "line 4: 'weight' is not used for a warden" in caplog.text


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("power_dBm", (30, 20)),
        ("P (dBW)", (0, -10)),
        ("power_w", (1, 0.1)),
        ("PowerW", (1, 0.1)),
        ("power [mW]", (1000, 100)),
        ("txPowerMw", (1000, 100)),
        ("power_mW", (1000, 100)),
        ("powermW", (1000, 100)),
        ("PowerdBW", (0, -10)),
        ("maximum_W", (1, 0.1)),
        ("power (milliwatts)", (1000, 100)),
        ("power_low", (30, 20)),
    ],
)
def test_a_power_is_in_the_unit_of_its_heading(read, heading, values):
    contents = "x,y,{}\n0,0,{}\n300,0,{}".format(heading, *values)
    assert read(contents, power_column=heading).power_dbm == [30, 20]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Warden", "spy", "line 4: 'spy' is no role"),
        ("2.5", "", "line 5, column 'weight': the empty cell"),
        ("2.5", "0", r"positive.*Mill \(line 5\)"),
        ("27", "270", r"power_dbm must be.*Mill \(line 5\)"),
        ("END", "depot", "line 2 and .*line 6 both give the start"),
        ("start", "warden", "line 6.*an end needs a start"),
        ("300,0", "0,0", r"Gate \(line 3\).*Mill \(line 5\).*one spot"),
        ("role", "kind", "line 1: `role_column` asks for 'role'"),
        ("150,", "1e9,", r"Eve \(line 4\).*finite"),
        ("500,", "1e9,", r"line 6.*finite"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(read, old, new, message):
    with pytest.raises(InputError, match=rf"site\.dat.*{message}"):
        read(text().replace(old, new), **ASKED)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Warden"', '"spy"', "entry 3: 'spy' is no role"),
        ('"weight": 2.5', '"weight": null', "entry 4: 'weight' is missing"),
        ("2.5", '"2,500"', "entry 4: 'weight' is '2,500'"),
        ("2.5", "true", "entry 4: 'weight' is 'True'"),
        ('"role": "Warden"', '"Role": "Warden"', "2 of the properties match: 'role', 'Role'"),
    ],
)
def test_bad_geojson_is_refused_with_its_entry(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(features().replace(old, new), coordinates="m", **ASKED)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"weights": [1]}, "each of the 2 users, and this has 1"),
        ({"weights": []}, "each of the 2 users, and this has 0"),
        ({"weights": [1, -1]}, "positive.*'U2' has -1"),
        ({"power_dbm": [1, 2, 3]}, "each of the 2 users"),
        ({"wardens": [[9, 9]] * 51}, "at most 50 outside wardens"),
        ({"warden_names": ["Eve"]}, "1 names were given for 0 wardens"),
        ({"end": [0, 0]}, "an end needs a start"),
        ({"users": [[0, 0]]}, "one and an outside warden"),
    ],
)
def test_bad_lists_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        inline(**{"users": [[0, 0], [300, 0]]} | keys)


def test_a_file_with_roles_holds_the_most_users_and_wardens(read):
    rows = [[100 * at, 0, "user"] for at in range(500)] + [[0, 50, "warden"]] * 50
    layout = read(text([*rows, [0, 0, "start"], [0, 0, "end"]]), role_column=3)
    assert (layout.n_users, layout.n_wardens) == (500, 50)


def test_a_tsplib_depot_is_a_user_until_it_is_asked_for(read, caplog):
    assert read(VRP).n_users == 3
    assert "line 12: the depot is read as a user" in caplog.text
    caplog.clear()
    assert read(VRP, depot=False, ignore="DEMAND_SECTION").n_users == 3
    layout = read(VRP, depot=True, weight_column="DEMAND_SECTION")
    assert (layout.names, layout.weights) == (("1", "3"), [4, 6])
    assert layout.start == layout.end == [300, 0]
    commented = f"COMMENT: see DEPOT_SECTION\n{VRP}"
    assert read(commented, depot=True, weight_column="DEMAND_SECTION") == layout
    assert not caplog.text


@pytest.mark.parametrize(
    ("contents", "settings", "message"),
    [
        (VRP.replace("2\n-1", "2\n3\n-1"), {"depot": True}, "one node.*there are 2"),
        (VRP.replace("2\n-1", "7\n-1"), {"depot": True}, "line 12: the depot '7'"),
        (VRP, {"depot": True, "start": [0, 0]}, "line 5 and `start` both give the start"),
        (VRP, {"weight_column": "demand"}, "line 5.*`depot: true`"),
        (VRP, {"role_column": "role"}, "does not apply to TSPLIB"),
        (text(), {"depot": True}, "does not apply to a text table"),
    ],
)
def test_a_depot_that_cannot_be_used_is_refused(read, contents, settings, message):
    with pytest.raises(InputError, match=message):
        read(contents, **settings)


LAT_LON = "lat,lon\n52.52,13.40\n52.53,13.42"
LON_LAT = "lon,lat\n13.40,52.52\n13.42,52.53"


@pytest.mark.parametrize(
    ("contents", "settings"),
    [
        (LAT_LON, {"wardens": [[52.54, 13.39]]}),
        (LON_LAT, {"wardens": [[13.39, 52.54]]}),
        (LON_LAT, {"wardens": [[52.54, 13.39]], "coordinates": "lat_lon"}),
        ("lat,lon,r\n52.54,13.39,warden\n52.52,13.40,\n52.53,13.42,", {"role_column": "r"}),
        (
            '{"type": "MultiPoint", "coordinates": [[13.40, 52.52], [13.42, 52.53]]}',
            {"wardens": [[13.39, 52.54]]},
        ),
    ],
)
def test_all_places_share_the_projection_of_the_users(read, contents, settings):
    layout = read(contents, **settings)
    assert layout.users == read(LAT_LON).users
    true_m = Geod(ellps="WGS84").inv(13.39, 52.54, 13.42, 52.53)[2]
    assert math.dist(layout.wardens[0], layout.users[1]) == pytest.approx(true_m, abs=1e-3)


@pytest.mark.parametrize("start", [[0, 0], [13.39, 52.54], [-200, 400]])
def test_a_place_in_metres_or_swapped_is_refused_beside_degrees(read, start):
    with pytest.raises(InputError, match=r"`start`.*order lat_lon"):
        read(LAT_LON, start=start)


def test_places_in_the_configuration_have_the_unit_of_the_file(read):
    layout = read("x_km,y_km\n0,0\n0.3,0", start=[-0.2, 0], wardens=[[0, 0.5]])
    assert (layout.start, layout.wardens) == ([-200, 0], [[0, 500]])


@pytest.mark.parametrize("separation_m", [0, 130, 300])
def test_drawn_wardens_move_no_user_and_keep_their_distance(separation_m):
    rule = {"users": 9, "side_m": 600, "min_separation_m": separation_m}
    watched = inline(random=rule | {"wardens": 3}, wardens=[[900, 0]])
    draws = [watched.positions(seed) for seed in range(4)]
    for seed, (users, (fixed, *drawn)) in enumerate(draws):
        assert np.array_equal(users, inline(random=rule).positions(seed)[0])
        assert (fixed, len(drawn)) == ([900, 0], 3)
        assert min(math.dist(a, b) for a in users for b in drawn) >= separation_m
        # At 300 m the users fill the square.
        assert (np.abs(drawn).max() <= 300) == (separation_m < 300)
    assert len({str(wardens) for _, wardens in draws}) == 4


def test_a_seed_gives_the_same_warden_in_every_release():
    _, wardens = inline(random={"users": 1, "side_m": 600, "wardens": 1}).positions(1)
    assert wardens == [[-77.11992380938968, -212.40805563792543]]


@pytest.mark.parametrize("word", ["eavesdropper", "spy"])
def test_a_column_headed_like_a_role_is_not_dropped_in_silence(read, caplog, word):
    assert len(read(f"x,y,Role\n0,0,user\n200,0,user\n90,300,{word}").users) == 3
    assert "role_column" in caplog.text


def test_an_eavesdropper_is_a_warden(read):
    layout = read("x,y,role\n0,0,user\n200,0,user\n90,300,eavesdropper", role_column="role")
    assert layout.wardens == [[90, 300]]
