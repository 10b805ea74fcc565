"""The rows of a file, and how to recognise those of the table that a caller is looking for."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from covertuav.tables.angles import is_surely_angle
from covertuav.tables.spelling import Cell, is_number

#: Says whether a row's cells are the header that the caller is looking for.
HeaderTest = Callable[[Sequence[str]], bool]
#: A geometry as well-known text (WKT), which is how a GIS writes one into a table.
GEOMETRY = re.compile(
    r"(?:SRID=(?P<srid>\d+);)?\s*(?P<kind>(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*(?P<extra>Z?M?)\s*(?P<body>\(.*\)|EMPTY)",
    re.IGNORECASE | re.DOTALL,
)


class Row(NamedTuple):
    """A row of cells, and its line in the file counted from 1.

    Attributes:
        quoted: Whether it starts with a quote.
        hidden: Whether a spreadsheet would not show it.
        hidden_columns: The columns, counted from 0, that a spreadsheet would not show.
    """

    line: int
    cells: tuple[Cell, ...]
    quoted: bool = False
    hidden: bool = False
    hidden_columns: frozenset[int] = frozenset()

    @property
    def texts(self) -> tuple[str, ...]:
        """The cells as text."""
        return tuple(map(str, self.cells))

    @property
    def width(self) -> int:
        """The number of cells up to the last one that is filled."""
        if self.cells and self.cells[-1] != "":
            return len(self.cells)
        return max((index + 1 for index, cell in enumerate(self.cells) if cell != ""), default=0)

    @property
    def n_numbers(self) -> int:
        """How many numbers its cells hold."""
        return sum(map(count_numbers, self.cells))


class Expected(NamedTuple):
    """How to recognise the table that a caller is looking for.

    Attributes:
        is_header: Says whether a row's cells are its header.
        least_numbers: How many numbers a row of its data holds at least.
    """

    is_header: HeaderTest
    least_numbers: int

    def is_data(self, row: Row) -> bool:
        """Say whether a row holds enough numbers to be data."""
        return not self.least_numbers or row.n_numbers >= self.least_numbers


def count_numbers(cell: Cell) -> int:
    """Return 1 for a number or an angle, 2 for a geometry, and else 0."""
    if is_number(cell) or is_surely_angle(str(cell)):
        return 1
    return 2 if GEOMETRY.fullmatch(str(cell)) else 0
