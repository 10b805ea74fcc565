"""Latitudes and longitudes as GPS units and people write them."""

import numpy as np
import pytest

from covertuav.layouts.projection import to_degrees
from covertuav.support.errors import InputError

#: Longitude and latitude of two places: 21°45' and 21°45.3', and 37°30' and 37°30.15'.
PLACES = np.array([[21.75, 37.5], [21.755, 37.5025]])
NORTH_EAST, NORTH_WEST, SOUTH_WEST = PLACES, PLACES * [-1, 1], -PLACES


def degrees(layout):
    return to_degrees(np.array(layout.users), layout.crs)


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("name,lat,lon\nP,37 30.000 N,21 45.000 E\nQ,37 30.150 N,21 45.300 E", NORTH_EAST),
        ("name,lat,lon\nP,N37 30.000,W21 45.000\nQ,N37 30.150,W21 45.300", NORTH_WEST),
        ("name;lat;lon\nP;S 37 30,000;W 21 45,000\nQ;S 37 30,150;W 21 45,300", SOUTH_WEST),
        ("name,lat,lon\nP,37 30 00,-21 45 00\nQ,37 30 09,-21 45 18", NORTH_WEST),
        ("lat,lon\n37:30:00N,21:45:00E\n37:30:09N,21:45:18E", NORTH_EAST),
        ("37°30'00.0\"N 21°45'00.0\"E\n37°30'09.0\"N 21°45'18.0\"E", NORTH_EAST),
        ("21°45'00\"W 37°30'00\"S\n21°45'18\"W 37°30'09\"S", SOUTH_WEST),
        ("P 37 30.000 N 21 45.000 W\nQ 37 30.150 N 21 45.300 W", NORTH_WEST),
        ("name,lat,N/S,lon,E/W\nP,37.5,S,21.75,W\nQ,37.5025,S,21.755,W", SOUTH_WEST),
        ("name,ns,lat,ew,lon\nP,N,37.5,W,21.75\nQ,N,37.5025,W,21.755", NORTH_WEST),
        ("lat,,lon,\n37.5,South,21.75,West\n37.5025,South,21.755,West", SOUTH_WEST),
        ("37.5,S,21.75,W\n37.5025,S,21.755,W", SOUTH_WEST),
        ("name,Latitude (°N),Longitude (°W)\nP,37.5,21.75\nQ,37.5025,21.755", NORTH_WEST),
        ("lat_S,lon_W\n37.5,21.75\n37.5025,21.755", SOUTH_WEST),
        ("lat (°N),lon (°E)\n-37.5,-21.75\n-37.5025,-21.755", SOUTH_WEST),
    ],
)
def test_degrees_are_read_with_their_hemispheres_and_need_no_setting(read, text, places):
    assert degrees(read(text)) == pytest.approx(places, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "settings", "places"),
    [
        ("n,lat,lon\nP,37 30.000 N,21 45.000 E\nQ,37 30.150 N,21 45.300 E", {}, NORTH_EAST),
        ("lat (°N),lon (°W)\n37.5,21.75\n37.5025,21.755", {"columns": (1, 2)}, NORTH_WEST),
    ],
)
def test_a_setting_that_agrees_with_the_file_changes_nothing(read, text, settings, places):
    assert degrees(read(text, coordinates="lat_lon", **settings)) == pytest.approx(places, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,lon\n37.5 N,-21.75 W\n37.5025 N,-21.755 W", "both a minus sign and W"),
        ("lat,lon (°W)\n37.5,-21.75\n37.5025,-21.755", "both a minus sign and W"),
        ("lat,lon\n37.5 E,21.75 N\n37.5025 E,21.755 N", "it needs [NE] or [SW]"),
        ("lat,N/S,lon,E/W\n37.5,S,21.75,W\n37.5025,,21.755,W", "needs a hemisphere"),
        ("lat,lon,facing\n37.5,21.75,S\n37.5025,21.755,S", "may hold the hemisphere.*`ignore`"),
        ("# Longitudes in °W\nlat,lon\n37.5,21.75\n37.5025,21.755", r"head the column `lon \(°W"),
        ("lat,lon\n37 30.0 N,21 45.0 E\n37 61.0 N,21 45.3 E", "line 3"),
    ],
)
def test_a_sign_that_is_in_doubt_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_column_that_only_looks_like_hemispheres_can_be_ignored(read):
    layout = read("lat,lon,facing\n37.5,21.75,S\n37.5025,21.755,S", ignore=("facing",))
    assert degrees(layout) == pytest.approx(NORTH_EAST, abs=1e-8)
