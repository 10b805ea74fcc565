"""Finding the table in a file: its header, its data, and the notes around them.

A row that may be damaged data is never passed over. It stays in the table, where it is refused.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from covertuav.support.errors import InputError, warn
from covertuav.tables.delimited import split_text, with_label_heading
from covertuav.tables.rows import Expected, HeaderTest, Row
from covertuav.tables.spelling import shown, words
from covertuav.tables.table import Table

#: Under `ignore`, this leaves out what a spreadsheet or a map would not show.
HIDDEN = "hidden"
_MOST_NAMED = 3
_MAX_COLUMNS = 1000
_MAX_NOTES = 1000
_BLANK_OR_RULE = re.compile(r"\s*|[-=+:|_ ]{5,}|```\w*")
_SPREADSHEET_ERROR = re.compile(r"#N/A|#NV|#[A-Z/0_]+[!?]")
_SUMMARIES = {("total",), ("totals",), ("grand", "total"), ("sum",), ("mean",), ("average",)}


def parse_table(
    contents: str | bytes,
    path: Path,
    is_header: HeaderTest,
    max_rows: int,
    sheet: str | None = None,
    least_numbers: int = 2,
    skip_hidden: bool = False,
) -> Table:
    """Find the table in what `read_contents` returned.

    The header is the row that passes `is_header` or, failing that, a row of text as wide as the
    data and just above it. A row of data holds `least_numbers` numbers or more.
    """
    expected = Expected(is_header, least_numbers)
    if isinstance(contents, bytes):
        from covertuav.tables.workbook import sheet_rows  # openpyxl is slow to import

        separator, found = "", sheet_rows(contents, path, sheet, expected)
    else:
        separator, found = split_text(contents, path, expected)
    rows = _filled_rows(map(_visible_cells, found) if skip_hidden else found, path, max_rows)
    spaced = separator == " "
    rows = with_label_heading(rows, separator, expected) if separator else rows
    start, header = _find_header(rows, expected, spaced) or _find_data(rows, expected, path, spaced)
    body = _body(rows[start:], header, path)
    used = {row.line for row in [*body, header] if row}
    body = [row for row in body if not (row.hidden and skip_hidden)]
    warn_of_hidden([f"{path}, line {row.line} ({shown(row.cells)})" for row in body if row.hidden])
    filled = {
        at
        for row in body
        if row.hidden_columns
        for at, text in enumerate(row.texts)
        if text and at in row.hidden_columns
    }
    warn_of_hidden([f"{path}, column {at + 1}" for at in sorted(filled)])
    if not body:
        raise InputError(f"{path}: the table has a header but no rows")
    if len(body) > max_rows:
        raise InputError(f"{path}: the table has {len(body):,} rows; the limit is {max_rows:,}")
    notes = tuple(row for row in rows if row.line not in used)
    width = max(row.width for row in [*body, header] if row)
    padded = tuple(_padded(row, width) for row in body)
    table = Table(path, header and _padded(header, width), padded, notes, separator)
    _check_rows(table, body, header)
    return table


def warn_of_hidden(places: Sequence[str]) -> None:
    """Name what is read although whoever opens the file does not see it."""
    if places:
        more = f" and {len(places) - _MOST_NAMED} more" if places[_MOST_NAMED:] else ""
        warn(
            "%s%s: hidden in the file, but read. Unhide to keep; to leave out, delete or, in a "
            "configuration, list `%s` under `ignore`.",
            "; ".join(places[:_MOST_NAMED]),
            more,
            HIDDEN,
        )


def _visible_cells(row: Row) -> Row:
    cells = tuple("" if at in row.hidden_columns else cell for at, cell in enumerate(row.cells))
    return row._replace(cells=cells)


def _filled_rows(found: Iterable[Row], path: Path, max_rows: int) -> list[Row]:
    filled = (row for row in found if not _BLANK_OR_RULE.fullmatch("".join(row.texts)))
    rows = []
    for row in islice(filled, max_rows + _MAX_NOTES):
        if row.width > _MAX_COLUMNS:
            raise InputError(f"{path}, line {row.line}: the limit is {_MAX_COLUMNS:,} columns")
        rows.append(row)
    if next(filled, None):
        raise InputError(f"{path}: the table has too many rows; the limit is {max_rows:,}")
    return rows


def _is_comment(row: Row) -> bool:
    """Say whether a row is a comment, as `# 1,2,3` is.

    `#1,2,3` is none, since it may be a user called #1. Nor is `#N/A`, which stands for a number.
    """
    start = str(row.cells[0])
    if not start.startswith(("#", "%")) or _SPREADSHEET_ERROR.fullmatch(start):
        return False
    return start.lstrip("#%")[:1] in ("", " ") or not row.n_numbers


def _find_header(rows: list[Row], expected: Expected, spaced: bool) -> tuple[int, Row] | None:
    """Return where the data starts, and the last row before it that passes for the header."""
    data_width = next((row.width for row in rows if _holds_data(row, expected)), 0)
    start, header = 0, None
    for index, row in enumerate(rows):
        candidate = _uncommented(row, data_width) if spaced and _is_comment(row) else row
        if candidate and expected.is_header(candidate.texts):
            start, header = index + 1, candidate
        elif header and _holds_data(row, expected):
            break
    if header is None:
        return None
    if start < len(rows) and (with_units := _with_units(header, rows[start], expected)):
        return start + 1, with_units
    return start, header


def _holds_data(row: Row, expected: Expected) -> bool:
    return expected.is_data(row) and not _is_comment(row)


def _uncommented(comment: Row, data_width: int) -> Row | None:
    """Return a comment's cells if they are as many as the data's, as in a header from NumPy.

    A sentence may mention x and y too, but seldom has just that many words.
    """
    # In `# x y` the comment's mark is a cell of its own, and in `#x y` it is not.
    cells = comment.cells[1:] if comment.width > data_width else comment.cells
    return Row(comment.line, cells) if len(cells) == data_width else None


def _with_units(header: Row, below: Row, expected: Expected) -> Row | None:
    """Return the header with the row below it as its units, if that is a row of units."""
    units = _padded(below, len(header.cells)).texts
    if below.n_numbers or _is_comment(below) or sum(map(bool, units)) < 2:
        return None
    headings = []
    for heading, unit in zip(header.texts, units, strict=True):
        is_in_heading = set(words(unit)) <= set(words(heading)[1:])
        headings.append(heading if is_in_heading else f"{heading} ({unit})")
    return Row(header.line, tuple(headings)) if expected.is_header(headings) else None


def _find_data(
    rows: list[Row], expected: Expected, path: Path, spaced: bool
) -> tuple[int, Row | None]:
    """Return where the data starts, and the row above it if that has the shape of a header."""
    plain = [row for row in rows if not _is_comment(row)]
    first = next((index for index, row in enumerate(plain) if expected.is_data(row)), None)
    if first is None:
        start = f"; line {rows[0].line} holds {shown(rows[0].cells)}" if rows else ""
        lacking = "two numbers" if expected.least_numbers else "data"
        raise InputError(f"{path}: no table was found, since no row holds {lacking}{start}")
    width = plain[first].width
    while first and _may_be_damaged_data(plain[first - 1], width):
        first -= 1
    has_header = first and _may_be_header(plain[first - 1], width, spaced)
    return rows.index(plain[first]), plain[first - 1] if has_header else None


def _may_be_damaged_data(row: Row, data_width: int) -> bool:
    return row.n_numbers > 0 and row.width >= data_width - 1


def _may_be_header(row: Row, data_width: int, spaced: bool) -> bool:
    """A header may leave one column unnamed. Split at its spaces, a wider row is a title."""
    is_title = spaced and row.width > data_width
    return row.width >= max(2, data_width - 1) and not is_title


def _body(rows: list[Row], header: Row | None, path: Path) -> list[Row]:
    """Drop comments, repeats of the header, and footnotes: text below an empty row at the end."""
    body = [row for row in rows if not (_is_comment(row) or (header and row.cells == header.cells))]
    if not any(row.n_numbers for row in body):
        return body  # In a table of text alone, nothing tells a footnote from a row.
    for index in reversed(range(1, len(body))):
        row = body[index]
        if row.n_numbers:
            break
        if row.line > body[index - 1].line + 1:
            warn("%s, line %d: %s is taken for a note", path, row.line, shown(row.cells))
            return body[:index]
    return body


def _padded(row: Row, width: int) -> Row:
    return Row(row.line, row.cells[:width] + ("",) * (width - len(row.cells)))


def _check_first_row(table: Table, body: list[Row]) -> None:
    """Report the first row, and not the second, where it alone is short."""
    first, *below = body
    width = min((row.width for row in below), default=0)
    if len(below) > 1 and len(first.cells) < width:
        raise table.error(
            first,
            f"there are {first.width} cells ({shown(first.cells)}) where the rows below have "
            f"{width}; fill the row, or start it with `# ` if it is a base station or a count",
        )


def _check_rows(table: Table, body: list[Row], header: Row | None) -> None:
    """Refuse rows whose cells may have shifted, and rows that would be lost or miscounted."""
    first = header or body[0]
    if table.separator and not header:
        _check_first_row(table, body)
    for row in body:
        if row.width == 1 < first.width and not row.n_numbers:
            problem = "stands alone in its row; fill the row, or start it with `# ` if it is a note"
            raise table.error(row, f"{shown(row.cells[:1])} {problem}")
        overflows = len(row.cells) > len(first.cells) and row.width > first.width
        if (table.separator and overflows) or (table.separator == " " and row.width < first.width):
            raise table.error(
                row,
                f"there are {row.width} cells ({shown(row.cells)}) where line {first.line} has "
                f"{first.width}; fill every cell"
                + (f", and quote any that holds a {table.separator!r}" if overflows else ""),
            )
    if words(label := next(filter(None, body[-1].texts), "")) in _SUMMARIES:
        raise table.error(body[-1], f"{label!r} looks like a summary row; delete or rename it")
    for row in table.notes:
        if (
            row.line < first.line
            and row.n_numbers >= max(2, body[0].n_numbers)
            and not _is_comment(row)
        ):
            raise table.error(row, f"{shown(row.cells)} looks like data above the header")
