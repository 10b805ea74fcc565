"""The words on a figure."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile
from typing import Any

import xarray as xr

from covertuav.config.cases import declared_key
from covertuav.config.quantities import has_order

TIME = "Time (s)"
POWER = "Noise power (W)"
SPEED = "Speed (m/s)"
LONGEST_NAME = 24
#: A formula between dollar signs.
MATH = re.compile(r"(?<!\\)(\$.*?(?<!\\)\$)")

#: Before the place where two names differ, this many characters of both are kept.
_CONTEXT = 6
_SCHEMES = {"bm": "Benchmark", "psca": "P-SCA", "shaf": "SHAF"}


def split_at_math_labels(text: str, written: Iterable[str]) -> list[str]:
    """Split a text so that every second part is one of the `written` labels that hold math."""
    with_math = sorted((label for label in written if "$" in label), key=len, reverse=True)
    # A line of the text may end within a label.
    patterns = (r"\s+".join(map(re.escape, label.split())) for label in with_math)
    return re.split(f"({'|'.join(patterns) or '(?!)'})", text)


def shown_length(text: str) -> int:
    """Return about how many characters a text shows. A command in its math shows one."""
    return len(MATH.sub(lambda math: re.sub(r"[${}^_]", "", re.sub(r"\\\w+", "x", math[0])), text))


def short(name: object, longest: int = LONGEST_NAME) -> str:
    """Return a user's text on one line, cut to a length that leaves room for the plot."""
    text = " ".join(str(name).split())
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def shortened(names: Iterable[object], longest: int = LONGEST_NAME) -> list[str]:
    """Return each name `short`, but keep the part that tells it from others that start alike."""
    texts = [" ".join(str(name).split()) for name in names]
    # In sorted order, the name that shares the longest start with a name is next to it.
    shared: dict[str, int] = {}
    for pair in pairwise(sorted(set(texts))):
        if short(pair[0], longest) == short(pair[1], longest):
            length = sum(takewhile(bool, map(str.__eq__, *pair)))
            shared.update({text: max(shared.get(text, 0), length) for text in pair})

    def cut(text: str) -> str:
        if text not in shared or len(text) <= longest:
            return short(text, longest)
        head = longest // 3
        room = longest - head - 1
        first = max(head, min(shared[text] - min(_CONTEXT, room // 2), len(text) - room))
        return f"{text[:head]}…{short(text[first:], room)}"

    return distinct(map(cut, texts))


def distinct(names: Iterable[str]) -> list[str]:
    """Number the names that repeat an earlier one."""
    taken: dict[str, None] = {}
    counts: dict[str, int] = {}
    for name in names:
        numbered = name
        while numbered in taken:
            counts[name] = counts.get(name, 1) + 1
            numbered = f"{name} ({counts[name]})"
        taken[numbered] = None
    return list(taken)


def user_names(point: xr.Dataset) -> list[str]:
    """Return the users' names, each with its weight unless that is 1."""
    weights = point.user_weight.values if "user_weight" in point else [1] * point.sizes["user"]
    return [
        name if weight == 1 else f"{name} ×{weight:.3g}"
        for name, weight in zip(shortened(point.user_name.values), weights, strict=True)
    ]


def warden_names(point: xr.Dataset) -> list[str]:
    """Return the outside wardens' names."""
    return shortened(point.warden_name.values)


def tick(key: str, value: Any) -> str:
    """Return a key's value alone."""
    return ticks(key, [value])[0]


def ticks(key: str, values: Sequence[Any], longest: int = LONGEST_NAME) -> list[str]:
    """Return a key's values alone. Different ones differ in their labels, if need be by digits."""
    different, digits = list(dict.fromkeys(values)), 6
    if states := declared_key(key).states:
        names = [states[bool(value)] for value in different]
    elif not has_order(key, different):
        names = shortened(
            (_SCHEMES.get(one, one) if key == "scheme" else one for one in different), longest
        )
    else:
        while len({f"{value:.{digits}g}" for value in different}) < len(different):
            digits += 1
        names = [f"{value:.{digits}g}".replace("-", "−") for value in different]
    return list(map(dict(zip(different, names, strict=True)).__getitem__, values))
