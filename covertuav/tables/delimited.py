"""Text tables, whatever separates their cells."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from covertuav.support.errors import InputError
from covertuav.tables.angles import with_angles_quoted
from covertuav.tables.rows import Expected, Row, count_numbers
from covertuav.tables.spelling import is_number

#: In order of preference. The space stands for any run of white space.
_SEPARATORS = "\t;|, "
_SAMPLE_CHARACTERS = 20_000
# A quoted text, or a word with the bracketed unit that follows it, as in `x (m)`.
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+(?:\s[(\[][^\s()\[\]]*[)\]])?)')


def split_text(text: str, path: Path, expected: Expected) -> tuple[str, Iterator[Row]]:
    """Return the separator, as declared in Excel's way or as it fits best, and the rows."""
    if declared := re.match(r'"?sep=(.)"?\1*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        sample = text.lstrip()[:_SAMPLE_CHARACTERS]
        separator = max(_SEPARATORS, key=lambda one: _fit(sample, one, path, expected))
    return separator, _rows(text, separator, path, strict=True)


def with_label_heading(rows: list[Row], separator: str, expected: Expected) -> list[Row]:
    """Give the header an empty first heading if the rows start with labels, as R writes them.

    Rows may also be too wide because of a decimal comma, so a label must be plainly one: quoted,
    a text in front of a number, or, between spaces, the row's number.
    """
    at = next((at for at, row in enumerate(rows) if expected.is_header(row.texts)), len(rows))
    below = rows[at + 1 :]
    if not below or any(len(row.cells) != len(rows[at].cells) + 1 for row in below):
        return rows
    are_labels = all(
        row.quoted
        or (not is_number(row.cells[0]) and is_number(row.cells[1]))
        or (separator == " " and row.cells[0] == str(number))
        for number, row in enumerate(below, 1)
    )
    if not are_labels or any(row.cells[-1] == "" for row in below):
        return rows
    return [*rows[:at], Row(rows[at].line, ("", *rows[at].cells)), *below]


def _fit(sample: str, separator: str, path: Path, expected: Expected) -> tuple[int, ...]:
    """Rank a separator: first by a header that it splits, and then by the rows of numbers."""
    rows = with_label_heading(list(_rows(sample, separator, path, False)), separator, expected)
    headers = [row for row in rows if expected.is_header(row.texts)]
    data = [row for row in rows if expected.is_data(row)]
    if not expected.least_numbers:
        # Any row could then be data, so only those that fit under a header count.
        widths = {header.width for header in headers}
        data = [row for row in data if row.width in widths]
    text_cells = sum(cell != "" and not count_numbers(cell) for row in data for cell in row.cells)
    settled = any(_splits_table(header, rows, separator) for header in headers[:1] + headers[-1:])
    return settled, len(data), bool(headers), -text_cells


def _splits_table(header: Row, rows: list[Row], separator: str) -> bool:
    """Say whether a separator splits both a header and some row below it."""
    widths = {row.width for row in rows if row.line > header.line}
    # A title may mention x and y too, and splits at its spaces.
    return header.width > 1 and (
        header.width in widths if separator == " " else bool(widths - {0, 1})
    )


def _rows(text: str, separator: str, path: Path, strict: bool) -> Iterator[Row]:
    if separator == " ":
        for line, content in enumerate(io.StringIO(text), 1):
            if found := _SPACED_CELL.findall(with_angles_quoted(content)):
                texts = (bare or quoted.replace('""', '"') for quoted, bare in found)
                yield Row(line, tuple(texts), content.startswith('"'))
        return
    # Strict reading keeps a stray quote from swallowing rows. It refuses spaces after a closing
    # quote, so those go first.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    line, lines = 1, text.split("\n")
    try:
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
        )
        for cells in reader:
            if cells:
                yield Row(line, tuple(map(str.strip, cells)), lines[line - 1].startswith('"'))
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"{path}, line {line}: the cells cannot be told apart ({error}); check the quotes"
        ) from None
