"""The button that saves the scenario on the map, and never an earlier scenario."""

from typing import Any

import numpy as np
from bokeh.models import Button, CustomJS

# The browser may hold a change that has not yet reached the server, which will disable the button.
_SAVE = """
const [text, made_for] = cb_obj.origin.tags
const settings = controls.flatMap((one) => one.value ?? one.active)
const now = [...places.data.x, ...places.data.y, ...settings]
if (now.join() == made_for.join()) {
    const link = document.createElement("a")
    link.href = URL.createObjectURL(new Blob([text], {type: "text/yaml"}))
    link.download = "scenario.yaml"
    link.click()
}
"""


class Download:
    """Saves a text only while the markers and the controls stand as when it was offered."""

    def __init__(self, places: Any, controls: list[Any]) -> None:
        self._places, self._controls = places, controls
        self.button = Button(label="Download configuration", button_type="primary", disabled=True)
        self.button.js_on_click(CustomJS(args={"places": places, "controls": controls}, code=_SAVE))

    def offer(self, text: str) -> None:
        """Enable the button, for the scenario that is on the map now."""
        settings = (one.value if hasattr(one, "value") else one.active for one in self._controls)
        state = np.hstack([self._places.data["x"], self._places.data["y"], *settings])
        self.button.update(tags=[text, state.tolist()], disabled=False)
