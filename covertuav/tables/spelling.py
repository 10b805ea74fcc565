"""The ways in which people spell numbers and headings."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

#: Only a workbook holds numbers as such.
Cell = str | float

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
