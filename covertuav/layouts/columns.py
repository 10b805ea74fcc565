"""Which columns of a table hold the coordinates, the names and the rest."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.headings import AXIS_PAIRS, axis_of, has_axes, name_heading
from covertuav.layouts.listing import DEGREES
from covertuav.layouts.projection import looks_like_degrees
from covertuav.support.errors import InputError
from covertuav.tables import Table
from covertuav.tables.angles import is_surely_angle
from covertuav.tables.spelling import has_headings, is_number, letters, shown

# What MATLAB, R and Excel put over columns that have no name.
_PLACEHOLDER = re.compile(r"((var|v|col|column) ?\d+)?", re.IGNORECASE)


def is_header(cells: Sequence[str], source: LayoutSource) -> bool:
    """Say whether a row holds the headings under `columns`, or else those of two coordinates."""
    wanted = [column for column in source.columns or () if isinstance(column, str)]
    return has_headings(wanted, cells) if wanted else has_axes(cells)


class Columns(NamedTuple):
    """What a table's columns hold. They are counted from 0, and None where there is none."""

    pair: list[int]
    name: int | None
    role: int | None
    weight: int | None
    power: int | None


def choose_columns(table: Table, source: LayoutSource, hemispheres: Collection[int]) -> Columns:
    """Find the columns that the settings name, and tell the rest by their headings or contents.

    The columns in `hemispheres` hold hemispheres, and so are no coordinates.
    """
    asked = {key: getattr(source, key) for key in ("role_column", "weight_column", "power_column")}
    extras = [
        None if column is None else _find(table, column, key) for key, column in asked.items()
    ]
    taken = [column for column in extras if column is not None]
    if source.columns:
        chosen = [_find(table, column, "columns") for column in source.columns]
    elif _is_headed(table):
        chosen = _by_heading(table, source, hemispheres)
    else:
        chosen = _by_content(table, source, taken)
    taken += chosen
    if twice := [column for column in taken if taken.count(column) > 1]:
        raise InputError(f"{table.path}: the settings ask for column {twice[0] + 1} twice")
    # A lone column of N and S may well hold names.
    sides = list(hemispheres) if len(hemispheres) > 1 else []
    name = chosen[2] if len(chosen) == 3 else _name_column(table, chosen, taken + sides)
    return Columns(chosen[:2], name, *extras)


def _is_headed(table: Table) -> bool:
    return not all(map(_PLACEHOLDER.fullmatch, table.headings))


def _find(table: Table, column: int | str, key: str) -> int:
    if isinstance(column, int):
        found = [column - 1] if column <= len(table.headings) else []
    else:
        # A unit in brackets, or in the row below, need not be repeated in the setting.
        bare = [letters(re.split(r"[(\[]", heading)[0]) for heading in table.headings]
        found = table.headed(column) or [
            at for at, text in enumerate(bare) if text and text == letters(column)
        ]
    if len(found) != 1:
        matches = f"{len(found)} of {shown(table.top.cells)} match"
        raise table.error(table.top, f"`{key}` asks for {column!r}, and {matches}")
    return found[0]


def _by_heading(table: Table, source: LayoutSource, skipped: Collection[int]) -> list[int]:
    axes = [None if at in skipped else axis_of(text) for at, text in enumerate(table.headings)]
    pairs = [pair for pair in AXIS_PAIRS if set(pair) <= set(axes)]
    if len(pairs) == 2 and source.coordinates:
        pairs = [AXIS_PAIRS[source.coordinates in DEGREES]]
    if len(pairs) != 1 or any(axes.count(axis) > 1 for axis in pairs[0]):
        raise table.error(
            table.top,
            f"the headings {shown(table.headings)} name {'more than one' if pairs else 'no'} pair "
            "of coordinates (x and y, or latitude and longitude); set `columns` to the two to use",
        )
    columns = [axes.index(axis) for axis in pairs[0]]
    # Degrees keep the file's order, which places in the configuration then follow.
    return sorted(columns) if "lat" in pairs[0] else columns


def _by_content(table: Table, source: LayoutSource, taken: list[int]) -> list[int]:
    first = table.rows[0]
    free = [at for at in range(len(first.cells)) if at not in taken]
    angles = [at for at in free if any(is_surely_angle(str(cell)) for cell in table.column(at))]
    if len(angles) == 2:
        return angles
    numeric = [at for at in free if any(map(is_number, table.column(at)))]
    if not table.header and first.texts in (("0", "1"), ("", "0", "1")):
        last = len(first.cells)
        raise table.error(
            first,
            "0 and 1 may be a user or the headings that pandas writes; set "
            f'`columns: [{last - 1}, {last}]` for a user or `columns: ["0", "1"]` for headings',
        )
    # If the first of two numeric columns counts the rows, they may be id and x beside a damaged y.
    if len(numeric) == 2 and not (len(free) > 2 and table.counts_rows(numeric[0])):
        return numeric
    if len(numeric) == 3 and _holds_ids(table, numeric, source.decimal):
        return numeric[1:]
    raise table.error(
        first,
        f"without a header, it is unclear which of {shown(first.cells)} are the coordinates; keep "
        "one user a row and set `columns` to their numbers, such as [1, 2] or [2, 3]",
    )


def _holds_ids(table: Table, numeric: list[int], decimal: str | None) -> bool:
    """Tell id, x, y from x, y, z: the first column counts the rows, or stands before degrees."""
    if table.counts_rows(numeric[0]):
        return True
    ids = [str(cell) for cell in table.column(numeric[0])]
    if len(set(ids)) < len(ids) or not all(map(str.isdigit, ids)):
        return False
    pairs = table.numbers(numeric[1:], decimal)
    return looks_like_degrees(pairs) and bool((pairs % 1 != 0).any(axis=0).all())


def _name_column(table: Table, coordinates: list[int], taken: list[int]) -> int | None:
    """Prefer a heading that says so, then distinct texts, then ids in front of the coordinates."""
    others = [at for at in range(len(table.headings)) if at not in taken]
    others = [at for at in others if any(cell != "" for cell in table.column(at))]
    if (headed := name_heading([table.headings[at] for at in others])) is not None:
        return others[headed]
    distinct = [at for at in others if len(set(table.column(at)) - {""}) == len(table.rows)]
    texts = [at for at in distinct if not all(map(is_number, table.column(at)))]
    ids = [at for at in distinct if at < min(coordinates) and not _is_headed(table)]
    return next(iter(texts + ids), None)
