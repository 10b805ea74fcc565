"""Layouts in text tables and workbooks."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NoReturn

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import degrees, powers, wkt
from covertuav.layouts.columns import Columns, choose_columns, is_header
from covertuav.layouts.headings import axis_of, has_axes, has_unknown_unit, units_in
from covertuav.layouts.listing import DEGREES, USUAL_COORDINATES, Listing, Place
from covertuav.layouts.projection import inverse_of, known_crs
from covertuav.layouts.roles import (
    check_not_empty,
    most_places,
    role_of,
    warn_of_idle_values,
    warn_of_unread,
)
from covertuav.layouts.systems import check_system
from covertuav.support.errors import warn
from covertuav.tables import HIDDEN, Table, parse_table
from covertuav.tables.angles import is_surely_angle
from covertuav.tables.rows import Row
from covertuav.tables.spelling import shown, words


def read_places(contents: str | bytes, path: Path, source: LayoutSource) -> Listing:
    """Read one place a row."""
    header_test = partial(is_header, source=source)
    most, skip_hidden = most_places(source), source.ignores(HIDDEN)
    table = parse_table(contents, path, header_test, most, source.sheet, skip_hidden=skip_hidden)
    if not (source.columns or has_axes(table.headings)) and wkt.geometry_columns(table):
        listing = wkt.read_places(table, source)
    else:
        listing = _read_columns(table, source)
    check_system(table, listing, source)
    return listing


def _read_columns(table: Table, source: LayoutSource) -> Listing:
    letters, path = degrees.hemisphere_columns(table, source), table.path
    columns = choose_columns(table, source, letters)
    if columns.role is not None:
        check_not_empty(table.column(columns.role), path, source)
    if source.crs:
        pair = _in_order_of_axes(table, columns.pair, source, source.crs)
        coordinates = "lon_lat" if known_crs(source.crs).is_geographic else None
    else:
        pair, coordinates = columns.pair, _coordinates(table, columns.pair, letters, source)
    if coordinates in DEGREES:
        axes = dict(zip(pair, coordinates.split("_"), strict=True))
        table = degrees.with_decimal_degrees(table, axes, letters)
        # The headings tell the file's order. The setting tells that of the configuration's places.
        if source.coordinates not in (None, coordinates):
            pair, coordinates = pair[::-1], source.coordinates
    pairs = table.numbers(pair, source.decimal).tolist()
    places = [_place(table, row, one, columns) for row, one in zip(table.rows, pairs, strict=True)]
    if columns.weight is not None:
        for row, weight in _users_numbers(table, places, columns.weight, pair, source.decimal):
            places[row] = places[row]._replace(weight=weight)
    if columns.power is not None:
        every = [(heading, table.column(at)) for at, heading in enumerate(table.headings)]
        notes = [" ".join(note.texts) for note in table.notes]
        unit = powers.unit_of(table.headings[columns.power], every, notes, path, source)
        for row, power in _users_numbers(table, places, columns.power, pair, source.decimal):
            power_dbm = powers.in_dbm(power, unit, places[row].origin)
            places[row] = places[row]._replace(power_dbm=power_dbm)
    _warn_of_comment_marks(table)
    read = {*pair, columns.role, columns.weight, columns.power}
    unread = [at for at in range(len(table.headings)) if at not in read]
    warn_of_unread(
        [(table.headings[at] or at + 1, table.column(at)) for at in unread], path, source
    )
    if source.crs:
        return Listing(places, "lon_lat", DEGREES, source.crs)
    return Listing(places, coordinates, _allowed(table, pair))


def _in_order_of_axes(table: Table, pair: list[int], source: LayoutSource, name: str) -> list[int]:
    """Return the columns in the order that PROJ takes, unless their units contradict the CRS."""
    crs, headings = known_crs(name), [table.headings[at] for at in pair]
    unit = crs.axis_info[0].unit_name
    if not set().union(*map(_unit, headings)) <= units_in(unit):
        raise table.error(
            table.top, f"{shown(headings)} contradict {name}, whose unit is the {unit}"
        )
    is_reversed = axis_of(headings[0]) in ("y", "lat")
    # In many national grids X is the northing, so the letters X and Y alone settle nothing.
    is_open = all(not axis_of(one) or {"x", "y"} & set(words(one)) for one in headings)
    is_open &= not re.search("east|north", "".join(headings).lower())
    axes = (inverse_of(crs).source_crs or crs).axis_info
    # PROJ takes the easting first, except in a grid whose X points south and whose Y points west.
    is_east_first = axes[1].direction not in ("east", "west")
    if crs.is_geographic or not is_open:
        return pair[::-1] if is_reversed == is_east_first else pair
    if not is_east_first:
        return pair[::-1] if is_reversed or "west" in headings[0].lower() else pair
    east, north = (axis.abbrev.upper() for axis in axes[:2])
    is_northing_first = axes[0].name != crs.axis_info[0].name
    x_is_northing = east == "Y" or (is_northing_first and north != "Y")
    if source.columns and is_reversed and not x_is_northing:
        warn(f"{table.path}: {headings[0]!r} is taken for the easting, as `columns` names it first")
    if not source.columns and (x_is_northing if axis_of(headings[0]) else is_northing_first):
        first, second = (table.headings[at] or at + 1 for at in pair)
        warn(
            f"{table.path}: in {crs.name} the column {first} is usually the northing, but it is "
            f"read as the easting. Name the easting first: `columns: [{second}, {first}]` follows "
            f"that system, and `columns: [{first}, {second}]` keeps this reading"
        )
    return pair


def _place(table: Table, row: Row, pair: list[float], columns: Columns) -> Place:
    origin = f"{table.path}, line {row.line}"
    name, role = ("" if at is None else row.texts[at] for at in (columns.name, columns.role))
    return Place(origin, pair, name, role_of(role, origin))


def _users_numbers(
    table: Table, places: list[Place], column: int, pair: list[int], decimal: str | None
) -> Iterable[tuple[int, float]]:
    """Return each user's row, with its number in a column that other places may leave empty."""
    rows = [row for row, place in enumerate(places) if place.role == "user"]
    if not rows:
        return ()
    warn_of_idle_values(
        places, table.column(column), table.headings[column] or f"column {column + 1}"
    )
    users = replace(table, rows=tuple(table.rows[row] for row in rows))
    # The coordinates help to settle the decimal mark.
    return zip(rows, users.numbers([column, *pair], decimal)[:, 0].tolist(), strict=True)


def _allowed(table: Table, columns: list[int]) -> tuple[str, ...]:
    """Return the values of `coordinates` that the two columns' headings do not contradict."""
    units = {unit for column in columns for unit in _unit(table.headings[column])}
    return DEGREES if "deg" in units else tuple(units) or USUAL_COORDINATES


def _coordinates(
    table: Table, columns: list[int], letters: dict[int, str], source: LayoutSource
) -> str | None:
    """Return what the two columns are, by their headings, their hemispheres and the setting."""
    headings = [table.headings[column] for column in columns]
    first, second = (_unit(heading) for heading in headings)
    setting = source.coordinates

    def refuse(problem: str) -> NoReturn:
        raise table.error(table.top, f"{shown(headings)} {problem}")

    if (order := "_".join(str(axis_of(heading)) for heading in headings)) in DEGREES:
        if first | second != {"deg"} or setting not in (None, *DEGREES):
            refuse("are latitude and longitude, but the unit or `coordinates` says otherwise")
        return order
    if first | second <= {"deg"} and setting in (None, *DEGREES):
        if by_letters := degrees.order_by_letters(table, columns, letters):
            return by_letters
        if not setting and any(is_surely_angle(row.texts[columns[0]]) for row in table.rows):
            refuse("are degrees in an unknown order; set `coordinates` to lat_lon or lon_lat")
        if setting and set(map(axis_of, headings)) == {"x", "y"}:
            return _order_of_x_and_y(table, columns, source)
    if len(first | second) > 1:
        refuse("are in different units; convert them to one")
    if setting:
        if not first | second <= {"deg" if setting in DEGREES else setting}:
            refuse(f"contradict `coordinates: {setting}`")
        return setting
    # A heading without a unit means metres, so it agrees with one that says so.
    unit = first & second
    if (first ^ second) - {"m"} or "deg" in unit or any(map(has_unknown_unit, headings)):
        allowed = " or ".join(_allowed(table, columns))
        refuse(f"leave the unit or order open; set `coordinates` to {allowed}")
    if not unit:
        _refuse_units_elsewhere(table, _allowed(table, columns))
    return next(iter(unit), None)


def _order_of_x_and_y(table: Table, columns: list[int], source: LayoutSource) -> str:
    """Return the order of two columns of degrees. x is the longitude, as it is on any map.

    Some people write the latitude under x. The setting then puts it first, and so does the file.
    """
    first, second = (table.headings[column] for column in columns)
    x_comes_first = axis_of(first) == "x"
    as_on_a_map = "lon_lat" if x_comes_first else "lat_lon"
    is_as_written = source.columns or columns == sorted(columns)
    if source.coordinates == as_on_a_map or not is_as_written or "east" in (first + second).lower():
        return as_on_a_map
    if not source.columns:
        warn(
            "%s: %r is taken for the latitude, as `coordinates` says. On a map x is the longitude, "
            "which lon_lat would read; to hide this warning, name the two under `columns`",
            table.path,
            first,
        )
    return str(source.coordinates)


def _unit(heading: str) -> set[str]:
    return units_in(heading) | ({"deg"} if axis_of(heading) in ("lat", "lon") else set())


def _refuse_units_elsewhere(table: Table, allowed: tuple[str, ...]) -> None:
    """Refuse headings without a unit if a title, a note or a column of units mentions one."""
    mentions = [(row, " ".join(row.texts).strip()) for row in table.notes]
    for column, heading in enumerate(table.headings):
        if words(heading)[-1:] in (("unit",), ("units",)):
            mentions += [(row, row.texts[column]) for row in table.rows]
    for row, text in mentions:
        if units := units_in(text) - {"m"}:
            mentioned = sorted(units - {"deg"}) if len(allowed) > 1 else []
            raise table.error(
                row,
                f"{shown([text])} mentions {min(units)}, but the coordinates have no unit; set "
                f"`coordinates` to {' or '.join(dict.fromkeys([*mentioned, *allowed]))}",
            )


def _warn_of_comment_marks(table: Table) -> None:
    marked = [row for row in table.rows if row.texts[0].startswith(("#", "%"))]
    if 0 < len(marked) < len(table.rows):
        warn(
            "%s, line %d: %s is read as a user; a comment needs a space after its mark",
            table.path,
            marked[0].line,
            shown(marked[0].cells),
        )
