"""Text tables, whatever separates their cells."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from covertuav.support.errors import InputError
from covertuav.tables.spelling import Expected, Row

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
        separator = max(
            _SEPARATORS, key=lambda one: _fit(list(_rows(sample, one, path, False)), expected)
        )
    return separator, _rows(text, separator, path, strict=True)


def _fit(rows: list[Row], expected: Expected) -> tuple[int, bool, int]:
    """Rank a way of splitting: most rows of numbers, then a header, then the least other text."""
    data = [row for row in rows if expected.is_data(row)]
    if not expected.least_numbers:
        # Any row could then be data, so only those that fit under a header count.
        widths = {row.width for row in rows if expected.is_header(row.texts)}
        data = [row for row in data if row.width in widths]
    other_cells = sum(len(row.cells) - row.cells.count("") - row.n_numbers for row in data)
    headed = any(expected.is_header(row.texts) for row in rows)
    return len(data), headed, -other_cells


def _rows(text: str, separator: str, path: Path, strict: bool) -> Iterator[Row]:
    if separator == " ":
        for line, content in enumerate(io.StringIO(text), 1):
            if found := _SPACED_CELL.findall(content):
                yield Row(line, tuple(bare or quoted.replace('""', '"') for quoted, bare in found))
        return
    # Strict reading keeps a stray quote from swallowing rows. It refuses spaces after a closing
    # quote, so those go first.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    line = 1
    try:
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
        )
        for cells in reader:
            if cells:
                yield Row(line, tuple(cell.strip() for cell in cells))
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"{path}, line {line}: the cells cannot be told apart ({error}); check the quotes"
        ) from None
