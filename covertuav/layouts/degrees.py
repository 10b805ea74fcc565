"""Latitudes and longitudes in a table, whose hemisphere may be in a cell, a column or a heading."""

import re
from dataclasses import replace

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.headings import axis_of, hemispheres_in, name_heading
from covertuav.tables import Table
from covertuav.tables.angles import Angle, is_surely_angle, parse_angle
from covertuav.tables.spelling import parse_number, shown, words

_HEMISPHERES = {"lat": {"N", "S"}, "lon": {"E", "W"}}
_NEGATIVE = {"S", "W"}
_HEMISPHERE_HEADING = re.compile(r"hem\w*|dir(ection)?|ref|ns|ew")
_IN_A_NOTE = re.compile(r"(?:°|\bdeg(?:rees?)?)\s?(s|w|south|west)\b", re.IGNORECASE)


def hemisphere_columns(table: Table, source: LayoutSource) -> dict[int, str]:
    """Return the columns that hold only N and S, or only E and W, each with its axis."""
    found = {}
    for at, heading in enumerate(table.headings):
        cells = [str(cell) for cell in table.column(at) if cell != ""]
        is_other = source.ignores(heading) or source.ignores(at + 1) or name_heading([heading]) == 0
        if cells and not is_other and all(len(words(cell)) == 1 for cell in cells):
            sides = [hemispheres_in(cell) for cell in cells]
            for axis, allowed in _HEMISPHERES.items():
                if all(side and side <= allowed | {"O"} for side in sides):
                    found[at] = axis
    return found


def order_by_letters(table: Table, pair: list[int], letters: dict[int, str]) -> str | None:
    """Return lat_lon or lon_lat if the hemispheres, in or next to two columns, tell which."""
    axes = []
    for column in pair:
        angles = (
            parse_angle(text) for text in map(str, table.column(column)) if is_surely_angle(text)
        )
        sides = {angle.hemisphere for angle in angles if angle and angle.hemisphere}
        axes += [axis for axis, allowed in _HEMISPHERES.items() if sides and sides <= allowed]
    if not axes and any(sorted(letters) == [column + step for column in pair] for step in (-1, 1)):
        axes = list(letters.values())
    return "_".join(axes) if sorted(axes) == ["lat", "lon"] else None


def with_decimal_degrees(table: Table, axes: dict[int, str], letters: dict[int, str]) -> Table:
    """Return the table with signed numbers in the columns of `axes`. A damaged cell stays."""
    rows = [list(row.cells) for row in table.rows]
    for column, axis in axes.items():
        of_column = _side_of_heading(table, column, axis)
        beside = _letter_column(table, axis, letters)
        for row, cells in zip(table.rows, rows, strict=True):
            if (angle := _angle(row.texts[column])) is None:
                continue
            written = {angle.hemisphere} - {""}
            if beside is not None:
                written |= hemispheres_in(row.texts[beside])
                if not written:
                    raise table.error(row, "needs a hemisphere, as the other rows have", beside)
            sides = written | of_column
            if len(sides) > 1 or not sides <= _HEMISPHERES[axis]:
                allowed = " or ".join(sorted(_HEMISPHERES[axis]))
                raise table.error(
                    row, f"is marked {shown(sorted(sides))}; it needs {allowed}", column
                )
            if sides and row.texts[column].lstrip("NSEW ").startswith(("-", "−")):
                raise table.error(row, f"has both a minus sign and {min(sides)}; keep one", column)
            cells[column] = -angle.degrees if sides & _NEGATIVE else angle.degrees
        _refuse_side_in_note(table, axis, [cells[column] for cells in rows])
    changed = (row._replace(cells=tuple(new)) for row, new in zip(table.rows, rows, strict=True))
    return replace(table, rows=tuple(changed))


def _angle(text: str) -> Angle | None:
    number = parse_number(text, ".") if "," not in text else None
    return parse_angle(text) if number is None else Angle(number, "")


def _side_of_heading(table: Table, column: int, axis: str) -> set[str]:
    """Return S or W if a heading says so. With N or E, or with both, the values have signs."""
    heading = table.headings[column]
    sides = hemispheres_in(heading) & (_HEMISPHERES[axis] | {"O"})
    if len(sides) != 1 or sides <= {"N", "E"}:
        return set()
    if axis_of(heading) != axis:
        raise table.error(
            table.top,
            f"the heading {shown([heading])} leaves the sign open; head the column `{axis}` if its "
            f"values have their signs, or `{axis} (°{min(_HEMISPHERES[axis] & _NEGATIVE)})`",
        )
    return sides


def _letter_column(table: Table, axis: str, letters: dict[int, str]) -> int | None:
    """Return the column with an axis's hemispheres. One that may mean something else is refused."""
    columns = [column for column in letters if letters[column] == axis]
    headed = [column for column in columns if _is_headed_as_hemisphere(table.headings[column])]
    if len(headed) == 1 or (len(columns) == 1 and len(set(letters.values())) == 2):
        return (headed or columns)[0]
    for column in columns:
        if any(hemispheres_in(str(cell)) - {"N", "E"} for cell in table.column(column)):
            raise table.error(
                table.top,
                f"column {column + 1} may hold the hemisphere of `{axis}`; head it `hemisphere` if "
                "it does, or else list it under `ignore`",
            )
    return None


def _is_headed_as_hemisphere(heading: str) -> bool:
    return len(hemispheres_in(heading)) > 1 or any(
        map(_HEMISPHERE_HEADING.fullmatch, words(heading))
    )


def _refuse_side_in_note(table: Table, axis: str, values: list[str | float]) -> None:
    if any(not isinstance(value, str) and value < 0 for value in values):
        return
    for note in table.notes:
        for match in _IN_A_NOTE.finditer(" ".join(note.texts)):
            if (side := match[1][0].upper()) in _HEMISPHERES[axis]:
                raise table.error(
                    note,
                    f"this mentions {match[0]!r}, but no `{axis}` is negative; head the column "
                    f"`{axis} (°{side})`, or delete the line",
                )
