"""A table, and its columns as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError
from covertuav.tables.cells import Cell, Row, parse_number, shown


@dataclass(frozen=True)
class Table:
    """The rows of a file that hold data.

    Attributes:
        path: The file, for messages.
        header: The headings, if there are any.
        rows: The data, all as wide as each other and as the header.
        notes: The titles, comments and footnotes around the data.
        separator: What separates the cells of a text file; empty for a workbook.
    """

    path: Path
    header: Row | None
    rows: tuple[Row, ...]
    notes: tuple[Row, ...]
    separator: str

    @property
    def headings(self) -> tuple[str, ...]:
        """A heading for each column, empty where there is none."""
        return self.header.texts if self.header else ("",) * len(self.rows[0].cells)

    def column(self, column: int) -> list[Cell]:
        """Return the cells of a column, counted from 0."""
        return [row.cells[column] for row in self.rows]

    def error(self, row: Row, problem: str, column: int | None = None) -> InputError:
        """Return an error that points at a row, or at one of its cells."""
        if column is None:
            return InputError(f"{self.path}, line {row.line}: {problem}")
        label = repr(self.headings[column]) if self.headings[column] else column + 1
        cell = "the empty cell" if row.cells[column] == "" else shown([row.cells[column]])
        return InputError(f"{self.path}, line {row.line}, column {label}: {cell} {problem}")

    def numbers(self, columns: Sequence[int], decimal: str | None = None) -> Floats:
        """Return the columns as an array of shape (row, column), all under one decimal mark."""
        readings = {mark: self._read(columns, mark) for mark in decimal or ".,"}
        faults = {mark: ~np.isfinite(values) for mark, values in readings.items()}
        best = min(faults, key=lambda mark: faults[mark].sum())
        for row, column in np.argwhere(np.all(list(faults.values()), axis=0)):
            under = f" with `decimal` set to {decimal!r}" if decimal else ""
            raise self.error(self.rows[row], f"is not a finite number{under}", columns[column])
        for row, column in np.argwhere(faults[best]):
            problem = f"does not fit the decimal mark {best!r} of other cells; use one mark only"
            raise self.error(self.rows[row], problem, columns[column])
        if not decimal and not faults[","].any() and not faults["."].any():
            self._refuse_two_readings(columns, readings["."], readings[","])
        return readings[best]

    def _read(self, columns: Sequence[int], mark: str) -> Floats:
        values = [[parse_number(row.cells[one], mark) for one in columns] for row in self.rows]
        return np.array(values, dtype=float)

    def _refuse_two_readings(self, columns: Sequence[int], point: Floats, comma: Floats) -> None:
        """A comma, as in 1,250, is always in doubt; a point only where it may group thousands."""
        differ = point != comma
        # Spreadsheets in such countries write semicolons or tabs, and no point below 1000.
        points_may_group = self.separator == ";" or (self.separator == "\t" and not differ.all())
        for row, column in np.argwhere(differ & ((abs(point) > abs(comma)) | points_may_group)):
            raise self.error(
                self.rows[row],
                f"may be {point[row, column]:g} or {comma[row, column]:g}; for a layout, set "
                '`decimal: "."` for the first or `decimal: ","` for the second',
                columns[column],
            )
