"""What changes a file's meaning is used, or is named together with the setting that settles it."""

import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pyproj import Transformer

import covertuav
from covertuav import InputError
from covertuav.config.layouts import LayoutSource
from covertuav.layouts import read_layout
from covertuav.storage.geojson import write_plan_geojson

#: Names, longitudes and latitudes.
SITE = [("Quay", 10.72, 59.9), ("Shed", 10.7241, 59.9004), ("Crane", 10.7236, 59.9025)]
MAST = ("Mast", 10.726, 59.901)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text=None, **settings):
    if text is not None:
        Path("site").write_text(text)
    return read_layout(LayoutSource(file="site", **settings), Path())


def assert_is_the_site(layout, wardens=()):
    pairs = [place[1:] for place in SITE]
    meant = LayoutSource(users=pairs, wardens=[one[1:] for one in wardens], coordinates="lon_lat")
    expected = read_layout(meant, Path())
    np.testing.assert_allclose(
        layout.users + layout.wardens, expected.users + expected.wardens, atol=1e-3
    )
    assert layout.names == tuple(name for name, *_ in SITE)


def marks(*places, inside=""):
    return "".join(
        f"<Placemark><name>{name}</name>{inside}<Point><coordinates>{lon},{lat}</coordinates>"
        "</Point></Placemark>"
        for name, lon, lat in places
    )


def group(tag, name, content):
    return f"<{tag}><name>{name}</name>{content}</{tag}>"


def kml(content, title="Wardens"):
    return f"<kml>{group('Document', title, content)}</kml>"


def link(href):
    return f"<NetworkLink><Link><href>{href}</href></Link></NetworkLink>"


def kmz(files):
    with zipfile.ZipFile("site", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)


def projected(crs, header="X,Y,name", more=lambda row: "", order=1):
    forward = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    rows = (
        f"{','.join(map(str, forward(lon, lat)[::order]))},{name}{more(row)}"
        for row, (name, lon, lat) in enumerate(SITE)
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "layer",
    [
        group("Document", "wardens", marks(MAST)),
        group("Folder", "wardens", group("Folder", "north", marks(MAST))),
        group("Folder", "wardens", group("Folder", "", marks(MAST))),
        group("Folder", "wardens", group("Document", "sensors", marks(MAST))),
        group("Folder", "nodes", group("Folder", "wardens", marks(MAST))),
    ],
    ids=range(5),
)
def test_a_warden_is_one_in_any_layer_or_subfolder_of_wardens(layer):
    assert_is_the_site(read(kml(marks(*SITE) + layer), role_column="folder"), [MAST])


def test_layers_of_roles_that_are_not_read_bring_a_warning(caplog):
    read(kml(marks(*SITE) + group("Document", "wardens", marks(MAST))))
    assert "role_column: 'folder'" in caplog.text


@pytest.mark.parametrize(
    ("text", "column"), [(kml(marks(*SITE)), "folder"), ("x,y,role\n0,0,\n90,0,", "role")]
)
def test_a_role_column_that_is_empty_everywhere_is_refused(text, column):
    with pytest.raises(InputError, match="empty everywhere"):
        read(text, role_column=column)


@pytest.mark.parametrize(
    "inner",
    ['<link href="a"><type>user</type></link>', "<extensions><a:type>user</a:type></extensions>"],
)
def test_a_waypoints_own_type_is_its_role(inner):
    mime = '<link href="a"><type>image/png</type></link>'
    points = [(*place, mime) for place in SITE] + [(*MAST, f"<type>warden</type>{inner}")]
    body = (
        f'<wpt lat="{y}" lon="{x}"><name>{name}</name>{more}</wpt>' for name, x, y, more in points
    )
    assert_is_the_site(read(f"<gpx>{''.join(body)}</gpx>", role_column="type"), [MAST])


@pytest.mark.parametrize(
    ("crs", "header", "order"),
    [
        ("EPSG:3857", "X,Y,name", 1),
        ("EPSG:32632", "northing (m),easting (m),name", -1),
        ("EPSG:3035", "x,y,name", 1),
        ("EPSG:4326", "lat,lon,name", -1),
        ("EPSG:4326", "x,y,name", 1),
    ],
)
def test_a_table_is_read_in_its_crs(caplog, crs, header, order):
    assert_is_the_site(read(projected(crs, header, order=order), crs=crs))
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (projected("EPSG:3857"), "looks projected"),
        (projected("EPSG:3857", "x_m,y_m,name"), "looks projected"),
        ("WKT\nPOINT (1193344 8377507)\nPOINT (1193800 8377600)", "looks projected"),
        ("x,y,epsg\n0,0,27700\n300,0,27700", "'epsg' names a CRS"),
        ("# EPSG:27700\nx,y\n0,0\n300,0", "mentions EPSG:27700"),
        (projected("EPSG:32632", "x,y,name,zone", lambda row: ",32V"), "'zone' names a CRS"),
    ],
    ids=range(6),
)
def test_a_table_that_may_be_projected_names_the_key_until_that_is_settled(caplog, text, words):
    read(text, coordinates="m")
    assert not caplog.text
    read(text)
    assert words in caplog.text
    assert "set `crs`" in caplog.text


ZONES = "UTM-Zone,UTM-East,UTM-North\n32,667000,6645000\n33,332500,6645100"


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (ZONES, {}, "'UTM-Zone' mixes UTM zones"),
        (ZONES.replace("UTM-", ""), {"coordinates": "m"}, "'Zone' mixes UTM zones"),
        ("x,y,crs\n0,0,EPSG:3857\n300,0,EPSG:27700", {}, "'crs' mixes systems"),
        (ZONES.replace("32,", "33,"), {"crs": "EPSG:32632"}, "contradicts `crs: EPSG:32632`"),
        ("x,y,srid\n0,0,27700\n300,0,27700", {"crs": "EPSG:3857"}, "contradicts `crs: EPSG:3857`"),
        ("x_km,y_km\n0,0\n3,0", {"crs": "EPSG:3857"}, "whose unit is the metre"),
        ("x,y\n0,0\n300,0", {"crs": "EPSG:99999"}, "is unknown"),
        (kml(marks(*SITE)), {"crs": "EPSG:3857"}, "`crs` does not apply"),
    ],
    ids=range(8),
)
def test_systems_that_disagree_are_refused(text, settings, words):
    with pytest.raises(InputError, match=words):
        read(text, **settings)


def test_a_sites_own_zones_are_no_utm_zones():
    assert read(projected("EPSG:32632", "x,y,name,zone", lambda row: f",{row + 1}")).n_users == 3


def test_a_crs_that_puts_the_site_far_outside_its_area_brings_a_warning(caplog):
    read(projected("EPSG:32632", order=-1), crs="EPSG:32632")
    assert "outside the area of WGS 84 / UTM zone 32N" in caplog.text


@pytest.mark.parametrize(
    ("header", "order", "coordinates"),
    [
        ("Y,X", -1, "lat_lon"),
        ("Y,X", -1, "lon_lat"),
        ("X,Y", 1, "lon_lat"),
        ("east,north", 1, "lat_lon"),
    ],
)
def test_x_is_the_longitude(caplog, header, order, coordinates):
    text = projected("EPSG:4326", f"{header},name", order=order)
    assert_is_the_site(read(text, coordinates=coordinates))
    assert not caplog.text


def test_a_latitude_under_x_is_read_as_the_setting_says_with_a_warning(caplog):
    assert_is_the_site(read(projected("EPSG:4326", order=-1), coordinates="lat_lon"))
    assert "'X' is taken for the latitude" in caplog.text


def hidden_row():
    book = openpyxl.Workbook()
    for row in [("name", "lon", "lat"), MAST, *SITE]:
        book.active.append(row)
    book.active.row_dimensions[2].hidden = True
    book.save("site")


UNSEEN = "<visibility>0</visibility>"


@pytest.mark.parametrize(
    "write",
    [
        hidden_row,
        lambda: Path("site").write_text(kml(marks(*SITE) + marks(MAST, inside=UNSEEN))),
        lambda: Path("site").write_text(
            kml(marks(*SITE) + group("Folder", "", UNSEEN + marks(MAST)))
        ),
    ],
    ids=["row", "placemark", "folder"],
)
def test_a_hidden_place_is_named_and_can_be_left_out(caplog, write):
    write()
    assert_is_the_site(read(ignore=["hidden"]))
    assert not caplog.text
    assert read().n_users == 4
    assert "Mast" in caplog.text
    assert "list `hidden` under `ignore`" in caplog.text


def test_an_undeclared_prefix_is_read():
    text = kml(marks(*SITE, inside="<gx:balloon/>")).replace("<Document", '<Document xsi:a="b"')
    assert_is_the_site(read(text))


def test_links_are_followed_inside_an_archive_once_each_and_never_outside(caplog):
    Path("outside.kml").write_text(kml(marks(MAST)))
    outside = "".join(map(link, ["outside.kml", "../outside.kml", Path("outside.kml").absolute()]))
    users = kml(marks(*SITE) + link("the%20wardens.kml") + link("../doc.kml"), "users")
    layers = {"layers/users.kml": users, "layers/the wardens.kml": kml(marks(MAST), "wardens")}
    kmz(layers | {"doc.kml": kml(2 * link("layers/users.kml") + outside, "Site")})
    assert_is_the_site(read(role_column="folder"), [MAST])
    assert "NetworkLink is no point, and is skipped, like 2 more" in caplog.text


def test_an_archive_with_a_layer_that_would_be_lost_or_too_much_in_it_is_refused():
    kmz({"doc.kml": kml(marks(*SITE)), "layers/wardens.kml": kml(marks(MAST))})
    with pytest.raises(InputError, match=r"no link to layers/wardens\.kml"):
        read()
    kmz(
        {
            "doc.kml": kml(link("a.kml") + link("b.kml")),
            **dict.fromkeys(["a.kml", "b.kml"], " " * 11**7),
        }
    )
    with pytest.raises(InputError, match="the limit is"):
        read()


@pytest.mark.parametrize("nothing", [None, {"type": "Point", "coordinates": []}])
def test_a_feature_without_a_place_is_skipped_by_name(caplog, nothing):
    places = {name: {"type": "Point", "coordinates": pair} for name, *pair in SITE}
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
        for name, geometry in (places | {"Spare": nothing}).items()
    ]
    assert_is_the_site(read(json.dumps({"type": "FeatureCollection", "features": features})))
    assert "(Spare): a feature without a place" in caplog.text


def test_make_scenario_warns_of_degrees_and_keeps_working(caplog):
    pairs = [place[1:] for place in SITE]
    with pytest.warns(UserWarning, match="latitudes"):
        np.testing.assert_array_equal(covertuav.make_scenario(pairs).users, pairs)
    assert "look like latitudes and longitudes" in caplog.text


def test_an_exported_path_is_cut_at_the_antimeridian():
    site = "{users: [[179.998, -16.8], [-179.998, -16.801]], coordinates: lon_lat}"
    Path("c.yaml").write_text(f"scenario: {{layout: s, slot_s: 10}}\nlayouts: {{s: {site}}}")
    write_plan_geojson(covertuav.solve(covertuav.load_scenario("c.yaml"), "bm"), Path("p.json"))
    shapes = [each["geometry"] for each in json.loads(Path("p.json").read_text())["features"]]
    cut = [shape["coordinates"] for shape in shapes if shape["type"] == "MultiLineString"]
    whole = [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"]
    assert cut
    for before, after in cut:
        assert (abs(before[-1][0]), before[-1]) == (180, [-after[0][0], after[0][1]])
    for line in *whole, *(part for parts in cut for part in parts):
        assert np.ptp(line, axis=0).max() < 0.01
