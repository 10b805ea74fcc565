"""Coordinate systems and workbooks that could be misread, through `covertuav shaf`."""

import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pyproj import Transformer

import covertuav
from covertuav.layouts.projection import to_degrees

TOKYO = [(139.35, 35.62), (139.354, 35.62), (139.35, 35.623)]
MUNICH = [(11.58, 48.15), (11.584, 48.15), (11.58, 48.153)]
SYDNEY = [(151.2, -33.9), (151.204, -33.9), (151.2, -33.897)]


@pytest.fixture
def read(command):
    def read(text, settings, status=0, file="site.txt"):
        if text:
            Path(file).write_text(text)
        layout = f"{{file: {file}, {settings}}}"
        Path("c.yaml").write_text(f"scenario: {{layout: s, slot_s: 20}}\nlayouts: {{s: {layout}}}")
        return command("shaf c.yaml -o p.nc", status)

    return read


def table(header, site, crs, own_order=False, extra=""):
    project = Transformer.from_crs("OGC:CRS84", crs, always_xy=not own_order).transform
    return "\n".join([header, *("{:.3f},{:.3f}".format(*project(*at)) + extra for at in site)])


def assert_read_as(site):
    point = covertuav.load("p.nc")
    np.testing.assert_allclose(to_degrees(point.user_position.values, point.crs), site, atol=1e-6)


@pytest.mark.parametrize(
    ("crs", "site"),
    [
        ("EPSG:6677", TOKYO),
        ("EPSG:2180", [(21, 52.2), (21.004, 52.2)]),
        ("EPSG:5186", [(127.1, 37.5), (127.1, 37.503)]),
    ],
)
def test_a_grid_whose_x_is_the_northing(read, crs, site):
    text = table("X,Y", site, crs, own_order=True)
    assert "`columns: [Y, X]` follows that system" in read(text, f"crs: '{crs}'")
    assert "Warning" not in read(text, f"crs: '{crs}', columns: [Y, X]")
    assert_read_as(site)
    for header, columns in ("X,Y", ", columns: [X, Y]"), ("easting,northing", ""):
        assert "Warning" not in read(table(header, site, crs), f"crs: '{crs}'{columns}")
        assert_read_as(site)


def test_a_system_that_starts_with_y_as_its_northing_needs_no_warning(read):
    assert "Warning" not in read(table("X,Y", MUNICH, "EPSG:3035"), "crs: 'EPSG:3035'")
    assert_read_as(MUNICH)


def test_degrees_under_a_projected_system_are_refused(read):
    printed = read("x,y\n11.58,48.15\n11.584,48.15\n11.58,48.152", "crs: 'EPSG:32632'", status=2)
    assert "looks like latitude and longitude" in printed


@pytest.mark.parametrize("kind", ["WKT", "GeoJSON"])
def test_a_files_own_system_is_not_overridden(read, kind):
    places = [[691000, 5336000], [691300, 5336000]]
    text = "geom\n" + "\n".join(f"SRID=32632;POINT({x} {y})" for x, y in places)
    if kind == "GeoJSON":
        crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
        text = json.dumps({"type": "MultiPoint", "coordinates": places, "crs": crs})
    assert "declares EPSG:32632, which contradicts" in read(text, "crs: 'EPSG:32633'", status=2)
    read(text, "crs: 'epsg:32632'")


@pytest.mark.parametrize(
    ("site", "crs", "right", "wrong"),
    [
        (MUNICH, "EPSG:4647", "32U", "33U"),
        (SYDNEY, "EPSG:32756", "56H", "56T"),
        (SYDNEY, "EPSG:32656", "56", "56H"),
        (SYDNEY, "EPSG:7855", "55", "56"),
        (SYDNEY, "EPSG:7856+5711", "56S", "55"),
    ],
)
def test_a_column_of_zones_is_held_against_the_system(read, site, crs, right, wrong):
    read(table("x,y,zone", site, crs, extra=f",{right}"), f"crs: '{crs}'")
    text = table("x,y,zone", site, crs, extra=f",{wrong}")
    assert "contradicts" in read(text, f"crs: '{crs}'", status=2)


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_a_formula_that_gives_empty_text_is_a_blank(read):
    blank = '=IF(TRUE,"",1)'
    workbook([("x", "y"), (0, 0), (300, 0), (blank, blank)]).save("raw.xlsx")
    assert "IF(TRUE" in read("", "", status=2, file="raw.xlsx")
    with zipfile.ZipFile("raw.xlsx") as raw, zipfile.ZipFile("site.xlsx", "w") as calculated:
        for name in raw.namelist():
            calculated.writestr(name, raw.read(name).replace(b'4"><f>', b'4" t="str"><f>'))
    read("", "", file="site.xlsx")
    assert covertuav.load("p.nc").sizes["user"] == 2


def test_a_hidden_column_is_named_and_can_be_left_out(read):
    book = workbook([("name", "x", "y"), ("old", 0, 0), ("older", 300, 0)])
    book.active.column_dimensions["A"].hidden = True
    book.save("site.xlsx")
    assert "column 1: hidden in the file, but read" in read("", "", file="site.xlsx")
    assert "Warning" not in read("", "ignore: hidden", file="site.xlsx")
    assert covertuav.load("p.nc").user_name.values.tolist() == ["U1", "U2"]
