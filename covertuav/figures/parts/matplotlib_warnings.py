"""Passing on what Matplotlib warns of, so that it reaches the user and not only a log."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler

from covertuav.support.errors import warn

_MISSING_FONT = re.compile(r"Font family \[?'(.*?)'\]? not found")
_MISSING_GLYPH = re.compile(r"Glyph (\d+) .*missing from|glyph for .*\[U\+(\w+)\]")


@contextmanager
def passing_on_warnings() -> Iterator[None]:
    """Repeat each of Matplotlib's warnings once, as one of ours."""
    log, held = logging.getLogger("matplotlib"), BufferingHandler(capacity=2**62)
    held.setLevel(logging.WARNING)
    log.addHandler(held)
    propagated, log.propagate = log.propagate, False
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", _MISSING_GLYPH.pattern)
            yield
    finally:
        log.removeHandler(held)
        log.propagate = propagated
    messages = [*(str(one.message) for one in caught), *(one.getMessage() for one in held.buffer)]
    characters = set()
    for message in dict.fromkeys(messages):
        if glyph := _MISSING_GLYPH.search(message):
            characters.add(chr(int(glyph[1]) if glyph[1] else int(glyph[2], 16)))
        elif font := _MISSING_FONT.search(message):
            warn(f"the font {font[1]} is not installed, so another font is used")
        else:
            warn(f"Matplotlib says: {message}")
    if characters:
        warn(
            f"the font lacks {' '.join(sorted(characters))}; under style.rc, set font.family to a "
            "list of fonts that have these characters"
        )
