"""Text as LaTeX that prints it, and runs nothing."""

import re
import unicodedata
from collections.abc import Iterable

from pylatexenc.latexencode import get_builtin_uni2latex_dict

from covertuav.figures.text.labels import MATH, split_at_math_labels

#: Latin and Greek letters, punctuation and mathematical signs.
_RANGES = range(0x180), range(0x391, 0x3F7), range(0x2010, 0x2300)
#: Within those ranges, the library's commands for these characters need unusual packages.
_UNUSUAL = "ŉϒ\u2060⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞↜↝⇅⇵∟∯∰∱∻∾≆≋≌≙≛≸≹⊧⊨⊫⊶⊷⊹⊾⋘⋙⋨⋰"
COMMANDS = {
    **{
        chr(code): f"{{{command}}}" if command[-1:].isalpha() else command
        for code, command in get_builtin_uni2latex_dict().items()
        if any(code in one for one in _RANGES) and chr(code) not in _UNUSUAL
    },
    # After the end of a row, LaTeX would take these for its arguments.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "|": r"{\textbar}",
}
_GREEK = "|".join(unicodedata.name(chr(code)).split()[-1].lower() for code in range(945, 970))
_PLAIN = f"{_GREEK}|varepsilon|pm|times"
#: Each package, and the commands that may need it.
_PACKAGES = {
    "{amsmath,amssymb}": rf"(\$[^$]*|\\ensuremath\{{)\\(?!({_PLAIN})\b)[A-Za-z]|\\nobreakdash",
    "{mathrsfs}": r"\\mathscr\b",
    "[T1]{fontenc}": r"\\(k|guil\w+|quote\w+base|DH|dh|DJ|dj|NG|ng|TH|th)\b",
}


def mixed(text: str, written: Iterable[str]) -> str:
    """Return text in which only the `written` labels may hold math."""
    parts = split_at_math_labels(text, written)
    parts[::2] = map(_escaped, parts[::2])
    parts[1::2] = map(_with_math, parts[1::2])
    return "".join(parts)


def preamble(cells: Iterable[str]) -> str:
    """Return the commands that load the packages which a table with these cells needs."""
    # A formula that ends must not be mistaken for one that begins.
    pieces = [piece for cell in cells for piece in MATH.split(cell.replace(r"\$", ""))]
    needed = [
        name for name, used in _PACKAGES.items() if any(re.search(used, one) for one in pieces)
    ]
    return "".join(rf"\usepackage{name}" for name in ["{booktabs}", *needed])


def _escaped(text: str) -> str:
    # An accent that was typed as a character of its own joins its letter.
    characters = unicodedata.normalize("NFC", text)
    return "".join(COMMANDS.get(one, one) if one.isprintable() else " " for one in characters)


def _with_math(label: str) -> str:
    """Return a label whose math text, which Matplotlib's parser has passed, stays math."""
    parts = MATH.split(" ".join(label.split()))
    parts[::2] = (_escaped(plain.replace(r"\$", "$")) for plain in parts[::2])
    parts[1::2] = (re.sub(r"(?<!\\)[%#&]|[^ -~]", _in_math, math) for math in parts[1::2])
    return "".join(parts)


def _in_math(character: re.Match[str]) -> str:
    return rf"\mbox{{{_escaped(character[0])}}}"
