"""The controls for a scenario's keys."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.layouts import column
from bokeh.models import CheckboxGroup

from covertuav import Scenario
from covertuav.explore.widgets import KeySlider
from covertuav.support.limits import MAX_SLOTS

_SWITCHES = {"power_control": "Power control", "trusted_users": "Trusted users"}
_ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
_EPSILONS = [float(f"{digits}e{power}") for power in range(-4, 0) for digits in _ROUND_NUMBERS]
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
        self._periods_s: list[float] = []
        sliders = [slider.widget for slider in self._sliders]
        self.layout = column(*sliders, self._switches, sizing_mode="stretch_width")

    def load(self, scenario: Scenario) -> None:
        """Show a scenario's values. Each slider gets a stop at exactly its value."""
        keys = scenario.parameters.model_dump()
        # Stops that scaled with each period would leave the handle in one place for all of them.
        if keys["slot_s"] != self._keys.get("slot_s") or keys["period_s"] >= self._periods_s[-1]:
            self._periods_s = _periods_s(scenario)
        stops, self._keys = _STOPS | {"period_s": self._periods_s}, {}
        for slider in self._sliders:
            values = sorted({keys[slider.key], *stops[slider.key]})
            slider.offer(values, values.index(keys[slider.key]))
        self._switches.active = [index for index, key in enumerate(_SWITCHES) if keys[key]]
        self._keys = keys

    def keys(self) -> dict[str, Any]:
        """Return all scenario keys, as the controls now stand."""
        switches = {key: index in self._switches.active for index, key in enumerate(_SWITCHES)}
        return self._keys | switches | {slider.key: slider.value for slider in self._sliders}


def _periods_s(scenario: Scenario) -> list[float]:
    """Return periods of whole slots, up to three times the scenario's own."""
    slots = np.arange(1, 73) * max(1, round(scenario.n_slots / 24))
    periods_s = slots[(slots >= 2) & (slots <= MAX_SLOTS)] * scenario.slot_s
    return [float(f"{period_s:.12g}") for period_s in periods_s]
