"""The keys of `sweep` and `cases` that vary the settings of a scheme or a metric."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from covertuav.config.own import OwnFunction, OwnMetric
from covertuav.config.scheme_keys import setting_key
from covertuav.config.signatures import check_function
from covertuav.config.validation import check_known
from covertuav.schemes.choice import SchemeChoice
from covertuav.support.errors import InputError


def completed_setting(
    key: str,
    values: Sequence[Any],
    schemes: Sequence[SchemeChoice],
    metrics: Mapping[str, OwnMetric],
    is_forced: bool,
) -> list[Any]:
    """Check a key, and return its values. The value outside the study replaces each `...`.

    If the command line has set the key, that value replaces them all.
    """
    named = setting_key(key)
    assert named
    name, setting, of_metric = named
    own: OwnFunction | None
    if of_metric:
        check_known("metric", name, metrics)
        own, settings, right = metrics[name], metrics[name].options, f"metrics.{name}.options"
    else:
        by_name = {scheme.name: scheme for scheme in schemes}
        check_known("scheme in this study called", name, by_name)
        own, settings = by_name[name].own, by_name[name].settings
        right = f"schemes.{name}.options" if own else f"solvers.{name}"
    if key != f"{right}.{setting}":
        raise InputError(f"write this key as {right}.{setting}")
    if own:
        check_function(own, [setting])
    else:
        check_known(f"setting of {name} called", setting, settings)
    if ... in values and setting not in settings:
        raise InputError(f"some cases have no {key}; set it in every case, or under {right}")
    return [settings[setting] if is_forced or one is ... else one for one in values]


def needs_json(values: Sequence[Any]) -> bool:
    """Tell whether values must become JSON text to be a coordinate, which has only one type."""
    if {*map(type, values)} == {int}:
        return np.asarray(values).dtype.kind not in "iu"  # No type of array may hold them all.
    return not any({*map(type, values)} <= kinds for kinds in ({int, float}, {bool}, {str}))


def as_coordinate(values: Sequence[Any]) -> tuple[Any, ...]:
    """Return the values as a summary holds them."""
    return tuple(map(json.dumps, values) if needs_json(values) else values)
