"""Layouts in GeoJSON files."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.features import Point, Skipped, places_of
from covertuav.layouts.headings import name_heading
from covertuav.layouts.listing import Listing
from covertuav.layouts.systems import agreed_crs
from covertuav.support.errors import InputError
from covertuav.tables.formats import TO_GEOJSON, not_read

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_NO_POINTS = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")


def is_json(text: str) -> bool:
    """Say whether the text starts as JSON does, or has GeoJSON's main key."""
    return bool(re.search(r'\A\s*(\{\s*["}]|\[\s*[\[{])|"coordinates"\s*:', text))


def read_places(text: str, path: Path, source: LayoutSource) -> Listing:
    """Read every Point and MultiPoint. The `coordinates` setting overrides the standard's order."""
    try:
        # Numbers stay text, so that an id keeps its spelling and `true` is no coordinate.
        document = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_unique_keys)
        if isinstance(document, dict) and document.keys() & {"arcs", "spatialReference"}:
            raise not_read(path, "TopoJSON" if "arcs" in document else "Esri JSON", TO_GEOJSON)
        places = places_of(_points(document, str(path), "", {}), path, source)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}") from None
    listing = Listing(places, source.coordinates or "lon_lat")
    declared = _epsg_code(document.get("crs"))
    if document.get("crs") and not declared:
        agreed_crs(source.crs, "OGC:CRS84", listing.pairs, path)
    crs = "" if source.coordinates else agreed_crs(source.crs, declared, listing.pairs, path)
    return listing._replace(crs=crs)


def _epsg_code(crs: Any) -> str:
    """Return the system that older files declare, as `EPSG:n` if it is that. Empty for degrees."""
    if not crs or "CRS84" in (text := json.dumps(crs)):
        return ""
    code = re.search(r"EPSG[:/][\d.]*?[:/]?(\d{4,6})\b", text, re.IGNORECASE)
    return f"EPSG:{code[1]}" if code else text[:100]


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) != value:
            raise ValueError(f"the key {key!r} has two values")
    return members


def _points(
    node: Any, origin: str, name: str, properties: dict[str, str]
) -> Iterator[Point | Skipped]:
    """Yield the points within a part of the document."""
    match node:
        case None | {"type": "Point" | "MultiPoint", "coordinates": []}:
            yield Skipped(f"{origin} ({name})" if name else origin, "feature without a place")
        case {"type": "Point", "coordinates": position}:
            yield Point(origin, _texts(position), name, properties)
        case {"type": "MultiPoint", "coordinates": list(positions)}:
            for number, position in enumerate(positions, 1):
                numbered = name and f"{name} {number}"
                yield Point(f"{origin}, point {number}", _texts(position), numbered, properties)
        case {"type": "Feature", "geometry": geometry}:
            yield from _points(geometry, origin, _name(node), _properties(node))
        case {"type": str(kind)} if kind in _NO_POINTS:
            yield Skipped(origin, kind)
        case {"type": str(kind)} if isinstance(node.get(_MEMBERS.get(kind)), list):
            for number, member in enumerate(node[_MEMBERS[kind]], 1):
                inner = f"{origin}, {_MEMBERS[kind]} entry {number}"
                yield from _points(member, inner, name, properties)
        case _:
            kind = f"the type {node.get('type')!r} in " if isinstance(node, dict) else ""
            raise InputError(
                f"{origin}: expected a GeoJSON Point, MultiPoint, Feature or FeatureCollection, "
                f"and found {kind}{json.dumps(node)[:60]}"
            )


def _name(feature: dict[str, Any]) -> str:
    properties = feature.get("properties")
    members = {"id": feature.get("id")} | (properties if isinstance(properties, dict) else {})
    texts = {key: value for key, value in members.items() if isinstance(value, str)}
    index = name_heading(list(texts))
    return "" if index is None else list(texts.values())[index]


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    """Return the properties as text."""
    properties = feature.get("properties")
    items = properties.items() if isinstance(properties, dict) else ()
    return {key: "" if value is None else str(value).strip() for key, value in items}


def _texts(position: Any) -> list[str]:
    return list(map(str, position if isinstance(position, list) else [position]))
