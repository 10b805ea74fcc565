"""A table, and its columns as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from covertuav.support.arrays import Booleans, Floats
from covertuav.support.errors import InputError
from covertuav.tables.rows import Row
from covertuav.tables.spelling import Cell, parse_number, shown, words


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

    @property
    def top(self) -> Row:
        """The header, or else the first row."""
        return self.header or self.rows[0]

    def headed(self, heading: str) -> list[int]:
        """Return the columns that have this heading, however it is spelled."""
        return [at for at, text in enumerate(self.headings) if words(text) == words(heading)]

    def column(self, column: int) -> list[Cell]:
        """Return the cells of a column, counted from 0."""
        return [row.cells[column] for row in self.rows]

    def counts_rows(self, column: int) -> bool:
        """Say whether a column numbers the rows, from 0 or from 1."""
        values = [parse_number(cell, ".") for cell in self.column(column)]
        return any(values == list(range(start, start + len(values))) for start in (0, 1))

    def error(self, row: Row, problem: str, column: int | None = None) -> InputError:
        """Return an error that points at a row, or at one of its cells."""
        if column is None:
            return InputError(f"{self.path}, line {row.line}: {problem}")
        label = repr(self.headings[column]) if self.headings[column] else column + 1
        cell = "the empty cell" if row.cells[column] == "" else shown([row.cells[column]])
        return InputError(f"{self.path}, line {row.line}, column {label}: {cell} {problem}")

    def numbers(self, columns: Sequence[int], decimal: str | None = None) -> Floats:
        """Return the columns as an array of shape (row, column), all under one decimal mark."""
        first = self._read(columns, decimal or ".")
        cells = (row.cells[column] for row in self.rows for column in columns)
        # One cell such as 0.25 rules out the decimal comma, which saves reading all of them again.
        if np.isfinite(first).all() and any(parse_number(cell, ",") is None for cell in cells):
            return first
        readings = {decimal: first} if decimal else {".": first, ",": self._read(columns, ",")}
        faults = {mark: ~np.isfinite(values) for mark, values in readings.items()}
        best = min(faults, key=lambda mark: faults[mark].sum())
        under = f" with `decimal` set to {decimal!r}" if decimal else ""
        self.refuse(np.all([*faults.values()], axis=0), columns, f"is not a finite number{under}")
        mixed = f"does not fit the decimal mark {best!r} of other cells; use one mark only"
        self.refuse(faults[best], columns, mixed)
        if not decimal and not faults[","].any() and not faults["."].any():
            self._refuse_two_readings(columns, readings["."], readings[","])
        return readings[best]

    def refuse(self, faulty: Booleans, columns: Sequence[int], problem: str) -> None:
        """Raise an error for the first faulty cell, if any. `faulty` has shape (row, column)."""
        if faulty.any():
            row, column = divmod(int(faulty.argmax()), len(columns))
            raise self.error(self.rows[row], problem, columns[column])

    def _read(self, columns: Sequence[int], mark: str) -> Floats:
        values = [[parse_number(row.cells[one], mark) for one in columns] for row in self.rows]
        return np.array(values, dtype=float)

    def _refuse_two_readings(self, columns: Sequence[int], dot: Floats, comma: Floats) -> None:
        """Refuse a number whose value depends on the decimal mark.

        1,250 is always in doubt. 1.250 is so only in a file that looks as if it came from a country
        that groups thousands with dots: one with semicolons, or with tabs and some numbers that
        have no dot.
        """
        differ = dot != comma
        dots_may_group = self.separator == ";" or (self.separator == "\t" and not differ.all())
        if (doubtful := differ & ((abs(dot) > abs(comma)) | dots_may_group)).any():
            problem = (
                f"may be {dot[doubtful][0]:g} or {comma[doubtful][0]:g}; in a configuration, set "
                '`decimal: "."` for the first or `decimal: ","` for the second'
            )
            self.refuse(doubtful, columns, problem)
