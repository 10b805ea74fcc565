"""The map: places to drag, and the plan's path over the chosen user's rate map."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from bokeh import models
from bokeh.layouts import row
from bokeh.palettes import interp_palette

from covertuav import Scenario, model
from covertuav.explore import widgets
from covertuav.explore.background import Background
from covertuav.explore.places import Place, Role, new_place, places_of, with_role
from covertuav.figures import labels
from covertuav.figures.path_marks import arrowheads, links
from covertuav.figures.style import WARDEN, sender_colour
from covertuav.storage.variables import RATE

#: Pale, so that the path stands out.
_RATE_COLOURS = interp_palette(("#ffffff", "#fdf6d8", "#d7ecd0", "#9fd3dc"), 256)
_ROLE_MARKERS: dict[Role, str] = {"user": "circle", "warden": "plus", "end point": "square"}
_LOOKS = ("label", "label_offset", "marker", "turn", "colour", "radius")
_MOST_NAMES = 60
#: The rate map has fewer pixels where pixels × users × wardens would pass this.
_RATE_MAP_TERMS = 2e7
#: Bokeh reports a drag when it ends. This reports it on the way as well, so that the plan follows.
_FOLLOW_DRAG = """
const now = performance.now()
if (places.selected.indices.length > 0 && now - (window.lastDragReport ?? 0) > 120) {
    window.lastDragReport = now
    places.setv({data: places.data}, {check_eq: false})
}
"""


class MapPanel:
    """Draws the places and the plan, and calls `edited` when the reader changes the places."""

    def __init__(
        self, slots: models.ColumnDataSource, edited: Callable[[], None], background: Background
    ) -> None:
        self._edited, self._background = edited, background
        self._scenario: Scenario | None = None
        self._places = _source(*Place._fields, *_LOOKS, name="places")
        self._frame = _source("x", "y")
        self._links = _source("x0", "y0", "x1", "y1", "colour")
        self._arrows = _source("x", "y", "angle")
        self._rates = _source("image", "x", "y", "dw", "dh", name="rate_map")
        self._radius_m, self._quiet = 0.0, False
        self._user = models.Select(width=110, css_classes=["rate-map-user"])
        self.plot = self._draw(slots)

        self._places.on_change("data", lambda attr, old, new: self._dragged(old))
        self._places.selected.on_change("indices", lambda attr, old, new: self._selected(new))
        self._user.on_change("value", lambda attr, old, new: self._map_rates())
        for limit in ("start", "end"):
            for extent in (self.plot.x_range, self.plot.y_range):
                extent.on_change(limit, lambda attr, old, new: self._map_rates())

        self._add = {role: models.Button(label=f"+ {role}") for role in _ROLE_MARKERS}
        for role, button in self._add.items():
            button.on_click(partial(self._add_place, role))
        self._remove = models.Button(label="Remove", disabled=True)
        self._remove.on_click(self._remove_selected)
        chooser = widgets.text("Rate map of", margin_left="auto", align_self="center")
        self.tools = row(*self._add.values(), self._remove, chooser, self._user)
        self.tools.sizing_mode = "stretch_width"

    def places(self) -> list[Place]:
        """Return the places where they now stand."""
        columns = (self._places.data[name] for name in Place._fields)
        return [Place(*values) for values in zip(*columns, strict=True)]

    def load(self, scenario: Scenario) -> None:
        """Show a scenario's places, and fit the view to them."""
        self._radius_m = scenario.warden_uncertainty_m
        self._write(places := places_of(scenario))
        spots = np.array([(place.x, place.y) for place in places])
        room_m = 0.1 * max(np.ptp(spots, axis=0).max(), scenario.altitude_m) + self._radius_m
        x, y = np.array([spots.min(axis=0) - room_m, spots.max(axis=0) + room_m]).T.tolist()
        self._frame.data = {"x": x, "y": y}

    def set_disc_radius(self, radius_m: float) -> None:
        """Draw each outside warden's disc with this radius."""
        if radius_m != self._radius_m:
            self._radius_m = radius_m
            self._write(self.places())

    def show(self, scenario: Scenario | None, point: xr.Dataset | None) -> None:
        """Draw the direction of a plan, who it serves from where, and its scenario's rate map."""
        arrows = arrowheads(point) if point else np.empty((0, 3))
        users, ends = links(point) if point else ([], np.empty((0, 2, 2)))
        # An arrowhead is two barbs that point backwards.
        x, y, heading = np.repeat(arrows, 2, axis=0).T
        barbs = heading + np.pi + np.tile([-0.5, 0.5], len(arrows))
        self._arrows.data = {"x": x, "y": y, "angle": barbs}
        corners = dict(zip(("x0", "y0", "x1", "y1"), ends.reshape(-1, 4).T, strict=True))
        self._links.data = corners | {"colour": list(map(sender_colour, users))}
        self._scenario = scenario
        self._map_rates()

    def _draw(self, slots: models.ColumnDataSource) -> Any:
        plot = widgets.plot(match_aspect=True, toolbar_location="right")
        plot.update(min_border_left=66, min_border_bottom=92)  # Room for any tick labels.
        plot.xaxis.axis_label, plot.yaxis.axis_label = "x (m)", "y (m)"
        # The view follows only this invisible frame, so that it stays still during a drag.
        frame = plot.scatter(source=self._frame, size=0, alpha=0)
        for extent in (plot.x_range, plot.y_range):
            extent.update(renderers=[frame], range_padding=0)
        shades = models.LinearColorMapper(_RATE_COLOURS, low=0, nan_color="#dcdfe3")
        plot.image(source=self._rates, color_mapper=shades, level="image")
        title = f"The chosen user's rate in {RATE}, by where the UAV is. Grey: it cannot be hidden."
        bar = models.ColorBar(color_mapper=shades, height=8, title=title, padding=2)
        bar.update(title_text_font_style="normal", title_text_font_size="11px")
        plot.add_layout(bar, "below")

        plot.circle("x", "y", "radius", source=self._places, **_unselectable(WARDEN, 0.15))
        plot.segment(source=self._links, color="colour", alpha=0.7)
        path = plot.segment("x", "y", "next_x", "next_y", source=slots, color="colour")
        path.glyph.update(line_width=3, line_cap="round")
        barbs = plot.ray(source=self._arrows, angle="angle", length=11, length_units="screen")
        barbs.glyph.update(line_color=widgets.INK, line_width=2, line_cap="round")
        places = plot.scatter(source=self._places, marker="marker", size=15, color="colour")
        places.glyph.update(line_color="white", line_width=1.5, angle="turn")
        places.selection_glyph = places.glyph.clone(line_color="black", line_width=2.5)
        places.nonselection_glyph = None
        names = plot.text(source=self._places, text="label", y_offset="label_offset")
        names.glyph.update(text_font_size="12px", text_color=widgets.INK, anchor="center")
        names.nonselection_glyph = None

        drag, zoom = models.PointDrawTool(renderers=[places], add=False), models.WheelZoomTool()
        about_slot = [("Time (s)", "@time{0.[000]}"), ("Sender", "@sender"), ("Rate", "@rate")]
        self._name_tip = models.HoverTool(renderers=[places], visible=False)
        slot_tip = models.HoverTool(renderers=[path], tooltips=about_slot, visible=False, limit=1)
        plot.add_tools(drag, models.PanTool(), zoom, models.ResetTool(), self._name_tip, slot_tip)
        plot.toolbar.update(active_drag=drag, active_tap=drag, active_scroll=zoom)
        plot.js_on_event("pan", models.CustomJS(args={"places": self._places}, code=_FOLLOW_DRAG))
        return plot

    def _write(self, places: list[Place]) -> None:
        """Replace the places, with the colours and labels that follow from their order."""
        users, ends = with_role(places, "user"), with_role(places, "end point")
        wardens = with_role(places, "warden")
        end_names = ["Start and end"] if len(ends) == 1 else ["Start", "End"]
        ends = [end._replace(name=name) for end, name in zip(ends, end_names, strict=False)]
        places = users + wardens + ends
        names = [labels.short(place.name) for place in places]
        colours = [*map(sender_colour, range(len(users))), *[WARDEN] * len(wardens)]
        middle = sum(place.y for place in places) / max(len(places), 1)
        self._quiet = True
        self._places.selected.indices = []
        self._places.data = {
            **{key: [getattr(place, key) for place in places] for key in Place._fields},
            "label": names if len(places) <= _MOST_NAMES else [""] * len(places),
            "marker": [_ROLE_MARKERS[place.role] for place in places],
            "turn": [np.pi / 4 * (place.role == "warden") for place in places],
            # Paths run inside the places, so a name goes on the side away from the middle.
            "label_offset": [-17 if place.y >= middle else 17 for place in places],
            "colour": colours + [widgets.INK] * len(ends),
            "radius": [self._radius_m * (place.role == "warden") for place in places],
        }
        self._quiet = False
        self._name_tip.tooltips = None if len(places) <= _MOST_NAMES else [("Name", "@name")]
        self._user.options = [(str(user), name) for user, name in enumerate(names[: len(users)])]
        if self._user.value not in dict(self._user.options):
            self._user.value = "0"
        self._add["end point"].disabled = len(ends) == 2

    def _dragged(self, before: dict[str, Any]) -> None:
        # The end of a drag may repeat its last report.
        if self._quiet or all(list(before[axis]) == list(self._places.data[axis]) for axis in "xy"):
            return
        if len(before["x"]) != len(self._places.data["x"]):  # Backspace has removed a place.
            self._write(self.places())
        self._edited()

    def _selected(self, rows: list[int]) -> None:
        self._remove.disabled = not rows
        if rows and rows[-1] < len(self._user.options):
            self._user.value = str(rows[-1])

    def _add_place(self, role: Role) -> None:
        low, high = np.array([self._frame.data["x"], self._frame.data["y"]]).T
        inset, places = 0.1 * (high - low), self.places()
        self._write([*places, new_place(places, role, low + inset, high - inset)])
        self._edited()

    def _remove_selected(self) -> None:
        chosen = self._places.selected.indices
        self._write([place for row, place in enumerate(self.places()) if row not in chosen])
        self._edited()

    def _map_rates(self) -> None:
        across, up = self.plot.x_range, self.plot.y_range
        view = np.array([[across.start, up.start], [across.end, up.end]], float)
        work = partial(_rate_image, self._scenario, int(self._user.value or 0), *view)
        self._background.submit(partial(asyncio.to_thread, work), self._show_rates)

    def _show_rates(self, image: dict[str, Any]) -> None:
        self._rates.data = {key: [image[key]] if image else [] for key in self._rates.data}


def _source(*columns: str, name: str | None = None) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def _unselectable(colour: str, alpha: float) -> dict[str, Any]:
    return {"color": colour, "alpha": alpha, "nonselection_alpha": alpha}


def _rate_image(
    scenario: Scenario | None, user: int, low: np.ndarray, high: np.ndarray
) -> dict[str, Any]:
    """Return a user's rate map between two corners, or nothing until all of these are known."""
    if scenario is None or user >= scenario.n_users or not np.isfinite([low, high]).all():
        return {}
    # A disc's worst position costs about as much as this many wardens at known places.
    wardens = scenario.n_users + scenario.n_wardens * (300 if scenario.warden_uncertainty_m else 10)
    side = int(np.clip(np.sqrt(_RATE_MAP_TERMS / (scenario.n_users * wardens)), 24, 160))
    centres = low + (np.arange(side)[:, None] + 0.5) / side * (high - low)
    rate = model.rate_map(scenario, np.stack(np.meshgrid(*centres.T), axis=-1))[..., user]
    image = np.where(rate > 0, rate, np.nan).astype(np.float32)
    return dict(zip(("image", "x", "y", "dw", "dh"), (image, *low, *(high - low)), strict=True))
