"""The controls for a scenario's keys."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.layouts import column
from bokeh.models import CheckboxGroup

from covertuav import Scenario
from covertuav.explore.widgets import KeySlider

_SWITCHES = {"power_control": "Power control", "trusted_users": "Trusted users"}
_ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
_EPSILONS = [float(f"{digits}e{power}") for power in range(-4, 0) for digits in _ROUND_NUMBERS]
#: The period's stops are the same for every scenario, so that a longer period lies further right.
_TWO_DIGITS = (*range(10, 30), *range(30, 60, 2), *range(60, 100, 5))
_SLOTS = [*range(2, 10), *(digits * power for power in (1, 10, 100) for digits in _TWO_DIGITS)]
_STOPS: dict[str, list[float]] = {
    "epsilon": [*_EPSILONS, 1],
    "rho_db": list(range(-100, -19)),
    "max_an_power_dbm": np.arange(10, 60.5, 0.5).tolist(),
    "warden_uncertainty_m": list(range(0, 205, 5)),
}


class KeyPanel:
    """Sliders and switches. The keys that have neither keep the scenario's values."""

    def __init__(self, edited: Callable[[], None]) -> None:
        keys = ("epsilon", "rho_db", "period_s", "max_an_power_dbm", "warden_uncertainty_m")
        self._sliders = [KeySlider(key, edited) for key in keys]
        self._switches = CheckboxGroup(labels=list(_SWITCHES.values()), inline=True, margin=(6, 12))
        self._switches.on_change("active", lambda attr, old, new: edited() if self._keys else None)
        self._keys: dict[str, Any] = {}
        sliders = [slider.widget for slider in self._sliders]
        self.controls = [*sliders, self._switches]
        self.layout = column(*self.controls, sizing_mode="stretch_width")

    def load(self, scenario: Scenario) -> None:
        """Show a scenario's values. Each slider gets a stop at exactly its value."""
        keys = scenario.parameters.model_dump()
        periods_s = [float(f"{slots * scenario.slot_s:.12g}") for slots in _SLOTS]
        stops, self._keys = _STOPS | {"period_s": periods_s}, {}
        for slider in self._sliders:
            values = sorted({keys[slider.key], *stops[slider.key]})
            slider.offer(values, values.index(keys[slider.key]))
        self._switches.active = [index for index, key in enumerate(_SWITCHES) if keys[key]]
        self._keys = keys

    def keys(self) -> dict[str, Any]:
        """Return all scenario keys, as the controls now stand."""
        switches = {key: index in self._switches.active for index, key in enumerate(_SWITCHES)}
        return self._keys | switches | {slider.key: slider.value for slider in self._sliders}
