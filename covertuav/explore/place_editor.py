"""The markers on the map, and the means to drag, add and remove them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

from covertuav import Scenario
from covertuav.explore import widgets
from covertuav.explore.places import Place, Role, new_place, places_of, with_role
from covertuav.figures import labels
from covertuav.figures.style import WARDEN, sender_colour

_MARKERS: dict[Role, str] = {"user": "circle", "warden": "plus", "end point": "square"}
_LOOKS = ("label", "label_offset", "marker", "angle", "size", "colour", "radius")
_FEW_PLACES = 20
#: Among more places, one this share of the site's width from another is named only on hovering.
_CROWDED = 0.04
#: Bokeh reports a drag when it ends. This reports it on the way as well, so that the plan follows.
_FOLLOW_DRAG = """
const now = performance.now()
if (places.selected.indices.length > 0 && now - (window.lastDragReport ?? 0) > 120) {
    window.lastDragReport = now
    places.setv({data: places.data}, {check_eq: false})
}
"""


class PlaceEditor:
    """Calls `edited` when the reader changes the places. `user` selects one of the users."""

    def __init__(self, plot: Any, edited: Callable[[], None]) -> None:
        self._edited = edited
        self._radius_m, self._quiet = 0.0, False
        self._source = widgets.source(*Place._fields, *_LOOKS, name="places")
        self._source.on_change("data", lambda attr, old, new: self._dragged(old))
        self._source.selected.on_change("indices", lambda attr, old, new: self._selected(new))
        self._frame = models.ColumnDataSource({"x": [-100, 100], "y": [-100, 100]})
        self._draw(plot)

        self._add = {role: models.Button(label=f"+ {role}") for role in _MARKERS}
        for role, button in self._add.items():
            button.on_click(partial(self._add_place, role))
        self._remove = models.Button(label="Remove", disabled=True)
        self._remove.on_click(self._remove_selected)
        self.buttons = [*self._add.values(), self._remove]
        self.user = models.Select(value="0", width=100)

    def places(self) -> list[Place]:
        """Return the places where they now stand."""
        columns = (self._source.data[name] for name in Place._fields)
        return [Place(*values) for values in zip(*columns, strict=True)]

    def load(self, scenario: Scenario) -> None:
        """Show a scenario's places, and fit the view to them."""
        self._radius_m = scenario.warden_uncertainty_m
        self._write(places := places_of(scenario))
        spots = np.array([(place.x, place.y) for place in places])
        room_m = 0.12 * max(np.ptp(spots, axis=0).max(), scenario.altitude_m) + self._radius_m
        x, y = np.array([spots.min(axis=0) - room_m, spots.max(axis=0) + room_m]).T.tolist()
        self._frame.data = {"x": x, "y": y}

    def set_disc_radius(self, radius_m: float) -> None:
        """Draw each outside warden's disc with this radius."""
        if radius_m != self._radius_m:
            self._radius_m = radius_m
            self._write(self.places())

    def _draw(self, plot: Any) -> None:
        # The view follows only this invisible frame, so that it stays still during a drag.
        frame = plot.scatter(source=self._frame, size=0, alpha=0)
        for extent in (plot.x_range, plot.y_range):
            extent.update(renderers=[frame], range_padding=0)
        discs = plot.circle("x", "y", "radius", source=self._source, color=WARDEN, alpha=0.15)
        markers = plot.scatter(source=self._source, marker="marker", size="size", color="colour")
        markers.glyph.update(line_color="white", line_width=1.5, angle="angle")
        markers.selection_glyph = markers.glyph.clone(line_color="black", line_width=2.5)
        names = plot.text(source=self._source, text="label", y_offset="label_offset")
        names.glyph.update(text_font_size="12px", text_color=widgets.INK, anchor="center")
        for renderer in (discs, markers, names):
            renderer.nonselection_glyph = None

        drag = models.PointDrawTool(renderers=[markers], add=False)
        self._name_tip = models.HoverTool(renderers=[markers], visible=False)
        plot.add_tools(drag, self._name_tip)
        plot.toolbar.update(active_drag=drag, active_tap=drag)
        plot.js_on_event("pan", models.CustomJS(args={"places": self._source}, code=_FOLLOW_DRAG))

    def _write(self, places: list[Place]) -> None:
        """Replace the places, with the colours and labels that follow from their order."""
        users, wardens, ends = (with_role(places, role) for role in _MARKERS)
        end_names = ["Start and end"] if len(ends) == 1 else ["Start", "End"]
        ends = [end._replace(name=name) for end, name in zip(ends, end_names, strict=False)]
        places = users + wardens + ends
        names = [labels.short(place.name) for place in places]
        colours = [*map(sender_colour, range(len(users))), *[WARDEN] * len(wardens)]
        middle = sum(place.y for place in places) / max(len(places), 1)
        size, named = 15 if len(places) <= _FEW_PLACES else 10, _with_room(places)
        self._quiet = True
        self._source.selected.indices = []
        self._source.data = {
            **{key: [getattr(place, key) for place in places] for key in Place._fields},
            "label": np.where(named, names, "").tolist(),
            # Paths run inside the places, so a name goes on the side away from the middle.
            "label_offset": [-size - 2 if place.y >= middle else size + 2 for place in places],
            "marker": [_MARKERS[place.role] for place in places],
            "angle": [np.pi / 4 * (place.role == "warden") for place in places],
            "size": [size] * len(places),
            "colour": colours + [widgets.INK] * len(ends),
            "radius": [self._radius_m * (place.role == "warden") for place in places],
        }
        self._quiet = False
        self._name_tip.tooltips = None if all(named) else [("Name", "@name")]
        self.user.options = [(str(user), name) for user, name in enumerate(names[: len(users)])]
        if int(self.user.value) >= len(users):
            self.user.value = "0"
        self._add["end point"].disabled = len(ends) == 2

    def _dragged(self, before: dict[str, Any]) -> None:
        after = self._source.data
        # The end of a drag may repeat its last report.
        if self._quiet or all(list(before[axis]) == list(after[axis]) for axis in "xy"):
            return
        if len(before["x"]) != len(after["x"]):  # Backspace has removed a place.
            self._write(self.places())
        self._edited()

    def _selected(self, rows: list[int]) -> None:
        self._remove.disabled = not rows
        if rows and rows[-1] < len(self.user.options):
            self.user.value = str(rows[-1])

    def _add_place(self, role: Role) -> None:
        low, high = np.array([self._frame.data["x"], self._frame.data["y"]]).T
        inset, places = 0.1 * (high - low), self.places()
        self._write([*places, new_place(places, role, low + inset, high - inset)])
        self._edited()

    def _remove_selected(self) -> None:
        chosen = self._source.selected.indices
        self._write([place for row, place in enumerate(self.places()) if row not in chosen])
        self._edited()


def _with_room(places: list[Place]) -> list[bool]:
    """Tell for each place whether its name can be read beside it."""
    if len(places) <= _FEW_PLACES:
        return [True] * len(places)
    spots = np.array([(place.x, place.y) for place in places])
    apart_m = np.linalg.norm(spots[:, None] - spots, axis=-1)
    return ((apart_m < _CROWDED * apart_m.max()).sum(axis=1) == 1).tolist()
