"""Layouts in TSPLIB files."""

import logging
import re
from pathlib import Path

import numpy as np

from covertuav.layouts.frame import USUAL_COORDINATES, Points
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.tables.cells import parse_number, shown

logger = logging.getLogger(__name__)

_TYPES = ("EUC_2D", "CEIL_2D", "GEO")


def is_tsplib(text: str) -> bool:
    """Say whether the text has a keyword that only TSPLIB files have."""
    return bool(re.search(r"(?m)^[ \t]*(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b", text))


def read_points(text: str, path: Path, coordinates: str | None) -> Points:
    """Read the NODE_COORD_SECTION. The nodes' numbers become their names."""
    kind = _keyword(text, "EDGE_WEIGHT_TYPE")
    if kind not in _TYPES:
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE is {kind!r}; allowed are {', '.join(_TYPES)}")
    if kind == "GEO" and coordinates not in (None, "lat_lon"):
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE GEO contradicts `coordinates: {coordinates}`")
    head, _, section = text.partition("NODE_COORD_SECTION")
    pairs: list[list[float | None]] = []
    places, names = [], []
    for line, content in enumerate(section.split("\n")[1:], head.count("\n") + 2):
        if not (cells := content.split()):
            continue
        if re.fullmatch(r"EOF|\w+_SECTION:?", cells[0]):
            break
        pair = [parse_number(cell, ".") for cell in cells[1:4]]
        if len(pair) != 2 or None in pair:
            raise InputError(f"{path}, line {line}: {shown(cells)} is not a node, x and y")
        if len(pairs) == MAX_USERS:
            raise InputError(f"{path}: there are too many nodes; the limit is {MAX_USERS}")
        pairs.append(pair)
        places.append(f"{path}, line {line}")
        names.append(cells[0])
    if (dimension := _keyword(text, "DIMENSION")) not in ("", str(len(pairs))):
        raise InputError(
            f"{path}: DIMENSION is {dimension}, but NODE_COORD_SECTION has {len(pairs)} nodes"
        )
    values = np.array(pairs, dtype=float)
    allowed: tuple[str, ...] = USUAL_COORDINATES
    if kind == "GEO":
        values, coordinates, allowed = _decimal_degrees(values), "lat_lon", ("lat_lon",)
    _warn_of_other_sections(text, path)
    return Points(values, tuple(places), tuple(names), coordinates, allowed)


def _warn_of_other_sections(text: str, path: Path) -> None:
    for section in re.findall(r"(?m)^[ \t]*(\w+_SECTION)\b", text):
        if section == "DEPOT_SECTION":
            logger.warning("%s: the depot of DEPOT_SECTION is read as a user like any other", path)
        elif section != "NODE_COORD_SECTION":
            logger.warning("%s: %s is not read", path, section)


def _keyword(text: str, keyword: str) -> str:
    found = re.search(rf"(?m)^[ \t]*{keyword}[ \t:]+(\S+)", text)
    return found[1] if found else ""


def _decimal_degrees(values: Floats) -> Floats:
    """GEO files write 38°24′ as 38.24."""
    fraction, degrees = np.modf(values)
    return degrees + fraction * 100 / 60
