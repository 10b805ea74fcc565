"""From a layout's entry in the configuration to its users."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import geojson, tabular, tsplib
from covertuav.layouts.frame import Points, to_metres
from covertuav.problem.scenario import checked_users, default_names
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.tables import read_contents

PAPER_USERS = checked_users([[200, 0], [0, 120], [-200, 0], [0, -120]])

# White space, control characters and the halves of surrogate pairs, which no file format can hold.
_UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+")


@dataclass(frozen=True, eq=False)
class Layout:
    """Users on the ground.

    Attributes:
        users: Positions in m, shape (user, axis).
        names: A label for each user, or nothing if the source gives none.
        crs: The PROJ string of the frame if the positions were projected, else empty.
    """

    users: Floats
    names: tuple[str, ...] = ()
    crs: str = ""


def read_layout(source: LayoutSource, folder: Path) -> Layout:
    """Return the layout given by `users`, or by `file` relative to `folder`."""
    if source.random:
        raise InputError("a random layout has no fixed users; draw them with a seed")
    if source.file is None:
        values = np.array(source.users, dtype=float)
        places = tuple(f"user {user + 1}" for user in range(len(values)))
        return _layout(Points(values, places, source.names or (), source.coordinates), "")
    path = folder / source.file
    return _layout(_read_file(path, source), f"{path}: ")


def _read_file(path: Path, source: LayoutSource) -> Points:
    """Tell the format by the contents, since names such as .txt and .dat say little."""
    contents = read_contents(path, source.encoding)
    if isinstance(contents, bytes):
        _refuse_settings(source, path, "a workbook", "encoding")
        return tabular.read_points(contents, path, source)
    if geojson.is_json(contents):
        _refuse_settings(source, path, "GeoJSON", "columns", "decimal", "sheet")
        return geojson.read_points(contents, path, source.coordinates)
    if tsplib.is_tsplib(contents):
        _refuse_settings(source, path, "TSPLIB", "columns", "decimal", "sheet")
        return tsplib.read_points(contents, path, source.coordinates)
    _refuse_settings(source, path, "a text table", "sheet")
    return tabular.read_points(contents, path, source)


def _refuse_settings(source: LayoutSource, path: Path, kind: str, *keys: str) -> None:
    for key in keys:
        if getattr(source, key) is not None:
            raise InputError(f"{path}: `{key}` does not apply to {kind}")


def _layout(points: Points, prefix: str) -> Layout:
    count = len(points.values)
    if not 2 <= count <= MAX_USERS:
        raise InputError(f"{prefix}a layout needs 2 to {MAX_USERS} users, and this has {count}")
    users, crs = to_metres(points)
    names = _labels(points.names)
    try:
        return Layout(checked_users(users, names), names, crs)
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None


def _labels(names: tuple[str, ...]) -> tuple[str, ...]:
    """Put each name on one line, and give a user without one the default."""
    tidy = [_UNPRINTABLE.sub(" ", unicodedata.normalize("NFC", name)).strip() for name in names]
    if not any(tidy):
        return ()
    defaults = default_names(len(tidy))
    return tuple(name or default for name, default in zip(tidy, defaults, strict=True))
