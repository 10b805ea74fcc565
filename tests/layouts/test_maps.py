"""Sites as mapping programs save them: KML, KMZ, GPX, well-known text and GeoJSON."""

import io
import json
import zipfile

import numpy as np
import pytest

from covertuav.layouts.projection import to_degrees
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_FILE_BYTES

PLACES = {"Tür": (-21.75, 37.5), "Q & R": (-21.755, 37.5025)}
RING = [[-21.7, 37.4], [-21.8, 37.4], [-21.8, 37.6], [-21.7, 37.4]]


def pin(name, lon, lat):
    point = f"<Point><coordinates>\n {lon},{lat},0 </coordinates></Point>"
    return f"<Placemark><name><![CDATA[{name}]]></name>{point}</Placemark>"


def kml(more=""):
    pins = "".join(pin(name, *pair) for name, pair in PLACES.items())
    return (
        '<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><Folder><name>Users</name>{pins}</Folder>{more}</Document></kml>"
    )


def gpx(more=""):
    points = "".join(
        f'<wpt lat="{lat}" lon="{lon}"><name>{name.replace("&", "&amp;")}</name></wpt>'
        for name, (lon, lat) in PLACES.items()
    )
    return f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{points}{more}</gpx>'


def wkt(more=""):
    rows = "".join(f'"POINT ({lon} {lat})",{name}\n' for name, (lon, lat) in PLACES.items())
    return f"WKT,name\n{rows}{more}"


def geojson(*more, places=PLACES, **members):
    points = [({"type": "Point", "coordinates": pair}, name) for name, pair in places.items()]
    features = [
        {"type": "Feature", "geometry": geometry, "properties": {"name": name}}
        for geometry, name in [*points, *((shape, "Fence") for shape in more)]
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name.replace("_", "."), text)
    return data.getvalue()


def assert_places(layout):
    assert layout.names == tuple(PLACES)
    found = to_degrees(np.array(layout.users), layout.crs)
    assert found == pytest.approx(np.array([*PLACES.values()]), abs=1e-8)


@pytest.mark.parametrize(
    "contents",
    [
        kml(),
        zipped(doc_kml=kml(), icon_png="a picture"),
        kml().replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        gpx(),
        wkt(),
    ],
    ids=["kml", "kmz", "latin-1", "gpx", "wkt"],
)
def test_points_are_read_with_their_names(read, caplog, contents):
    assert_places(read(contents))
    assert not caplog.text


@pytest.mark.parametrize(
    ("contents", "kind"),
    [
        (kml("<Placemark><LineString><coordinates/></LineString></Placemark>"), "LineString"),
        (gpx('<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk>'), "track"),
        (wkt('"LINESTRING (-21 37, -22 38)",Road'), "LINESTRING"),
        (geojson({"type": "Polygon", "coordinates": [RING]}), "Polygon"),
    ],
    ids=["kml", "gpx", "wkt", "geojson"],
)
def test_lines_and_polygons_are_skipped_with_a_warning(read, caplog, contents, kind):
    assert_places(read(contents, ignore=(kind,)))
    assert not caplog.text
    assert_places(read(contents))
    assert f"a {kind} is no point, and is skipped" in caplog.text


def test_the_folders_of_a_kml_file_can_give_the_roles(read, caplog):
    text = kml(f"<Folder><name>Wardens</name>{pin('Eve', -21.76, 37.51)}</Folder>")
    assert len(read(text).users) == 3
    assert "role_column: 'folder'" in caplog.text
    layout = read(text, role_column="folder")
    assert_places(layout)
    assert layout.warden_names == ("Eve",)


@pytest.mark.parametrize(
    ("text", "warden"), [(kml(), (-21.76, 37.51)), (gpx(), (37.51, -21.76))], ids=["kml", "gpx"]
)
def test_a_warden_is_written_in_the_order_of_the_file(read, text, warden):
    layout = read(text, wardens=(warden,))
    assert to_degrees(np.array(layout.wardens), layout.crs)[0] == pytest.approx([-21.76, 37.51])


def test_beside_a_projected_file_a_warden_may_be_in_that_projection(read):
    utm = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}}
    text = geojson(places={"P": (500_000, 4e6), "Q": (500_300, 4e6)}, crs=utm)
    layout = read(text, wardens=((500_000, 4_000_400),), start=(500_300, 4_000_400))
    offsets = np.array([*layout.wardens, layout.start]) - layout.users
    assert offsets == pytest.approx(np.array([[0, 400], [0, 400]]), abs=0.5)


def test_an_archive_is_held_to_the_limit_once_unpacked(read):
    with pytest.raises(InputError, match="unpacks to"):
        read(zipped(doc_kml=kml() + " " * MAX_FILE_BYTES))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_expands_no_entities(read, encoding):
    text = '<!DOCTYPE gpx [<!ENTITY a "Tür">]>' + gpx().replace("Tür", "&a;")
    with pytest.raises(InputError, match="declares entities"):
        read(text.encode(encoding))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"\x00\x00\x27\x0a" + bytes(96), "a shapefile.*ogr2ogr"),
        (zipped(site_shp="", site_dbf=""), "a zipped shapefile.*ogr2ogr"),
        (b"SQLite format 3\x00", "a GeoPackage.*ogr2ogr"),
        (zipped(content_xml=""), "OpenDocument.*xlsx or CSV"),
        (b"MATLAB 5.0 MAT-file", "MATLAB.*writematrix"),
        (b"$GPGGA,123519,4807.038,N,01131.000,E", "NMEA.*GPX"),
        (b"<?xml version='1.0'?><osm/>", "OpenStreetMap.*GeoJSON"),
        (b"<!DOCTYPE html><html></html>", "a web page"),
    ],
    ids=["shp", "zip", "gpkg", "ods", "mat", "nmea", "osm", "html"],
)
def test_a_format_that_is_not_read_is_named_with_a_way_to_convert_it(read, contents, message):
    with pytest.raises(InputError, match=message):
        read(contents)
