"""The ways in which people spell numbers and headings, and the rows that hold them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

#: Only a workbook holds numbers as such.
Cell = str | float
#: Says whether a row's cells are the header that the caller is looking for.
HeaderTest = Callable[[Sequence[str]], bool]

_NUMBER = r"""
    [+-]?(?=[{mark}]?\d)
    (?: \d* | [1-9]\d{{0,2}} (?P<group>[{group}'’ ]) \d{{3}} (?:(?P=group)\d{{3}})* )
    (?: [{mark}]\d* )?
    (?: [eEdD][+-]?\d+ )?
"""
_NUMBER_WITH_MARK = {
    mark: re.compile(_NUMBER.format(mark=mark, group=group), re.VERBOSE)
    for mark, group in [(".", ","), (",", ".")]
}
# Most numbers are like this, and a long table is read much faster by trying it first.
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?")
_TYPOGRAPHY = str.maketrans("−–－．，\u00a0\u2009\u202f", "---.,   ")
# White space, control characters and the halves of surrogate pairs.
_UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+")


class Row(NamedTuple):
    """A row of cells, and its line in the file counted from 1."""

    line: int
    cells: tuple[Cell, ...]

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
        """How many cells hold a number."""
        return sum(map(is_number, self.cells))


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


def parse_number(cell: Cell, decimal: str) -> float | None:
    """Return the cell's value under the given decimal mark, or None if it is no number."""
    if not isinstance(cell, str):
        return float(cell)
    if decimal == "." and _PLAIN_NUMBER.fullmatch(cell):
        return float(cell)
    text = cell if cell.isascii() else cell.translate(_TYPOGRAPHY)
    if not (match := _NUMBER_WITH_MARK[decimal].fullmatch(text)):
        return None
    if match["group"]:
        text = text.replace(match["group"], "")
    # Fortran writes D for the exponent.
    return float(text.replace(decimal, ".").lower().replace("d", "e"))


def is_number(cell: Cell) -> bool:
    """Say whether the cell is a number under either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def words(heading: str) -> tuple[str, ...]:
    """Split into lower-case words, so that `Pos X (m)`, `posX_m` and `pos-x/m` are all alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading))
    return tuple(re.findall(r"[^\W_]+|°", spaced.casefold()))


def letters(heading: str) -> str:
    """Run a heading's words together, so that `rho_db`, `rho (dB)` and `RhoDB` are all alike."""
    return "".join(words(heading))


def one_line(name: str) -> str:
    """Return a name as every file format can hold it: on one line, and all printable."""
    return _UNPRINTABLE.sub(" ", unicodedata.normalize("NFC", name)).strip()


def has_headings(wanted: Iterable[str], cells: Sequence[str]) -> bool:
    """Say whether a row holds all the wanted headings, however it spells them."""
    return set(map(words, wanted)) <= set(map(words, cells))


def shown(cells: Sequence[Cell]) -> str:
    """Quote cells for a message, briefly."""
    quoted = [repr(str(cell)[:40]) for cell in cells[:12]]
    return ", ".join(quoted) + (", ..." if len(cells) > len(quoted) else "")
