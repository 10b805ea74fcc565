"""Layouts in GeoJSON files."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from covertuav.layouts.frame import Points, warn_of_height
from covertuav.layouts.headings import name_heading
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.tables.cells import parse_number

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def is_json(text: str) -> bool:
    """Say whether the text starts as JSON does, or has GeoJSON's main key."""
    return bool(re.search(r'\A\s*(\{\s*["}]|\[\s*[\[{])|"coordinates"\s*:', text))


def read_points(text: str, path: Path, coordinates: str | None) -> Points:
    """Read every Point and MultiPoint. `coordinates` overrides the standard's lon_lat."""
    try:
        document = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_unique_keys)
        found = list(islice(_points(document, str(path), ""), MAX_USERS + 1))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}") from None
    if len(found) > MAX_USERS:
        raise InputError(f"{path}: there are too many points; the limit is {MAX_USERS}")
    if raised := [place for position, place, _ in found if any(position[2:])]:
        warn_of_height(f"{raised[0]}: the third coordinate")
    values = np.array([position[:2] for position, _, _ in found], dtype=float).reshape(-1, 2)
    if document.get("crs") and not coordinates:
        values = _to_lon_lat(values, document["crs"], path)
    places = tuple(place for _, place, _ in found)
    return Points(values, places, tuple(name for _, _, name in found), coordinates or "lon_lat")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) != value:
            raise ValueError(f"the key {key!r} has two values")
    return members


def _points(node: Any, place: str, name: str) -> Iterator[tuple[list[float], str, str]]:
    """Yield each position with where it stands and its feature's name."""
    match node:
        case {"type": "Point", "coordinates": position}:
            yield _pair(position, place), place, name
        case {"type": "MultiPoint", "coordinates": list(positions)}:
            for number, position in enumerate(positions, 1):
                inner = f"{place}, point {number}"
                yield _pair(position, inner), inner, name and f"{name} {number}"
        case {"type": "Feature", "geometry": geometry}:
            yield from _points(geometry, place, _name(node))
        case {"type": str(kind)} if isinstance(node.get(_MEMBERS.get(kind)), list):
            for number, member in enumerate(node[_MEMBERS[kind]], 1):
                yield from _points(member, f"{place}, {_MEMBERS[kind]} entry {number}", name)
        case _:
            kind = f"the type {node.get('type')!r} in " if isinstance(node, dict) else ""
            raise InputError(
                f"{place}: expected a GeoJSON Point, MultiPoint, Feature or FeatureCollection, "
                f"and found {kind}{json.dumps(node)[:60]}"
            )


def _pair(position: Any, place: str) -> list[float]:
    match position:
        case [str(first), str(second), *rest]:
            x, y = parse_number(first, "."), parse_number(second, ".")
            if x is not None and y is not None:
                return [x, y, *(parse_number(str(height), ".") or 0 for height in rest[:1])]
    raise InputError(f"{place}: the coordinates {json.dumps(position)[:60]} are not two numbers")


def _name(feature: dict[str, Any]) -> str:
    properties = feature.get("properties")
    members = {"id": feature.get("id")} | (properties if isinstance(properties, dict) else {})
    texts = {key: value for key, value in members.items() if isinstance(value, str)}
    index = name_heading(list(texts))
    return "" if index is None else list(texts.values())[index]


def _to_lon_lat(values: Floats, crs: Any, path: Path) -> Floats:
    """Undo a projection that older files declare, since its metres need not be true ones."""
    from pyproj import Transformer  # slow to import
    from pyproj.exceptions import ProjError

    declared = json.dumps(crs)
    if "CRS84" in declared:
        return values
    code = re.search(r"EPSG[:/][\d.]*?[:/]?(\d{4,6})\b", declared, re.IGNORECASE)
    try:
        transformer = Transformer.from_crs(f"EPSG:{code and code[1]}", "EPSG:4326", always_xy=True)
        return np.column_stack(transformer.transform(values[:, 0], values[:, 1], errcheck=True))
    except ProjError:
        raise InputError(
            f"{path}: the crs {declared[:100]} is unknown or does not cover the points; set "
            "`coordinates` to m, km, ft or lon_lat"
        ) from None
