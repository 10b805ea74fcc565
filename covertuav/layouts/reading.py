"""From a layout's entry in the configuration to its places in metres."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import geojson, kml_gpx, tabular, tsplib
from covertuav.layouts.layout import Layout
from covertuav.layouts.listing import Listing, Place, Role
from covertuav.layouts.projection import plane_at, to_metres, with_places
from covertuav.layouts.scatter import check_room
from covertuav.problem import checks
from covertuav.problem.names import default_names
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.support.paths import user_path
from covertuav.tables import read_contents
from covertuav.tables.spelling import one_line


def read_layout(source: LayoutSource, folder: Path) -> Layout:
    """Return the layout that an entry describes. Its `file` is relative to `folder`."""
    inline = list(_inline_places(source))
    if source.random:
        check_room(source.random)
        return _layout(Listing(inline, "m"), source)
    if source.file is None:
        return _layout(Listing(inline, source.coordinates), source)
    path = folder / user_path(source.file)
    listing = _read_file(path, source)
    try:
        return _layout(with_places(listing, inline), source, path)
    except InputError as error:
        named = str(error).startswith(str(path))
        raise error if named else InputError(f"{path}: {error}") from None


def _inline_places(source: LayoutSource) -> Iterator[Place]:
    groups: list[tuple[Role, Sequence[Sequence[float]], Sequence[str]]] = [
        ("user", source.users or (), source.names or ()),
        ("warden", source.wardens or (), source.warden_names or ()),
    ]
    for role, pairs, names in groups:
        if names and len(names) != len(pairs):
            raise InputError(f"{len(names)} names were given for {len(pairs)} {role}s")
        for index, pair in enumerate(pairs):
            yield Place(f"{role} {index + 1}", pair, names[index] if names else "", role)
    if source.start:
        yield Place("`start`", source.start, role="start")
    if source.end:
        yield Place("`end`", source.end, role="end")


def _read_file(path: Path, source: LayoutSource) -> Listing:
    """Tell the format by the contents, since names such as .txt and .dat say little."""
    contents = read_contents(path, source.encoding)
    if isinstance(contents, bytes):
        _refuse_settings(source, path, "a workbook", "encoding", "depot")
    elif kml_gpx.is_xml(contents):
        _refuse_settings(source, path, "KML or GPX", "columns", "decimal", "sheet", "depot", "crs")
        return kml_gpx.read_places(contents, path, source)
    elif geojson.is_json(contents):
        _refuse_settings(source, path, "GeoJSON", "columns", "decimal", "sheet", "depot")
        return geojson.read_places(contents, path, source)
    elif tsplib.is_tsplib(contents):
        foreign = "columns", "decimal", "sheet", "role_column", "power_column", "crs"
        _refuse_settings(source, path, "TSPLIB", *foreign)
        return tsplib.read_places(contents, path, source)
    else:
        _refuse_settings(source, path, "a text table", "sheet", "depot")
    return tabular.read_places(contents, path, source)


def _refuse_settings(source: LayoutSource, path: Path, kind: str, *keys: str) -> None:
    if given := [key for key in keys if getattr(source, key) is not None]:
        raise InputError(f"{path}: `{given[0]}` does not apply to {kind}")


def _layout(listing: Listing, source: LayoutSource, path: Path | None = None) -> Layout:
    """Sort the places by role, and check all that a scenario would."""
    users, wardens = listing.of("user"), listing.of("warden")
    random = source.random
    n_users, n_wardens = (random.users, random.wardens) if random else (len(users), 0)
    n_wardens += len(wardens)
    if not n_users:
        raise InputError(f"a layout needs 2 to {MAX_USERS} users, and this has 0")
    if n_users == 1 and not n_wardens:
        raise InputError(
            f"a layout needs 2 to {MAX_USERS} users, or one and an outside warden, and this has 1"
        )
    positions, crs = to_metres(listing)
    names, warden_names = _names(users, n_users, "U"), _names(wardens, n_wardens, "W")
    # The checks quote a name, and its line helps to find it in the file.
    located_names = _with_origins(names, users, path)
    if not random:
        checks.checked_users(positions[listing.has("user")], located_names, n_wardens)
    fixed_wardens = positions[listing.has("warden")]
    checks.checked_wardens(
        np.pad(fixed_wardens, [(0, n_wardens - len(wardens)), (0, 0)]),
        _with_origins(warden_names, wardens, path),
    )
    start, end = _only(listing, positions, "start"), _only(listing, positions, "end")
    if end and not start:
        raise InputError(f"{listing.of('end')[0].origin}: an end needs a start; give both")
    weights = _by_user(source.weights, [user.weight for user in users])
    power_dbm = _by_user(source.power_dbm, [user.power_dbm for user in users])
    weighted = (checks.checked_weights(weights, located_names) != 1).any()
    checks.checked_powers(power_dbm, located_names)
    return Layout(
        users=positions[listing.has("user")].tolist(),
        names=() if names == default_names(n_users) else names,
        crs=plane_at(*source.origin_lat_lon) if source.origin_lat_lon else crs,
        wardens=fixed_wardens.tolist(),
        warden_names=() if warden_names == default_names(n_wardens, "W") else warden_names,
        weights=weights if weighted else None,
        power_dbm=power_dbm,
        start=start,
        end=end or start,
        random=random,
    )


def _names(places: list[Place], count: int, letter: str) -> tuple[str, ...]:
    """Return `count` names on one line each: the places' own, or else the defaults."""
    own = {index: one_line(place.name) for index, place in enumerate(places)}
    return tuple(own.get(index) or name for index, name in enumerate(default_names(count, letter)))


def _with_origins(names: Sequence[str], places: list[Place], path: Path | None) -> Sequence[str]:
    if path is None:
        return names
    origins = (place.origin.removeprefix(f"{path}, ") for place in places)
    return [f"{name} ({origin})" for name, origin in zip(names, origins, strict=True)]


def _only(listing: Listing, positions: Floats, role: Role) -> list[float] | None:
    """Return the position of the start or of the end, if there is one."""
    places = listing.of(role)
    if len(places) > 1:
        raise InputError(
            f"{places[0].origin} and {places[1].origin} both give the {role}; keep one"
        )
    if not places:
        return None
    position: list[float] = positions[listing.has(role)][0].tolist()
    if not max(map(abs, position)) <= checks.MAX_COORDINATE_M:
        raise InputError(f"{places[0]} must be finite and within ±{checks.MAX_COORDINATE_M:g} m")
    return position


def _by_user(listed: Sequence[float] | None, in_file: list[float | None]) -> list[float] | None:
    """Return the values of the configuration, or else those of the file, which has all or none."""
    if listed is not None:
        return list(listed)
    return [value for value in in_file if value is not None] or None
