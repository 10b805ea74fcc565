"""Text as LaTeX that prints it, and runs nothing."""

import re
import unicodedata
from collections.abc import Iterable

from covertuav.figures.text.labels import split_at_math_labels

_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # After the end of a row, LaTeX would take these for its arguments.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "…": r"\dots{}",
    "−": "$-$",
    "×": r"$\times$",
    "²": "$^2$",
    "₀": "$_0$",
    "ε": r"$\varepsilon$",
    "λ": r"$\lambda$",
    "ο": "o",
    "ς": r"$\varsigma$",
}
_MATH = re.compile(r"(?<!\\)(\$.*?(?<!\\)\$)")


def escaped(text: str) -> str:
    """Return plain text."""
    return "".join(map(_character, text))


def mixed(text: str, written: Iterable[str]) -> str:
    """Return text in which only the `written` labels may hold math."""
    parts = split_at_math_labels(text, written)
    parts[::2] = map(escaped, parts[::2])
    parts[1::2] = map(_with_math, parts[1::2])
    return "".join(parts)


def _with_math(label: str) -> str:
    """Return a label whose math text, which Matplotlib's parser has passed, stays math."""
    parts = _MATH.split(" ".join(label.split()))
    parts[::2] = (escaped(plain.replace(r"\$", "$")) for plain in parts[::2])
    parts[1::2] = (re.sub(r"(?<!\\)([%#&])", r"\\\1", math) for math in parts[1::2])
    return "".join(parts)


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if "α" <= character <= "ω":
        return f"$\\{unicodedata.name(character).split()[-1].lower()}$"
    return character if character.isprintable() else " "
