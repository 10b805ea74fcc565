"""The unit of a file's powers. Only a heading or a setting states it, and it is never guessed."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from covertuav.config.layouts import LayoutSource
from covertuav.support.errors import InputError
from covertuav.tables.spelling import Cell, shown, words

#: The power of one unit in dBm.
_LINEAR_UNITS = {"kW": 60, "W": 30, "mW": 0, "uW": -30}
_PREFIXES = {
    "k": "k",
    "kilo": "k",
    "": "",
    "m": "m",
    "milli": "m",
    "u": "u",
    "μ": "u",
    "micro": "u",
}
# A unit is a word of its own, or is run together with the quantity, as in PowerW.
_UNIT = re.compile(
    r"(?:(?<![^\W\d_])|power|pwr|tx)"
    rf"(?:db(?P<db>[mw])|(?P<prefix>{'|'.join(_PREFIXES)})(?:w|watts?))(?![^\W\d_])"
)
# Headings such as PtW, pmw and PdBW end like a unit, but do not show where that begins.
_MAYBE_WATTS = re.compile(r"(?<=[a-z])B?W\b|(?i:watt|dbw|^p(?:t|tx|u|k|max)?[kmuµμ]?w$)")


def unit_of(
    heading: str,
    columns: Iterable[tuple[str, Sequence[Cell]]],
    notes: Sequence[str],
    path: Path,
    source: LayoutSource,
) -> str:
    """Return the unit of the powers under a heading, or refuse if the file leaves it in doubt.

    A column of units, or a note, is a sign of a unit, but might be about another column.
    """
    stated = _units_in(heading)
    others = [pair for pair in columns if pair[0] != heading and not source.ignores(pair[0])]
    in_columns = {unit for pair in others for unit in _units_in_column(*pair)}
    settled = stated | ({source.power_unit} if source.power_unit else set())
    if len(units := settled | in_columns) > 1:
        raise InputError(
            f"{path}: the powers are said to be in {' and in '.join(sorted(units))}; give them all "
            "in one unit, and have the file and `power_unit` agree"
        )
    if settled:
        return settled.pop()
    if _MAYBE_WATTS.search(heading):
        raise InputError(
            f"{path}: the heading {shown([heading])} suggests W or a multiple of it; set "
            "`power_unit` to W, mW, uW, kW, dBW or dBm"
        )
    if mentioned := in_columns.union(*map(_units_in, notes)) - {"dBm"}:
        raise InputError(
            f"{path} mentions {min(mentioned)}, but the powers' heading has no unit; set "
            f"`power_unit` to {min(mentioned)}, or to dBm if that is about something else"
        )
    return "dBm"


def in_dbm(power: float, unit: str, origin: str) -> float:
    """Convert a power."""
    if unit not in _LINEAR_UNITS:
        return power + 30 if unit == "dBW" else power
    if power <= 0:
        raise InputError(f"{origin}: the power is {power:g} {unit}, and a power must be above 0")
    # Rounding keeps the last bit of the logarithm out of a point's identity.
    return round(10 * math.log10(power) + _LINEAR_UNITS[unit], 10)


def _units_in(text: str) -> set[str]:
    return {
        {"m": "dBm", "w": "dBW"}[unit["db"]] if unit["db"] else f"{_PREFIXES[unit['prefix']]}W"
        for unit in _UNIT.finditer(text.casefold())
    }


def _units_in_column(heading: str, cells: Sequence[Cell]) -> set[str]:
    """Return the units in a column that is headed as units, or holds nothing else."""
    texts = {str(cell) for cell in cells} - {""}
    # A column of W alone may also be the hemisphere.
    only_units = texts != {"W"} and all(_UNIT.fullmatch(text.casefold()) for text in texts)
    is_units = only_units or {"unit", "units"} & set(words(heading))
    return set().union(*map(_units_in, texts)) if is_units else set()
