"""The keys of `sweep` and `cases` that vary a scheme's settings or options."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from covertuav.config.scheme_keys import scheme_key
from covertuav.config.signatures import check_function
from covertuav.config.validation import check_known
from covertuav.schemes.choice import SchemeChoice
from covertuav.support.errors import InputError


def completed_setting(
    key: str, values: Sequence[Any], schemes: Sequence[SchemeChoice], is_forced: bool
) -> list[Any]:
    """Check a key, and return its values. The scheme's own value replaces each `...` among them.

    If the command line has set the key, that value replaces them all.
    """
    named, by_name = scheme_key(key), {scheme.name: scheme for scheme in schemes}
    assert named
    check_known("scheme in this study called", named.scheme, by_name)
    scheme = by_name[named.scheme]
    right = f"schemes.{scheme.name}.options" if scheme.own else f"solvers.{scheme.name}"
    if key != f"{right}.{named.setting}":
        raise InputError(f"write this key as {right}.{named.setting}")
    if scheme.own:
        check_function(scheme.own, [named.setting])
    else:
        check_known(f"setting of {scheme.name} called", named.setting, scheme.settings)
    if ... in values and named.setting not in scheme.settings:
        raise InputError(f"some cases have no {key}; set it in every case, or under {right}")
    return [scheme.settings[named.setting] if is_forced or one is ... else one for one in values]


def needs_json(values: Sequence[Any]) -> bool:
    """Tell whether values must become JSON text to be a coordinate, which has only one type."""
    if {*map(type, values)} == {int}:
        return np.asarray(values).dtype.kind not in "iu"  # No type of array may hold them all.
    return not any({*map(type, values)} <= kinds for kinds in ({int, float}, {bool}, {str}))


def as_coordinate(values: Sequence[Any]) -> tuple[Any, ...]:
    """Return the values as a summary holds them."""
    return tuple(map(json.dumps, values) if needs_json(values) else values)
