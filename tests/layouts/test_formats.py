import io
import json
import math
import zipfile

import openpyxl
import pytest

from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_FILE_BYTES

SITE = [["Survey"], [], [None, "Name", "X", "Y"], [None, "A", 0, 1.125], [None, 7, "300,5", 0]]
TSPLIB = "NAME : t\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : {}\nNODE_COORD_SECTION\n1 {}\n 2 {}\nEOF\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def geojson(*positions, **members):
    features = [
        {
            "type": "Feature",
            "properties": {"height": 3, "Name": name},
            "geometry": {"type": "Point", "coordinates": position},
        }
        for name, position in zip("AB", positions, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def distance_m(layout):
    return math.dist(*layout.users[:2])


def test_workbook_with_notes_and_numbers_as_text(read):
    layout = read(workbook(notes=[["Read me"]], site=SITE))
    assert (layout.users, layout.names) == ([[0, 1.125], [300.5, 0]], ("A", "7"))


def test_two_tables_need_the_sheet(read):
    data = workbook(old=SITE, new=[["x", "y"], [0, 0], [400, 0]])
    with pytest.raises(InputError, match=r"'old', 'new'.*`sheet`"):
        read(data)
    with pytest.raises(InputError, match="the sheets are"):
        read(data, sheet="newer")
    assert distance_m(read(data, sheet="new")) == 400


def test_uncalculated_formulas_stay_text(read):
    assert read(workbook(a=[["=1+1", 0, 0], ["B", 400, 0]])).names == ("=1+1", "B")
    with pytest.raises(InputError, match=r"line 4.*'=A3\+1'"):
        read(workbook(a=[["x", "y"], [0, 0], [400, 0], ["=A3+1", "=B3+1"]]))


def test_damaged_oversized_and_old_workbooks(read):
    with pytest.raises(InputError, match="damaged"):
        read(workbook(site=SITE)[:-100])
    with pytest.raises(InputError, match="save it as xlsx"):
        read(b"\xd0\xcf\x11\xe0" + bytes(100))
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(MAX_FILE_BYTES + 1))
    with pytest.raises(InputError, match="unpacks to"):
        read(file.getvalue())


def test_tsplib_on_a_plane(read):
    layout = read(TSPLIB.format("EUC_2D", "0.0 0.0", "3.0e2 400"))
    assert (distance_m(layout), layout.names) == (500, ("1", "2"))


def test_tsplib_geo_is_in_degrees_and_minutes(read):
    layout = read(TSPLIB.format("GEO", "-44.59 10.00", "-45.00 10.00"))
    assert distance_m(layout) == pytest.approx(1852, abs=1)  # a nautical mile


def test_geojson_is_longitude_first(read):
    layout = read(geojson([10, 45, 250], [10, 45 + 1 / 60]))
    assert distance_m(layout) == pytest.approx(1852, abs=1)
    assert layout.names == ("A", "B")
    bare = read(json.dumps({"type": "MultiPoint", "coordinates": [[10, 45], [10, 45 + 1 / 60]]}))
    assert (bare.users, bare.names) == (layout.users, ())


def test_web_mercator_is_not_taken_for_true_metres(read):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    at_60_north = [0, 8399738], [1000, 8399738]
    assert distance_m(read(geojson(*at_60_north, crs=crs))) == pytest.approx(501, abs=1)
    assert distance_m(read(geojson(*at_60_north), coordinates="m")) == 1000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TSPLIB.format("EXPLICIT", "0 0", "300 0"), "allowed are EUC_2D"),
        (TSPLIB.format("EUC_2D", "0 0", "300"), "line 6"),
        (TSPLIB.format("EUC_2D", "0 0", "300 0").replace(": 2", ": 3"), "DIMENSION is 3"),
        (geojson([10, 45], [10, None]), "entry 2.*not two numbers"),
        (geojson([10, 45], [391000, 5820000]), "entry 2.*`coordinates`"),
        (geojson([10, 45], [10, 46], crs="local"), "crs"),
        (geojson([10, 45], [10, 46])[:-1], "not valid JSON"),
        (geojson([10, 45], [10, 46]).replace("Point", "LineString"), "no points, only LineString"),
        ("[[0, 0], [300, 0]]", "expected a GeoJSON"),
        pytest.param("[" * 100_000, "not valid JSON", id="deep"),
    ],
)
def test_bad_files_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
