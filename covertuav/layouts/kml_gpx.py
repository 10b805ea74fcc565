"""Layouts in KML files, as Google Earth saves them, and in the GPX files of GPS units."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.features import Point, Skipped, places_of
from covertuav.layouts.listing import DEGREES, Listing
from covertuav.support.errors import InputError
from covertuav.tables.formats import TO_GEOJSON, TO_GPX, TO_TABLE, not_read

_KML_ROOTS = ("kml", "Document", "Folder", "Placemark")
_KML_SHAPES = ("LineString", "LinearRing", "Polygon", "Track", "MultiTrack", "Model")
_GPX_SHAPES = {"rte": "route", "trk": "track"}
_OTHER_ROOTS = {
    "osm": ("OpenStreetMap XML", TO_GEOJSON),
    "FeatureCollection": ("GML", TO_GEOJSON),
    "TrainingCenterDatabase": ("a Garmin TCX file", TO_GPX),
    "Workbook": ("an XML spreadsheet", TO_TABLE),
}


def is_xml(text: str) -> bool:
    """Say whether the text starts as XML does. A table's first name might be `<b>`."""
    return bool(re.match(r"\s*<(\?xml|!|(\w+:)?(kml|gpx|html)\b)", text, re.IGNORECASE))


def read_places(text: str, path: Path, source: LayoutSource) -> Listing:
    """Read KML's points or GPX's waypoints. Both formats fix what their numbers are."""
    root = _parse(text, path)
    if source.coordinates not in (None, *DEGREES):
        raise InputError(f"{path}: its degrees contradict `coordinates: {source.coordinates}`")
    if root.tag == "gpx":
        features, order = _waypoints(root, path), "lat_lon"
    elif root.tag in _KML_ROOTS:
        features, order = _placemarks(root, path, "", count(1)), "lon_lat"
    else:
        unknown = f"XML of the kind <{root.tag[:40]}>", "save its places as KML, GPX or CSV"
        raise not_read(path, *_OTHER_ROOTS.get(root.tag, unknown))
    try:
        places = places_of(features, path, source)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    # The setting tells the order of the configuration's places, so the file's follow it.
    if source.coordinates not in (None, order):
        places = [place._replace(pair=place.pair[::-1]) for place in places]
    return Listing(places, source.coordinates or order, DEGREES)


def _parse(text: str, path: Path) -> Element:
    """Return the document with plain tags, since the namespaces differ from writer to writer."""
    if re.match(r"\s*<(!doctype\s+)?html", text, re.IGNORECASE):
        raise not_read(path, "a web page", "download the file that it shows")
    # An entity can expand without measure, or name another file.
    if "<!ENTITY" in text:
        raise InputError(f"{path}: XML that declares entities is not read; remove its DOCTYPE")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: this is not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _waypoints(root: Element, path: Path) -> Iterator[Point | Skipped]:
    for number, waypoint in enumerate(root.iterfind("wpt"), 1):
        numbers = [waypoint.get("lat", ""), waypoint.get("lon", ""), _text(waypoint, "ele")]
        properties = {
            child.tag: (child.text or "").strip()
            for child in waypoint.iter()
            if len(child) == 0 and child.tag not in ("wpt", "ele")
        }
        origin = f"{path}, waypoint {number}"
        yield Point(origin, list(map(str.strip, numbers)), _text(waypoint, "name"), properties)
    for tag, kind in _GPX_SHAPES.items():
        for number, _ in enumerate(root.iterfind(tag), 1):
            yield Skipped(f"{path}, {kind} {number}", kind)


def _placemarks(
    node: Element, path: Path, folder: str, numbers: Iterator[int]
) -> Iterator[Point | Skipped]:
    """Yield what a part of a KML file holds. The name of its folder is one more property."""
    if node.tag == "NetworkLink":
        yield Skipped(str(path), node.tag)
    elif node.tag == "Placemark":
        yield from _placemark(node, f"{path}, placemark {next(numbers)}", folder)
    else:
        for child in node:
            inner = _text(node, "name") if node.tag == "Folder" else folder
            yield from _placemarks(child, path, inner, numbers)


def _placemark(placemark: Element, origin: str, folder: str) -> Iterator[Point | Skipped]:
    name = _text(placemark, "name")
    properties = {"name": name, "description": _text(placemark, "description"), "folder": folder}
    for data in placemark.iter("Data"):
        properties[data.get("name", "")] = _text(data, "value")
    for data in placemark.iter("SimpleData"):
        properties[data.get("name", "")] = (data.text or "").strip()

    points = list(placemark.iter("Point"))
    for number, point in enumerate(points, 1):
        numbers = re.split(r"\s*,\s*", written := _text(point, "coordinates"))
        if len(numbers) > 3:
            raise InputError(
                f"{origin}: {written[:60]!r} is not one longitude, latitude and height"
            )
        yield Point(
            origin, numbers, f"{name} {number}" if name and points[1:] else name, properties
        )
    shape = next((part.tag for part in placemark.iter() if part.tag in _KML_SHAPES), None)
    if shape or not points:
        yield Skipped(origin, shape or "placemark without a place")


def _text(element: Element, tag: str) -> str:
    return element.findtext(tag, "").strip()
