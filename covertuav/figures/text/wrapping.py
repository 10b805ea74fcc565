"""Breaking a text into lines that fit a width, and never within its math."""

import re
from collections.abc import Callable

_WORD = re.compile(r"(?:(?<!\\)\$.*?(?<!\\)\$|\S)+")


def wrapped(text: str, fits: Callable[[str], bool]) -> list[str]:
    """Return the lines. A word that does not fit gets a line of its own."""
    lines: list[str] = []
    for word in _WORD.findall(text):
        if lines and fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines or [""]
