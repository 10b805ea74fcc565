"""Layouts in GeoJSON files."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import roles
from covertuav.layouts.headings import name_heading
from covertuav.layouts.listing import Listing, Place
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.tables.spelling import letters, parse_number, shown

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def is_json(text: str) -> bool:
    """Say whether the text starts as JSON does, or has GeoJSON's main key."""
    return bool(re.search(r'\A\s*(\{\s*["}]|\[\s*[\[{])|"coordinates"\s*:', text))


class _Point(NamedTuple):
    """A GeoJSON position, with its feature's name and properties."""

    origin: str
    position: Any
    name: str
    properties: dict[str, str]


def read_places(text: str, path: Path, source: LayoutSource) -> Listing:
    """Read every Point and MultiPoint. The `coordinates` setting overrides the standard's order."""
    try:
        # Numbers stay text, so that an id keeps its spelling and `true` is no coordinate.
        document = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_unique_keys)
        points = list(islice(_points(document, str(path), "", {}), roles.most_places(source) + 1))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}") from None
    if len(points) > roles.most_places(source):
        raise InputError(f"{path}: there are too many points; the limit is {MAX_USERS} users")
    keys = list(dict.fromkeys(key for point in points for key in point.properties))
    role, weight, power = (
        _property(keys, getattr(source, setting), setting, path)
        for setting in ("role_column", "weight_column", "power_column")
    )
    places = [_place(point, role, weight, power) for point in points]
    columns = {key: [point.properties.get(key, "") for point in points] for key in keys}
    for key in filter(None, [weight, power]):
        roles.warn_of_idle_values(places, columns[key], key)
    unread = {key: cells for key, cells in columns.items() if key not in (role, weight, power)}
    roles.warn_of_unread(unread.items(), path, source)
    _warn_of_heights(points, source)
    if document.get("crs") and not source.coordinates:
        places = _in_lon_lat(places, json.dumps(document["crs"]), path)
    return Listing(places, source.coordinates or "lon_lat")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) != value:
            raise ValueError(f"the key {key!r} has two values")
    return members


def _points(node: Any, origin: str, name: str, properties: dict[str, str]) -> Iterator[_Point]:
    """Yield the points within a part of the document."""
    match node:
        case {"type": "Point", "coordinates": position}:
            yield _Point(origin, position, name, properties)
        case {"type": "MultiPoint", "coordinates": list(positions)}:
            for number, position in enumerate(positions, 1):
                numbered = name and f"{name} {number}"
                yield _Point(f"{origin}, point {number}", position, numbered, properties)
        case {"type": "Feature", "geometry": geometry}:
            yield from _points(geometry, origin, _name(node), _properties(node))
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


def _property(keys: list[str], asked: str | int | None, setting: str, path: Path) -> str | None:
    """Return the property that a setting names, which must be spelled one way throughout."""
    if asked is None:
        return None
    found = [key for key in keys if letters(key) == letters(str(asked))]
    if len(found) != 1:
        raise InputError(
            f"{path}: `{setting}` asks for {asked!r}, and {len(found)} of the properties match: "
            + (shown(found or keys) or "there are none")
        )
    return found[0]


def _place(point: _Point, role: str | None, weight: str | None, power: str | None) -> Place:
    origin, position = point.origin, point.position
    numbers = isinstance(position, list) and [parse_number(str(one), ".") for one in position[:2]]
    match numbers:
        case [float(x), float(y)]:
            place = Place(origin, (x, y), point.name)
        case _:
            written = json.dumps(position)[:60]
            raise InputError(f"{origin}: the coordinates {written} are not two numbers")
    if role:
        place = place._replace(role=roles.role_of(point.properties.get(role, ""), origin))
    if weight and place.role == "user":
        place = place._replace(weight=_number(point, weight))
    if power and place.role == "user":
        place = place._replace(power_dbm=roles.in_dbm(_number(point, power), power, origin))
    return place


def _number(point: _Point, key: str) -> float:
    text = point.properties.get(key, "")
    # JSON has no thousands separators, so a comma in a quoted number may be a decimal mark.
    if "," in text or (number := parse_number(text, ".")) is None:
        problem = f"is {shown([text])}" if text else "is missing"
        raise InputError(f"{point.origin}: {key!r} {problem}, and a user needs a number there")
    return number


def _warn_of_heights(points: list[_Point], source: LayoutSource) -> None:
    raised = [one for one in points if one.position[2:] and parse_number(str(one.position[2]), ".")]
    if raised and not source.ignores("z"):
        roles.warn_of_loss(f"{raised[0].origin}: the third coordinate {roles.UNREAD_HEIGHT}", "z")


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
        return [
            each._replace(pair=undo(each.pair[0], each.pair[1], errcheck=True)) for each in places
        ]
    except ProjError:
        raise InputError(
            f"{path}: the crs {crs[:100]} is unknown or does not cover the points; set "
            "`coordinates` to m, km, ft or lon_lat"
        ) from None
