"""Layouts in TSPLIB files."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.listing import Listing, Place
from covertuav.layouts.roles import most_places, warn_of_loss
from covertuav.support.errors import InputError, warn
from covertuav.support.limits import MAX_USERS
from covertuav.tables.spelling import letters, parse_number, shown

_TYPES = ("EUC_2D", "CEIL_2D", "GEO")
_DEMAND_ADVICE = "; `weight_column: DEMAND_SECTION` takes it for weights"


def is_tsplib(text: str) -> bool:
    """Say whether the text has a keyword that only TSPLIB files have."""
    return bool(re.search(r"(?m)^[ \t]*(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b", text))


def read_places(text: str, path: Path, source: LayoutSource) -> Listing:
    """Read the nodes, whose numbers become their names, and the depot and demands if asked to."""
    kind, coordinates = _keyword(text, "EDGE_WEIGHT_TYPE"), source.coordinates
    if kind not in _TYPES:
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE is {kind!r}; allowed are {', '.join(_TYPES)}")
    if kind == "GEO" and coordinates not in (None, "lat_lon"):
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE GEO contradicts `coordinates: {coordinates}`")
    rows = islice(_section(text, path, "NODE_COORD_SECTION"), most_places(source) + 1)
    places = [_node(origin, cells, kind) for origin, cells in rows]
    if len(places) > most_places(source):
        raise InputError(f"{path}: there are too many nodes; the limit is {MAX_USERS} users")
    if (dimension := _keyword(text, "DIMENSION")) not in ("", str(len(places))):
        raise InputError(
            f"{path}: DIMENSION is {dimension}, but NODE_COORD_SECTION has {len(places)} nodes"
        )
    if source.depot:
        depot = _depot(text, path, places)
        places[depot] = places[depot]._replace(role="start")
    if source.weight_column is not None:
        places = _with_demands(text, path, places, source.weight_column)
    _warn_of_unread_sections(text, path, source)
    if kind == "GEO":
        return Listing(places, "lat_lon", ("lat_lon",))
    return Listing(places, coordinates)


def _keyword(text: str, keyword: str) -> str:
    found = re.search(rf"(?m)^[ \t]*{keyword}[ \t:]+(\S+)", text)
    return found[1] if found else ""


def _section(text: str, path: Path, name: str) -> Iterator[tuple[str, list[str]]]:
    """Yield the origin and the cells of each line in a section."""
    if not (found := re.search(rf"(?m)^[ \t]*{name}", text)):
        return
    lines, first = text.split("\n"), text.count("\n", 0, found.end()) + 1
    for line, content in enumerate(lines[first:], first + 1):
        if cells := content.split():
            if re.fullmatch(r"EOF|\w+_SECTION:?", cells[0]):
                return
            yield f"{path}, line {line}", cells


def _node(origin: str, cells: list[str], kind: str) -> Place:
    match [parse_number(cell, ".") for cell in cells[1:4]]:
        case [float(x), float(y)]:
            return Place(origin, (_degrees(x), _degrees(y)) if kind == "GEO" else (x, y), cells[0])
    raise InputError(f"{origin}: {shown(cells)} is not a node, x and y")


def _degrees(angle: float) -> float:
    """Return decimal degrees. GEO files write 38°24′ as 38.24."""
    fraction, degrees = math.modf(angle)
    return degrees + fraction * 100 / 60


def _depots(text: str, path: Path) -> list[tuple[str, str]]:
    """Return the origin and the node of each depot. The list ends with -1."""
    rows = _section(text, path, "DEPOT_SECTION")
    return [(origin, node) for origin, cells in rows for node in cells if node != "-1"]


def _depot(text: str, path: Path, places: list[Place]) -> int:
    if len(depots := _depots(text, path)) != 1:
        raise InputError(
            f"{path}: `depot: true` needs one node in DEPOT_SECTION, and there are {len(depots)}; "
            "give `start` instead"
        )
    (origin, node), nodes = depots[0], [place.name for place in places]
    if nodes.count(node) != 1:
        raise InputError(f"{origin}: the depot {node!r} is not one node of NODE_COORD_SECTION")
    return nodes.index(node)


def _with_demands(text: str, path: Path, places: list[Place], column: str | int) -> list[Place]:
    if letters(str(column)) not in ("demand", "demandsection"):
        raise InputError(f"{path}: in TSPLIB, `weight_column` can only be DEMAND_SECTION")
    demands: dict[str, float] = {}
    for origin, cells in _section(text, path, "DEMAND_SECTION"):
        demand = parse_number(cells[1], ".") if len(cells) == 2 else None
        if demand is None or cells[0] in demands:
            raise InputError(f"{origin}: {shown(cells)} is not a further node and its demand")
        demands[cells[0]] = demand
    if lacking := [one for one in places if one.role == "user" and not demands.get(one.name)]:
        raise InputError(
            f"{lacking[0].origin}: DEMAND_SECTION gives node {lacking[0].name} no demand, and a "
            "weight must be positive; if it is the depot, set `depot: true`"
        )
    return [place._replace(weight=demands.get(place.name)) for place in places]


def _warn_of_unread_sections(text: str, path: Path, source: LayoutSource) -> None:
    sections = set(re.findall(r"(?m)^[ \t]*(\w+_SECTION)\b", text))
    if source.depot is None and (depots := _depots(text, path)):
        warn(
            "%s: the depot is read as a user; set `depot: false` to keep it so%s",
            depots[0][0],
            ", or `depot: true` to start and end there" if len(depots) == 1 else "",
        )
    read = {"NODE_COORD_SECTION", "DEPOT_SECTION", source.weight_column and "DEMAND_SECTION"}
    for section in sorted(sections - read):
        if not source.ignores(section):
            remedy = _DEMAND_ADVICE if section == "DEMAND_SECTION" else ""
            warn_of_loss(f"{path}: {section} is not read{remedy}")
