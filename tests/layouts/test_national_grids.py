"""Coordinate systems and workbooks that could be misread, through `covertuav shaf`."""

import json
import random
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pyproj import CRS, Geod, Transformer
from pyproj.database import query_crs_info
from pyproj.exceptions import ProjError

import covertuav
from covertuav.config.layouts import LayoutSource
from covertuav.layouts import read_layout
from covertuav.layouts.projection import to_degrees

TOKYO = [(139.35, 35.62), (139.354, 35.62), (139.35, 35.623)]
MUNICH = [(11.58, 48.15), (11.584, 48.15), (11.58, 48.153)]
BOHEMIA = [(15, 50), (15.004, 50), (15, 50.001)]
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


@pytest.mark.parametrize("columns", ["", ", columns: [Y, X]", ", columns: [X, Y]"])
def test_in_a_grid_that_points_south_and_west_the_letters_decide(read, columns):
    text = "Y,X\n703011.88,1058147.27\n702727.51,1058184.16\n702997.57,1058036.98"
    assert "Warning" not in read(text, f"crs: 'EPSG:5513'{columns}")
    assert_read_as(BOHEMIA)


def sample_of_systems(each=4):
    """Return a few projected EPSG systems for each way of naming, ordering and pointing axes."""
    kinds = {}
    for found in query_crs_info("EPSG", ["PROJECTED_CRS"]):
        crs = CRS.from_epsg(found.code)
        axes = tuple((axis.name, axis.abbrev, axis.direction) for axis in crs.axis_info)
        kinds.setdefault(axes, []).append(crs)
    pick = random.Random(0).sample
    return [crs for kind in kinds.values() for crs in pick(kind, min(each, len(kind)))]


@pytest.mark.slow
def test_the_order_of_axes_agrees_with_pyproj_in_a_sample_of_all_systems(tmp_path, caplog):
    def error_m(header, rows, columns=None):
        caplog.clear()
        lines = [header, *(f"{a:.3f},{b:.3f}" for a, b in rows)]
        (tmp_path / "site.csv").write_text("\n".join(lines))
        source = LayoutSource(file="site.csv", crs=str(crs), columns=columns)
        try:
            layout = read_layout(source, tmp_path)
        except covertuav.InputError:
            return np.inf
        found = to_degrees(np.array(layout.users), layout.crs)
        return Geod(ellps="WGS84").inv(*found[0], *expected)[2]

    checked = 0
    for crs in sample_of_systems():
        area = crs.area_of_use
        longitude = area.west + 0.4 * ((area.east - area.west) % 360 or 360)
        latitude = area.south + 0.6 * (area.north - area.south)
        try:  # Without `always_xy`, pyproj keeps to the system's own order of axes.
            convert = Transformer.from_crs("OGC:CRS84", crs).transform
        except ProjError:
            assert error_m("X,Y", [(5e5, 5e5), (5e5, 6e5)]) == np.inf
            continue
        own = np.array([convert(longitude + step, latitude) for step in (0, 0.01)])
        expected = convert(*own[0], direction="INVERSE")
        order = [0, 1] if crs.axis_info[0].name in ("Easting", "Westing") else [1, 0]
        assert error_m("easting,northing", own[:, order]) < 5, crs
        assert error_m("northing,easting", own[:, order[::-1]]) < 5, crs
        names = [axis.name for axis in crs.axis_info[:2]]
        assert error_m(",".join(names), own, [names[at] for at in order]) < 5, crs
        assert not caplog.text, crs
        letters = [axis.abbrev.upper() for axis in crs.axis_info[:2]]
        if set(letters) == {"X", "Y"}:
            assert error_m(",".join(letters), own, [letters[at] for at in order]) < 5, crs
            assert not caplog.text, crs
            for columns in None, ["Y", "X"]:
                assert error_m(",".join(letters), own, columns) < 5 or caplog.text, crs
        assert error_m("", own) < 5 or caplog.text, crs
        checked += 1
    assert checked > 50


def test_exchanged_axes_bring_a_warning_even_if_the_site_stays_near_its_area(read):
    text = "703011.88,1058147.27\n702727.51,1058184.16"
    assert "outside the area" in read(text, "crs: 'EPSG:5513'")
    assert "Warning" not in read(text, "crs: 'EPSG:5513', columns: [2, 1]")
    assert_read_as(BOHEMIA[:2])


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


def declaring(kind, crs):
    """Return a file that has the Bohemian site in a system, and names that system."""
    places = [*Transformer.from_crs("OGC:CRS84", crs, always_xy=True).itransform(BOHEMIA)]
    if kind == "WKT":
        return "geom\n" + "\n".join(f"SRID={crs[5:]};POINT({x} {y})" for x, y in places)
    if kind == "column":
        return table("easting,northing,crs", BOHEMIA, crs, extra=f",{crs}")
    declared = {"type": "name", "properties": {"name": crs}}
    return json.dumps({"type": "MultiPoint", "coordinates": places, "crs": declared})


@pytest.mark.parametrize(
    ("kind", "declared", "same", "other"),
    [
        ("GeoJSON", "EPSG:25833", "EPSG:32633", "EPSG:25832"),
        ("GeoJSON", "EPSG:25833", "EPSG:3045", "EPSG:23033"),  # The older datum is 200 m off.
        ("GeoJSON", "OGC:CRS84", "EPSG:4258", "EPSG:4230"),
        ("WKT", "EPSG:25833", "EPSG:32633", "EPSG:23033"),
        ("column", "EPSG:25833", "EPSG:32633", "EPSG:23033"),
    ],
)
class TestTwoSystems:
    def test_they_may_differ_in_name(self, read, kind, declared, same, other):
        read(declaring(kind, declared), f"crs: '{same}'")
        assert_read_as(BOHEMIA)

    def test_they_must_agree_on_the_places(self, read, kind, declared, same, other):
        assert "contradicts" in read(declaring(kind, declared), f"crs: '{other}'", status=2)


def test_the_setting_corrects_a_file_that_calls_its_metres_degrees(read):
    read(declaring("GeoJSON", "EPSG:32633").replace("EPSG:32633", "OGC:CRS84"), "crs: 'EPSG:32633'")
    assert_read_as(BOHEMIA)


@pytest.mark.parametrize(
    ("site", "crs", "right", "wrong"),
    [
        (MUNICH, "EPSG:4647", "32U", "33U"),
        (MUNICH, "+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121", "32U", "33U"),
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
