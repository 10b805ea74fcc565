"""The controls for a scenario's keys."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.layouts import column, row
from bokeh.models import CheckboxGroup, CustomJS

from covertuav import Scenario
from covertuav.explore.state import Edit
from covertuav.explore.widgets import KeySlider
from covertuav.figures.text.naming import Naming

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
    """Sliders and switches. The keys that have neither keep the scenario's values.

    A change of a control can cross a drawing that is on its way to the browser, and Bokeh then
    leaves the two sides with different values. So the browser confirms each drawing.
    """

    def __init__(self, document: Document, edited: Callable[[Edit], None], naming: Naming) -> None:
        self._edited, self._quiet = edited, False
        keys = ("epsilon", "rho_db", "period_s", "max_an_power_dbm", "warden_uncertainty_m")
        self._sliders = {
            key: KeySlider(key, partial(self._slid, key), naming.axis_title(key)) for key in keys
        }
        self._switches = {key: CheckboxGroup(labels=[text]) for key, text in _SWITCHES.items()}
        for key, switch in self._switches.items():
            switch.on_change("active", partial(self._switched, key))
        sliders = [slider.widget for slider in self._sliders.values()]
        self.controls = [*sliders, *self._switches.values()]
        switches = row(*self._switches.values(), margin=(1, 7))
        self.layout = column(*sliders, switches, sizing_mode="stretch_width")
        # Their tags hold a drawing's number and the sliders' stops, as sent and as confirmed.
        self._sent, self._confirmed = self.layout, switches
        self._sent.tags = self._confirmed.tags = [0, {}]
        models = {"sent": self._sent, "confirmed": self._confirmed}
        confirm = CustomJS(args=models, code="confirmed.tags = sent.tags")
        self._sent.js_on_change("tags", confirm)
        document.js_on_event("document_ready", confirm)

    @property
    def is_confirmed(self) -> bool:
        """Whether the browser had the last drawing when it sent its last message."""
        return bool(self._confirmed.tags[0] == self._sent.tags[0])

    def draw(self, keys: dict[str, Any], opened: Scenario) -> None:
        """Show the keys. Each slider has a stop at its value, and at the value that was opened."""
        periods_s = [float(f"{slots * opened.slot_s:.12g}") for slots in _SLOTS]
        stops = {
            key: sorted({keys[key], getattr(opened.parameters, key), *values})
            for key, values in (_STOPS | {"period_s": periods_s}).items()
        }
        for key, slider in self._sliders.items():
            slider.offer(stops[key], stops[key].index(keys[key]), resend=True)
        self._quiet = True
        for key, switch in self._switches.items():
            switch.active = [0] if keys[key] else []
            switch.trigger("active", switch.active, switch.active)
        self._quiet = False
        self._sent.tags = [self._sent.tags[0] + 1, stops]

    def _slid(self, key: str) -> None:
        # The handle's position counts the stops that the reader saw.
        if stops := self._confirmed.tags[1] or self._sent.tags[1]:
            value = stops[key][min(self._sliders[key].index, len(stops[key]) - 1)]
            self._edited(lambda state: state.with_keys(**{key: value}))

    def _switched(self, key: str, attr: str, old: list[int], new: list[int]) -> None:
        if not self._quiet:
            self._edited(lambda state: state.with_keys(**{key: bool(new)}))
