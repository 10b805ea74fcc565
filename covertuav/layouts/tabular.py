"""Layouts in text tables and workbooks."""

import logging
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NoReturn

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.columns import choose_columns, is_header
from covertuav.layouts.headings import axis_of, has_unknown_unit, is_height, units_in
from covertuav.layouts.listing import DEGREES, USUAL_COORDINATES, Listing, Place, warn_of_height
from covertuav.support.limits import MAX_USERS
from covertuav.tables import Table, parse_table
from covertuav.tables.spelling import Cell, Row, parse_number, shown, words

logger = logging.getLogger(__name__)

_ANGLE = re.compile(
    r"""(?P<before>[NSEW-]?) \s? (?P<degrees>\d+(?:[.,]\d+)?) \s? [°º]? \s?
    (?: (?<=[°º\s]) (?P<minutes>[0-5]?\d(?:[.,]\d+)?) \s? ['′’] \s?
        (?: (?P<seconds>[0-5]?\d(?:[.,]\d+)?) \s? (?:["″”]|'') \s? )? )?
    (?P<after>[NSEW]?)""",
    re.VERBOSE,
)


def read_places(contents: str | bytes, path: Path, source: LayoutSource) -> Listing:
    """Read one user a row."""
    table = parse_table(contents, path, partial(is_header, source=source), MAX_USERS, source.sheet)
    columns, name_column = choose_columns(table, source)
    coordinates = _coordinates(table, columns, source)
    if coordinates in DEGREES:
        axes = dict(zip(columns, coordinates.split("_"), strict=True))
        table = _with_decimal_degrees(table, axes)
    pairs = table.numbers(columns, source.decimal).tolist()
    _warn_of_comment_marks(table)
    _warn_of_heights(table, [*columns, name_column])
    places = [
        Place(
            f"{path}, line {row.line}", pair, "" if name_column is None else row.texts[name_column]
        )
        for row, pair in zip(table.rows, pairs, strict=True)
    ]
    return Listing(places, coordinates, _allowed(table, columns))


def _allowed(table: Table, columns: list[int]) -> tuple[str, ...]:
    """Return the values of `coordinates` that the two columns' headings do not contradict."""
    units = {unit for column in columns for unit in _unit(table.headings[column])}
    return DEGREES if "deg" in units else tuple(units) or USUAL_COORDINATES


def _coordinates(table: Table, columns: list[int], source: LayoutSource) -> str | None:
    """Return what the two columns are, by their headings and the `coordinates` setting."""
    headings = [table.headings[column] for column in columns]
    first, second = (_unit(heading) for heading in headings)
    setting = source.coordinates

    def refuse(problem: str) -> NoReturn:
        raise table.error(table.top, f"{shown(headings)} {problem}")

    if (order := "_".join(str(axis_of(heading)) for heading in headings)) in DEGREES:
        if first | second != {"deg"} or setting not in (None, *DEGREES):
            refuse("are latitude and longitude, but the unit or `coordinates` says otherwise")
        return order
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


def _with_decimal_degrees(table: Table, axes: dict[int, str]) -> Table:
    rows = (
        Row(row.line, tuple(_angle(cell, axes.get(at)) for at, cell in enumerate(row.cells)))
        for row in table.rows
    )
    return replace(table, rows=tuple(rows))


def _angle(cell: Cell, axis: str | None) -> Cell:
    """Return 52°31'12"N, 52.52 N or 52,52° as a number, and any other cell as it is."""
    if not axis or not (match := _ANGLE.fullmatch(str(cell))):
        return cell
    side = match["before"] + match["after"]
    if side not in ("", "-", *("NS" if axis == "lat" else "EW")):
        return cell
    degrees, minutes, seconds = (
        float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "S", "W") else 1)


def _warn_of_heights(table: Table, used: list[int | None]) -> None:
    for column, heading in enumerate(table.headings):
        heights = (parse_number(cell, mark) for cell in table.column(column) for mark in ".,")
        if column not in used and is_height(heading) and any(heights):
            warn_of_height(f"{table.path}, column {heading!r}")


def _warn_of_comment_marks(table: Table) -> None:
    marked = [row for row in table.rows if row.texts[0].startswith(("#", "%"))]
    if 0 < len(marked) < len(table.rows):
        logger.warning(
            "%s, line %d: %s is read as a user; a comment needs a space after its mark",
            table.path,
            marked[0].line,
            shown(marked[0].cells),
        )
