"""From a layout's entry in the configuration to its users."""

import re
import unicodedata
from pathlib import Path

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import geojson, tabular, tsplib
from covertuav.layouts.layout import Layout
from covertuav.layouts.listing import Listing, Place
from covertuav.layouts.projection import to_metres
from covertuav.layouts.scatter import draw_users
from covertuav.problem.scenario import checked_users, default_names
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.support.paths import user_path
from covertuav.tables import read_contents

# White space, control characters and the halves of surrogate pairs, which no file format can hold.
_UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+")


def read_layout(source: LayoutSource, folder: Path) -> Layout:
    """Return the layout that an entry describes. Its `file` is relative to `folder`."""
    if source.random:
        draw_users(source.random, 0)  # Whether a layout can be placed is the same for any seed.
        return Layout(random=source.random)
    if source.file is None:
        places = [Place(f"user {user}", pair) for user, pair in enumerate(source.users or (), 1)]
        return _layout(Listing(places, source.coordinates), source.names or (), "")
    path = folder / user_path(source.file)
    listing = _read_file(path, source)
    return _layout(listing, tuple(place.name for place in listing.places), f"{path}: ")


def _read_file(path: Path, source: LayoutSource) -> Listing:
    """Tell the format by the contents, since names such as .txt and .dat say little."""
    contents = read_contents(path, source.encoding)
    if isinstance(contents, bytes):
        _refuse_settings(source, path, "a workbook", "encoding")
    elif geojson.is_json(contents):
        _refuse_settings(source, path, "GeoJSON", "columns", "decimal", "sheet")
        return geojson.read_places(contents, path, source.coordinates)
    elif tsplib.is_tsplib(contents):
        _refuse_settings(source, path, "TSPLIB", "columns", "decimal", "sheet")
        return tsplib.read_places(contents, path, source.coordinates)
    else:
        _refuse_settings(source, path, "a text table", "sheet")
    return tabular.read_places(contents, path, source)


def _refuse_settings(source: LayoutSource, path: Path, kind: str, *keys: str) -> None:
    if given := [key for key in keys if getattr(source, key) is not None]:
        raise InputError(f"{path}: `{given[0]}` does not apply to {kind}")


def _layout(listing: Listing, names: tuple[str, ...], prefix: str) -> Layout:
    count = len(listing.places)
    if not 2 <= count <= MAX_USERS:
        raise InputError(f"{prefix}a layout needs 2 to {MAX_USERS} users, and this has {count}")
    users, crs = to_metres(listing)
    names = _labels(names)
    try:
        return Layout(users=checked_users(users, names).tolist(), names=names, crs=crs)
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None


def _labels(names: tuple[str, ...]) -> tuple[str, ...]:
    """Put each name on one line, and give a user without one the default."""
    tidy = [_UNPRINTABLE.sub(" ", unicodedata.normalize("NFC", name)).strip() for name in names]
    if not any(tidy):
        return ()
    defaults = default_names(len(tidy))
    return tuple(name or default for name, default in zip(tidy, defaults, strict=True))
