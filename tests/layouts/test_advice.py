"""Advice works when it is followed, and nothing is left out without a word."""

import json
import re

import pytest

from covertuav.config.file import load_config
from covertuav.config.layouts import RandomLayout
from covertuav.layouts import draw_users
from covertuav.support.errors import InputError
from covertuav.sweep.definition.resolving import resolve_studies
from tests.layouts.test_formats import SITE, TSPLIB, geojson, workbook


@pytest.mark.parametrize(
    "heading", ["nodeid", "NODEID", "sensorid", "stationname", "Node no.", "No", "FID", "id_node"]
)
def test_ids_are_kept_however_their_heading_is_spelled(read, heading):
    assert read(f"{heading},x,y\n17,0,0\n4,300,0").names == ("17", "4")


def test_a_word_that_only_ends_in_id_gives_no_names(read):
    assert read("grid,valid,x,y\n17,1,0,0\n4,0,300,0").names == ()


@pytest.mark.parametrize(
    "text",
    [
        TSPLIB.format("GEO", "38.24 20.42", "52.31 -3.24"),
        "lat,lon\n38.4,20.7\n52.5,-3.4",
        "lat,lon\n120.5,20.7\n52.5,-3.4",
        geojson([20.7, 38.4], [-3.4, 52.5]),
        "x_m,y\n52.52,13.41\n52.53,13.42",
        "x_km,y\n0,0\n2,3",
        "x_cm,y\n0,0\n2000,3000",
        "x (deg),y (deg)\n52.52,13.41\n52.53,13.42",
        "All in miles\nx,y\n0,0\n2,3",
        "All in miles\nx_m,y\n0,0\n2,3",
    ],
)
def test_every_advised_value_of_coordinates_is_accepted(read, caplog, text):
    try:
        read(text)
        message = caplog.text
    except InputError as error:
        message = str(error)
    advice = message.partition("; ")[2]
    assert advice
    offered = advice.partition("`coordinates")[2]
    for value in re.findall(r"\b(?:[kcm]?m|ft|mi|lat_lon|lon_lat)\b", offered):
        assert len(read(text, coordinates=value).users) == 2


def test_a_unit_in_a_title_can_be_set(read):
    with pytest.raises(InputError, match="`coordinates` to mi or m"):
        read("All in miles\nx,y\n0,0\n2,0")
    assert read("All in miles\nx,y\n0,0\n2,0", coordinates="mi").users[1][0] == 2 * 1609.344


@pytest.mark.parametrize("separator", " ,")
def test_a_short_first_row_is_the_one_to_blame(read, separator):
    text = "100 100\n1 0 0 5\n2 300 0 5\n3 0 300 5".replace(" ", separator)
    with pytest.raises(InputError, match=r"line 1: .*below have 4.*`# `.*base station") as refusal:
        read(text)
    assert "quote" not in str(refusal.value)
    assert read(f"# {text}", columns=[2, 3]).users == [[0, 0], [300, 0], [0, 300]]


def test_the_columns_advised_beside_an_index_are_the_coordinates(read):
    with pytest.raises(InputError, match=r"`columns: \[2, 3\]`"):
        read(",0,1\n0,0,0\n1,200,300")


def test_encoding_is_not_advised_against_a_byte_order_mark(read):
    with pytest.raises(InputError, match=r"again as UTF-8$"):
        read(b"\xef\xbb\xbfname,x,y\n\xe9,0,0\nb,300,0")


def test_the_room_advised_for_a_random_layout_is_accepted():
    for users in range(2, 30):
        with pytest.raises(InputError) as refusal:
            draw_users(RandomLayout(users=users, side_m=70, min_separation_m=100 * users), 0)
        separation_m, side_m = map(float, re.findall(r"_m to ([\d.]+)", str(refusal.value)))
        draw_users(RandomLayout(users=users, side_m=70, min_separation_m=separation_m), 0)
        draw_users(RandomLayout(users=users, side_m=side_m, min_separation_m=100 * users), 0)
    with pytest.raises(InputError, match=r"min_separation_m to 300$"):
        draw_users(RandomLayout(users=9, side_m=600, min_separation_m=1e7), 0)


PLANE = TSPLIB.format("EUC_2D", "0 0", "300 0")


@pytest.mark.parametrize(
    ("contents", "warning"),
    [
        ("x,y,z\n0,0,0\n300,0,12", "column 'z' is a height"),
        ("x;y;Elevation (m)\n0;0;2,5\n300;0;0", "column 'Elevation (m)' is a height"),
        (json.dumps({"type": "MultiPoint", "coordinates": [[9, 45], [9, 46, 7]]}), "point 2: the"),
        (PLANE.replace("EOF", "DEPOT_SECTION\n1\n-1"), "depot"),
        (PLANE.replace("EOF", "DEMAND_SECTION\n1 4\n2 5"), "DEMAND_SECTION is not read"),
        pytest.param(workbook(site=SITE, more=[[5, 5]]), "numbers on 'more' are not", id="xlsx"),
    ],
)
def test_what_is_left_out_is_mentioned(read, caplog, contents, warning):
    assert len(read(contents).users) == 2
    assert warning in caplog.text


def test_heights_of_zero_need_no_mention(read, caplog):
    read("x,y,z\n0,0,0\n300,0,0.0")
    assert not caplog.text


def studies(tmp_path, study):
    (tmp_path / "c.yaml").write_text(f"studies: {{a: {study}}}")
    return resolve_studies(load_config(tmp_path / "c.yaml"))


@pytest.mark.parametrize("value", ["yes", "on", "1", "[true]"])
def test_simulate_names_true_and_false(tmp_path, value):
    with pytest.raises(InputError, match="must be true, false, or settings"):
        studies(tmp_path, f"{{simulate: {value}}}")


@pytest.mark.parametrize(
    ("study", "warning"),
    [
        ("{scenario: {epsilon: 0.5}, sweep: {epsilon: [0.1]}}", "scenario.epsilon is not used"),
        ("{sweep: {seed: [1, 2]}}", "sweep.seed changes nothing"),
    ],
)
def test_keys_without_effect_are_mentioned(tmp_path, caplog, study, warning):
    studies(tmp_path, study)
    assert warning in caplog.text
