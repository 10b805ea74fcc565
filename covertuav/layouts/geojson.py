"""Layouts in GeoJSON files."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from covertuav.layouts.headings import name_heading
from covertuav.layouts.listing import Listing, Place, warn_of_height
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.tables.spelling import parse_number

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def is_json(text: str) -> bool:
    """Say whether the text starts as JSON does, or has GeoJSON's main key."""
    return bool(re.search(r'\A\s*(\{\s*["}]|\[\s*[\[{])|"coordinates"\s*:', text))


def read_places(text: str, path: Path, coordinates: str | None) -> Listing:
    """Read every Point and MultiPoint. `coordinates` overrides the standard's lon_lat."""
    try:
        # Numbers stay text, so that an id keeps its spelling and `true` is no coordinate.
        document = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_unique_keys)
        places = list(islice(_places(document, str(path), ""), MAX_USERS + 1))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}") from None
    if len(places) > MAX_USERS:
        raise InputError(f"{path}: there are too many points; the limit is {MAX_USERS}")
    if raised := [place for place in places if any(place.pair[2:])]:
        warn_of_height(f"{raised[0].origin}: the third coordinate")
    if document.get("crs") and not coordinates:
        places = _in_lon_lat(places, json.dumps(document["crs"]), path)
    return Listing(places, coordinates or "lon_lat")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) != value:
            raise ValueError(f"the key {key!r} has two values")
    return members


def _places(node: Any, origin: str, name: str) -> Iterator[Place]:
    """Yield the places within a part of the document, each under its feature's name."""
    match node:
        case {"type": "Point", "coordinates": position}:
            yield _place(position, origin, name)
        case {"type": "MultiPoint", "coordinates": list(positions)}:
            for number, position in enumerate(positions, 1):
                yield _place(position, f"{origin}, point {number}", name and f"{name} {number}")
        case {"type": "Feature", "geometry": geometry}:
            yield from _places(geometry, origin, _name(node))
        case {"type": str(kind)} if isinstance(node.get(_MEMBERS.get(kind)), list):
            for number, member in enumerate(node[_MEMBERS[kind]], 1):
                yield from _places(member, f"{origin}, {_MEMBERS[kind]} entry {number}", name)
        case _:
            kind = f"the type {node.get('type')!r} in " if isinstance(node, dict) else ""
            raise InputError(
                f"{origin}: expected a GeoJSON Point, MultiPoint, Feature or FeatureCollection, "
                f"and found {kind}{json.dumps(node)[:60]}"
            )


def _place(position: Any, origin: str, name: str) -> Place:
    match isinstance(position, list) and [parse_number(str(one), ".") for one in position[:3]]:
        case [float(x), float(y), *height]:
            return Place(origin, [x, y, *filter(None, height)], name)
    raise InputError(f"{origin}: the coordinates {json.dumps(position)[:60]} are not two numbers")


def _name(feature: dict[str, Any]) -> str:
    properties = feature.get("properties")
    members = {"id": feature.get("id")} | (properties if isinstance(properties, dict) else {})
    texts = {key: value for key, value in members.items() if isinstance(value, str)}
    index = name_heading(list(texts))
    return "" if index is None else list(texts.values())[index]


def _in_lon_lat(places: list[Place], crs: str, path: Path) -> list[Place]:
    """Undo a projection that older files declare, since its metres need not be true ones."""
    from pyproj import Transformer  # slow to import
    from pyproj.exceptions import ProjError

    if "CRS84" in crs:
        return places
    code = re.search(r"EPSG[:/][\d.]*?[:/]?(\d{4,6})\b", crs, re.IGNORECASE)
    try:
        undo = Transformer.from_crs(
            f"EPSG:{code and code[1]}", "EPSG:4326", always_xy=True
        ).transform
        return [each._replace(pair=undo(*each.pair[:2], errcheck=True)) for each in places]
    except ProjError:
        raise InputError(
            f"{path}: the crs {crs[:100]} is unknown or does not cover the points; set "
            "`coordinates` to m, km, ft or lon_lat"
        ) from None
