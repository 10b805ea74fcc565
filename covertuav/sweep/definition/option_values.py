"""Reading the values of options. They have no declared type that could expose a mistake."""

import re
import sys
from collections.abc import Iterator
from typing import Any

from covertuav.config.document import parse_document
from covertuav.config.file import ConfigFile
from covertuav.support.errors import warn
from covertuav.tables import Table
from covertuav.tables.spelling import is_number

_WHOLE = re.compile(r"[-+]?[0-9]{1,99}")
_SEVERAL_NUMBERS = re.compile(r"[0-9][, ][0-9]")
#: Any other cell is text, even if YAML would see a comment or a mapping in it.
_YAML = re.compile(r"""\[.*\]|\{.*\}|".*"|'.*'|[-+]?[.\w~][-+.\w]*""", re.DOTALL)
#: Texts that were probably meant as something else, and what to write for that.
_MISLEADING = {
    re.compile(r"on|off|yes|no", re.IGNORECASE): "`true` or `false` for a switch",
    re.compile(r"None"): "`null` for None",
    re.compile(r"\(\s*[-+.0-9].*"): "square brackets for a list, as in [64, 64]",
}


def option_column(table: Table, column: int, decimal: str | None) -> list[Any]:
    """Return a table's column as numbers if all its cells are numbers, and else as typed."""
    texts = [row.texts[column] for row in table.rows]
    if all(map(_WHOLE.fullmatch, texts)):
        return list(map(int, texts))  # A float would round a long seed.
    cells = [(f"{table.path}, line {row.line}", row.texts[column]) for row in table.rows]
    # A number with a unit after it must not pass for text.
    if all(is_number(text.split()[0]) for text in texts):
        numbers = table.numbers([column], decimal)[:, 0].tolist()
        doubtful = [at for at, text in enumerate(texts) if _SEVERAL_NUMBERS.search(text)]
        if doubtful and not decimal:
            warn(
                "%s: %r could be one number or several, and is read as %s. Put a list in square "
                "brackets, or text in single quotes, or set `decimal` if the number is right",
                *cells[doubtful[0]],
                numbers[doubtful[0]],
            )
        for (place, text), number in zip(cells, numbers, strict=True):
            if abs(number) > 2**53 and sum(map(str.isdigit, text)) > sys.float_info.dig:
                warn("%s: %r may be rounded; write this column with digits only", place, text)
                break
        return list(map(int, numbers)) if all(map(float.is_integer, numbers)) else numbers
    _warn_of_first(cells)
    return [
        parse_document(text, at).content if _YAML.fullmatch(text) else text for at, text in cells
    ]


def warn_of_misleading_text(config: ConfigFile, path: tuple[str | int, ...], value: Any) -> None:
    """Warn if the value at `path` holds a word such as `off` that is not in quotes."""
    quoted, place = config.document.quoted_texts(path), config.document.place(path)
    _warn_of_first([(place, text) for text in _texts(value) if text not in quoted])


def _warn_of_first(texts: list[tuple[str, str]]) -> None:
    for pattern, advice in _MISLEADING.items():
        if found := [(place, text) for place, text in texts if pattern.fullmatch(text)]:
            warn(
                "%s: %r reaches the function as text, and every such text counts as true. Write "
                "%s, or put the text in quotes if text is meant",
                *found[0],
                advice,
            )


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
