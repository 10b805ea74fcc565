"""The parts of a scenario that can affect its result, and so enter a point's key.

Names, the aircraft and settings without effect are left out, so scenarios that differ only in those
share a stored point. The key is a fingerprint of a text, whose pieces are made here.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from covertuav.config.parameters import Parameters
from covertuav.layouts import Layout
from covertuav.problem.scenario import Scenario
from covertuav.support.identity import fingerprint


def canonical_scenario(layout: Layout, parameters: Parameters) -> Scenario:
    """Return the scenario with everything reset that cannot affect the result."""
    users, wardens = layout.positions(parameters.seed)
    radius_m = _radius_m(layout, parameters.warden_uncertainty_m)
    keys = parameters.model_copy(update={"layout": "", "seed": 0, "warden_uncertainty_m": radius_m})
    lists = _lists(layout, parameters.user_power_dbm)
    return Scenario(keys, users, wardens=np.array(wardens), **lists)


def number_text(value: float) -> str:
    """Return a key's value as text. Adding 0.0 makes 60 and 60.0, and 0.0 and −0.0, one value."""
    return repr(value + 0.0)


def places_text(layout: Layout, seed: int) -> str:
    """Return the part of the text that the seed may change: the users and the outside wardens."""
    users, wardens = layout.positions(seed)
    return _of_numbers(users) + (f" wardens {_of_numbers(wardens)}" if wardens else "")


def mission_text(layout: Layout, user_power_dbm: float, keys: dict[str, Any]) -> str:
    """Return the text for the additions to the paper's model. It is empty without any."""
    keys = keys | {"warden_uncertainty_m": _radius_m(layout, keys["warden_uncertainty_m"])}
    changed = {key: one for key, one in keys.items() if one != Parameters.model_fields[key].default}
    changed |= {key: values for key, values in _lists(layout, user_power_dbm).items() if values}
    return " ".join(
        f"{key} {value if isinstance(value, str) else _of_numbers(value)}"
        for key, value in changed.items()
    )


def _radius_m(layout: Layout, warden_uncertainty_m: float) -> float:
    return warden_uncertainty_m if layout.n_wardens else 0.0


def _lists(layout: Layout, user_power_dbm: float) -> dict[str, Any]:
    """Return a layout's optional lists, each None where it changes nothing."""
    own_powers = set(layout.power_dbm or ()) != {user_power_dbm}
    return {
        "weights": layout.weights,
        "power_dbm": layout.power_dbm if own_powers else None,
        "start": layout.start,
        "end": layout.end,
    }


def _of_numbers(values: ArrayLike) -> str:
    return fingerprint((np.asarray(values, float) + 0.0).astype("<f8").tobytes())
