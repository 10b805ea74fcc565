"""Excel workbooks."""

import io
import sys
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

import openpyxl
from openpyxl.reader.excel import ExcelReader

from covertuav.support.errors import InputError, warn
from covertuav.tables.rows import Expected, Row
from covertuav.tables.spelling import Cell, shown

_EXCEL_ROWS = 1_048_576
_EXCEL_COLUMNS = 16_384
_SAMPLE_ROWS = 100


def sheet_rows(data: bytes, path: Path, sheet: str | None, expected: Expected) -> Iterator[Row]:
    """Yield the filled rows of the named sheet, or else of the only visible one with a table."""
    try:
        values, formulas = _open(data)
        name = _choose_sheet(values, formulas, path, sheet, expected)
        lines, columns = _hidden(data, name)
        for row in _rows(values[name], formulas[name]):
            yield row._replace(hidden=row.line in lines, hidden_columns=columns)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes its parsers raise
        raise InputError(f"{path}: this is no xlsx workbook, or a damaged one ({error})") from None


def _open(data: bytes) -> list[openpyxl.Workbook]:
    # Its warnings are about styles and extensions, which hold no values.
    with warnings.catch_warnings(action="ignore"):
        return [
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
            for data_only in (True, False)
        ]


def _hidden(data: bytes, sheet: str) -> tuple[set[int], frozenset[int]]:
    """Return the hidden lines, and the hidden columns from 0, which streaming does not tell."""
    reader = ExcelReader(io.BytesIO(data), read_only=True)
    with warnings.catch_warnings(action="ignore"):
        reader.read_manifest()
        reader.read_workbook()
    (part,) = (link.target for one, link in reader.parser.find_sheets() if one.name == sheet)
    hidden, columns, line = set(), set[int](), 0
    for _, element in iterparse(reader.archive.open(part)):
        is_hidden = element.get("hidden") in ("1", "true")
        if element.tag.endswith("}col") and (is_hidden or element.get("width") == "0"):
            first, last = int(element.attrib["min"]), int(element.attrib["max"])
            columns.update(range(first - 1, min(last, _EXCEL_COLUMNS)))
        if element.tag.endswith("}row"):
            line = int(element.get("r", line + 1))
            if is_hidden or element.get("ht") == "0":
                hidden.add(line)
            element.clear()
    return hidden, frozenset(columns)


def _choose_sheet(
    values: openpyxl.Workbook,
    formulas: openpyxl.Workbook,
    path: Path,
    sheet: str | None,
    expected: Expected,
) -> str:
    names = [one.title for one in values.worksheets]
    if sheet is not None:
        if sheet not in names:
            raise InputError(f"{path}: `sheet` is {sheet!r}, but the sheets are {shown(names)}")
        return sheet
    samples = {
        name: list(islice(_rows(values[name], formulas[name]), _SAMPLE_ROWS))
        for name in names
        if values[name].sheet_state == "visible"
    }
    headed = [
        name for name, rows in samples.items() if any(expected.is_header(row.texts) for row in rows)
    ]
    least = max(expected.least_numbers, 1)
    numeric = [
        name for name, rows in samples.items() if any(row.n_numbers >= least for row in rows)
    ]
    tables = [name for name in headed if name in numeric] or headed or numeric or names[:1]
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {shown(tables)} each hold a table; keep one or, in a "
            "configuration, set `sheet`"
        )
    if unread := [name for name in numeric if name not in tables]:
        warn(
            "%s: the sheet %r is read, and the numbers on %s are not", path, *tables, shown(unread)
        )
    return tables[0]


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    # Some programs declare a range smaller than the one they fill.
    values.reset_dimensions()
    formulas.reset_dimensions()
    pairs = zip(values.rows, formulas.values, strict=True)
    for line, (results, sources) in enumerate(islice(pairs, _EXCEL_ROWS), 1):
        row = Row(line, tuple(map(_cell, results, sources)))
        if row.width:
            yield Row(line, row.cells[: row.width])


def _cell(result: Any, source: Any) -> Cell:
    """Return a cell's value, or the text of a formula that has none, lest it pass for a blank."""
    # A formula that was calculated and gave empty text has no value either, but has this type.
    value = source if result.value is None and result.data_type != "str" else result.value
    if type(value) in (int, float) and abs(value) <= sys.float_info.max:
        return value
    return "" if value is None else str(value).strip()
