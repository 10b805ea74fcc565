"""Layouts in TSPLIB files."""

import logging
import math
import re
from pathlib import Path

from covertuav.layouts.listing import Listing, Place
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.tables.spelling import parse_number, shown

logger = logging.getLogger(__name__)

_TYPES = ("EUC_2D", "CEIL_2D", "GEO")


def is_tsplib(text: str) -> bool:
    """Say whether the text has a keyword that only TSPLIB files have."""
    return bool(re.search(r"(?m)^[ \t]*(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b", text))


def read_places(text: str, path: Path, coordinates: str | None) -> Listing:
    """Read the NODE_COORD_SECTION. The nodes' numbers become their names."""
    kind = _keyword(text, "EDGE_WEIGHT_TYPE")
    if kind not in _TYPES:
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE is {kind!r}; allowed are {', '.join(_TYPES)}")
    if kind == "GEO" and coordinates not in (None, "lat_lon"):
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE GEO contradicts `coordinates: {coordinates}`")
    head, _, section = text.partition("NODE_COORD_SECTION")
    places: list[Place] = []
    for line, content in enumerate(section.split("\n")[1:], head.count("\n") + 2):
        if not (cells := content.split()):
            continue
        if re.fullmatch(r"EOF|\w+_SECTION:?", cells[0]):
            break
        if len(places) == MAX_USERS:
            raise InputError(f"{path}: there are too many nodes; the limit is {MAX_USERS}")
        places.append(_node(cells, f"{path}, line {line}", kind))
    if (dimension := _keyword(text, "DIMENSION")) not in ("", str(len(places))):
        raise InputError(
            f"{path}: DIMENSION is {dimension}, but NODE_COORD_SECTION has {len(places)} nodes"
        )
    for other in re.findall(r"(?m)^[ \t]*(?!NODE_COORD_)(\w+_SECTION)\b", text):
        depot = ", so the depot is a user like any other" if other == "DEPOT_SECTION" else ""
        logger.warning("%s: %s is not read%s", path, other, depot)
    return (
        Listing(places, "lat_lon", ("lat_lon",)) if kind == "GEO" else Listing(places, coordinates)
    )


def _node(cells: list[str], origin: str, kind: str) -> Place:
    match [parse_number(cell, ".") for cell in cells[1:4]]:
        case [float(x), float(y)]:
            return Place(origin, (_degrees(x), _degrees(y)) if kind == "GEO" else (x, y), cells[0])
    raise InputError(f"{origin}: {shown(cells)} is not a node, x and y")


def _keyword(text: str, keyword: str) -> str:
    found = re.search(rf"(?m)^[ \t]*{keyword}[ \t:]+(\S+)", text)
    return found[1] if found else ""


def _degrees(angle: float) -> float:
    """Return decimal degrees. GEO files write 38°24′ as 38.24."""
    fraction, degrees = math.modf(angle)
    return degrees + fraction * 100 / 60
