"""Layouts in KML files, as Google Earth saves them, and in the GPX files of GPS units."""

import posixpath
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.features import Point, Skipped, places_of
from covertuav.layouts.listing import DEGREES, Listing
from covertuav.layouts.roles import folder_of
from covertuav.support.errors import InputError
from covertuav.tables import read_kmz
from covertuav.tables.formats import TO_GEOJSON, TO_GPX, TO_TABLE, not_read

_KML_ROOTS = ("kml", "Document", "Folder", "Placemark")
_KML_CONTAINERS = ("Document", "Folder", "NetworkLink")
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
        features, order = _Kml(path, source.encoding).features(root), "lon_lat"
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
    # This parser knows nothing of namespaces, so it takes a prefix that was never declared.
    parser, builder = expat.ParserCreate(), TreeBuilder()
    parser.StartElementHandler = lambda tag, keys: builder.start(tag.rpartition(":")[2], keys)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{path}: this is not valid XML: {error}") from None
    return builder.close()


def _waypoints(root: Element, path: Path) -> Iterator[Point | Skipped]:
    for number, waypoint in enumerate(root.iterfind("wpt"), 1):
        numbers = [waypoint.get("lat", ""), waypoint.get("lon", ""), _text(waypoint, "ele")]
        # Its own elements come last, and so win. Those of a link describe the link.
        properties = {
            child.tag: (child.text or "").strip()
            for child in [*waypoint.iterfind("extensions//*"), *waypoint]
            if len(child) == 0 and child.tag not in ("ele", "link", "extensions")
        }
        origin = f"{path}, waypoint {number}"
        yield Point(origin, list(map(str.strip, numbers)), _text(waypoint, "name"), properties)
    for tag, kind in _GPX_SHAPES.items():
        for number, _ in enumerate(root.iterfind(tag), 1):
            yield Skipped(f"{path}, {kind} {number}", kind)


class _Kml:
    """A KML file, with those that it links to inside its own KMZ archive."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self._path, self._numbers = path, count(1)
        self._members = read_kmz(path, encoding)
        self._main = next(iter(self._members), "")
        self._read = {self._main}

    def features(self, root: Element) -> Iterator[Point | Skipped]:
        """Yield all that the file holds. A placemark's folder is one more of its properties."""
        # The outermost document has the map's title, and is no layer.
        for title in root.findall("Document") if root.tag == "kml" else [root]:
            if title.tag == "Document" and (name := title.find("name")) is not None:
                title.remove(name)
        yield from self._within(root, self._main, (), hidden=False)
        if unread := [name for name in self._members if name not in self._read]:
            raise InputError(
                f"{self._path}: {self._main} has no link to {unread[0]}; unpack the archive, and "
                "name the KML file to read"
            )

    def _within(
        self, node: Element, member: str, folders: tuple[str, ...], hidden: bool
    ) -> Iterator[Point | Skipped]:
        hidden |= _text(node, "visibility") in ("0", "false")
        if node.tag in _KML_CONTAINERS:
            folders = _text(node, "name"), *folders
        if node.tag == "Placemark":
            origin = f"{self._path}, placemark {next(self._numbers)}"
            yield from _placemark(node, origin, folder_of(folders), hidden)
        elif node.tag != "NetworkLink":
            for child in node:
                yield from self._within(child, member, folders, hidden)
        elif (linked := self._linked(node, member)) is None:
            yield Skipped(str(self._path), node.tag)
        elif linked not in self._read:  # Links may form a loop.
            self._read.add(linked)
            root = _parse(self._members[linked], self._path / linked)
            yield from self._within(root, linked, folders, hidden)

    def _linked(self, link: Element, member: str) -> str | None:
        """Return the file of the archive that a link leads to. No other is ever opened."""
        href = _text(link, "*/href")
        names = (posixpath.join(posixpath.dirname(member), each) for each in (href, unquote(href)))
        return next(
            (name for name in map(posixpath.normpath, names) if name in self._members), None
        )


def _placemark(
    placemark: Element, origin: str, folder: str, hidden: bool
) -> Iterator[Point | Skipped]:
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
        numbered = f"{name} {number}" if name and points[1:] else name
        yield Point(origin, numbers, numbered, properties, hidden)
    shape = next((part.tag for part in placemark.iter() if part.tag in _KML_SHAPES), None)
    if shape or not points:
        yield Skipped(origin, shape or "placemark without a place")


def _text(element: Element, tag: str) -> str:
    return element.findtext(tag, "").strip()
