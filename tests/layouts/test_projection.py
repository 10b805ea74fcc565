import math
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from pyproj import Geod, Proj

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import read_layout
from covertuav.support.errors import InputError


def inline(users, **settings):
    return read_layout(LayoutSource(users=users, **settings), Path())


@pytest.mark.parametrize(
    "degrees",
    [
        [[52.52, 13.40], [52.53, 13.42], [52.50, 13.43]],
        [[-16.80, 179.995], [-16.81, -179.995], [-16.79, 180.01]],
        [[89.999, 0], [89.999, 120], [89.998, -120]],
    ],
)
def test_projection_keeps_geodesic_distances_and_can_be_undone(degrees):
    layout = inline(degrees, coordinates="lat_lon")
    for a, b in combinations(range(3), 2):
        true_m = Geod(ellps="WGS84").inv(*degrees[a][::-1], *degrees[b][::-1])[2]
        assert math.dist(layout.users[a], layout.users[b]) == pytest.approx(true_m, abs=1e-3)
    _, latitude = Proj(layout.crs)(*np.transpose(layout.users), inverse=True)
    np.testing.assert_allclose(latitude, np.array(degrees)[:, 0], rtol=1e-10)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Longitude,LAT\n-121.5,37.25\n-121.51,37.26", {}),
        ("lat;lng\n37,250;-121,500\n37,260;-121,510", {}),
        ("lat,lon\n37°15'N,121°30′00″W\n37.26 N,W 121.51°", {}),
        ("X,Y\n-121.5,37.25\n-121.51,37.26", {"coordinates": "lon_lat"}),
        ("4001,37.25,-121.5\n4017,37.26,-121.51", {"coordinates": "lat_lon"}),
    ],
)
def test_degrees_in_tables(read, text, settings):
    users = read(text, **settings).users
    expected = inline([[37.25, -121.5], [37.26, -121.51]], coordinates="lat_lon").users
    np.testing.assert_allclose(users, expected, atol=1e-5)
    assert np.sign(np.subtract(users[1], users[0])).tolist() == [-1, 1]


@pytest.mark.parametrize(
    "users",
    [[[52.52, 13.4], [52.53, 13.41]], [[179.9, -16.8], [-179.9, -16.7]], [[48, 9], [49, 8]]],
)
def test_what_looks_like_degrees_is_never_taken_for_metres(users):
    with pytest.raises(InputError, match=r"user 1.*`coordinates: lon_lat`"):
        inline(users)
    assert inline(users, coordinates="m").users == users


@pytest.mark.parametrize("users", [[[0, 0], [30, 0]], [[0, 0], [5, 0]], [[10, 20], [70, 80]]])
def test_small_layouts_in_metres_need_no_setting(users, caplog):
    assert inline(users).users == users
    assert not caplog.text


def test_continental_spans_give_a_warning_either_way(caplog):
    cities = [[51.507, -0.128], [-33.869, 151.209]]
    inline(cities)
    assert "could be degrees" in caplog.text
    inline(cities, coordinates="lat_lon")
    assert "too far" in caplog.text


def test_swapped_columns_are_refused(read):
    with pytest.raises(InputError, match=r"line 2.*no place on Earth"):
        read("lat,lon\n-121.5,37.25\n-121.51,37.26")


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("52.52,13.4\n40,-3.7\n60.17,24.94", id="wide, with a whole number"),
        pytest.param("52.52,13.41\n52.53,13.42\n5254,13.43", id="a lost decimal point"),
    ],
)
def test_what_may_be_degrees_is_not_taken_for_metres_in_silence(read, caplog, text):
    read(text, coordinates="m")
    assert not caplog.text
    read(text)
    assert "could be degrees" in caplog.text
