"""The labels of users and outside wardens."""

import re
from collections.abc import Sequence


def default_names(count: int, letter: str = "U") -> tuple[str, ...]:
    """Return the paper's labels U1, U2, ..., or W1, W2, ... for outside wardens."""
    return tuple(f"{letter}{index + 1}" for index in range(count))


def with_names(text: str, names: Sequence[str], warden_names: Sequence[str] = ()) -> str:
    """Replace the default labels in a text by the users' and the wardens' own names."""
    labels = default_names(len(names)) + default_names(len(warden_names), "W")
    own = dict(zip(labels, [*names, *warden_names], strict=True))
    return re.sub(r"\b[UW]\d+\b", lambda label: own.get(label[0], label[0]), text)
