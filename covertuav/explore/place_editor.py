"""The markers on the map, and the means to drag, add and remove them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from bokeh import models
from bokeh.document import Document

from covertuav.explore import widgets
from covertuav.explore.places import Place, Role, new_place, with_role
from covertuav.explore.state import Edit, State
from covertuav.figures.parts.style import WARDEN, sender_colour
from covertuav.figures.text import labels

_MARKERS: dict[Role, str] = {"user": "circle", "warden": "plus", "end point": "square"}
_COLUMNS = ("role", "name", "x", "y")
_LOOKS = ("label", "label_offset", "marker", "angle", "size", "colour")
_FEW_PLACES = 20
#: Among more places, one this share of the site's width from another is named only on hovering.
_CROWDED = 0.04
#: Bokeh's own tool for dragging moves all that is selected, wherever the pointer is.
_DRAG = Path(__file__).with_name("drag.js").read_text(encoding="utf-8")


class PlaceEditor:
    """Calls `edited` when the reader changes the places. `user` selects one of the users."""

    def __init__(
        self, document: Document, plot: Any, view: list[Any], edited: Callable[[Edit], None]
    ) -> None:
        self._edited, self._view, self._state = edited, view, State()
        self.source = widgets.source("id", *_COLUMNS, *_LOOKS, name="places")
        self.source.on_change("tags", lambda attr, old, new: self._dragged(*new[:3]))
        self.source.selected.on_change("indices", lambda attr, old, new: self._selected(new))
        self._frame = models.ColumnDataSource({"x": [-100, 100], "y": [-100, 100]})
        self._add_glyphs(plot)
        drag = models.CustomJS(args={"plot": plot, "places": self.source}, code=_DRAG)
        document.js_on_event("document_ready", drag)

        self._add = {role: models.Button(label=f"+ {role}") for role in _MARKERS}
        for role, button in self._add.items():
            button.on_click(partial(self._add_place, role))
        self._remove = models.Button(label="Remove", disabled=True)
        self._remove.on_click(self._remove_selected)
        self.buttons = [*self._add.values(), self._remove]
        self.user = models.Select(value="0", width=100)

    def follow(self, state: State) -> None:
        """Take the page's new state, and draw what the reader cannot drag."""
        self._state, self._disc.radius = state, state.keys["warden_uncertainty_m"]

    def fit_view(self) -> None:
        """Bring all places into view, and end any zoom."""
        self._frame.data = self._corners()

    def _bring_all_into_view(self) -> None:
        # Setting the frame resets the view, which comes here again. So an equal frame is not set.
        if self._state.places and self._corners() != dict(self._frame.data):
            self.fit_view()

    def _corners(self) -> dict[str, Any]:
        spots = np.array([(place.x, place.y) for place in self._state.places])
        size_m = max(np.ptp(spots, axis=0).max(), self._state.keys["altitude_m"])
        room_m = 0.12 * size_m + self._disc.radius
        x, y = np.array([spots.min(axis=0) - room_m, spots.max(axis=0) + room_m]).T.tolist()
        return {"x": x, "y": y}

    def _add_glyphs(self, plot: Any) -> None:
        # The view follows only this invisible frame, so that it stays still during a drag.
        frame = plot.scatter(source=self._frame, size=0, alpha=0)
        for extent in (plot.x_range, plot.y_range):
            extent.update(renderers=[frame], range_padding=0)
        wardens = models.CDSView(filter=models.GroupFilter(column_name="role", group="warden"))
        discs = plot.circle("x", "y", 0, source=self.source, view=wardens, color=WARDEN, alpha=0.15)
        self._disc = discs.glyph
        markers = plot.scatter(source=self.source, marker="marker", size="size", color="colour")
        markers.glyph.update(line_color="white", line_width=1.5, angle="angle")
        markers.selection_glyph = markers.glyph.clone(line_color="black", line_width=2.5)
        names = plot.text(source=self.source, text="label", y_offset="label_offset")
        names.glyph.update(text_font_size="12px", text_color=widgets.INK, anchor="center")
        for renderer in (discs, markers, names):
            renderer.nonselection_glyph = None

        self._name_tip = models.HoverTool(renderers=[markers], visible=False)
        plot.add_tools(
            self._name_tip, models.TapTool(renderers=[markers], mode="replace", visible=False)
        )
        # A zoom would outlast the site, and show an empty part of the next.
        unzoom = models.CustomJS(args={"plot": plot}, code="plot.reset.emit()")
        self._frame.js_on_change("data", unzoom)
        plot.on_event("reset", lambda _: self._bring_all_into_view())

    def draw(self) -> None:
        """Draw the state's places, with the colours and labels that follow from their order."""
        places = self._state.places
        users, wardens, ends = (with_role(places, role) for role in _MARKERS)
        names = labels.shortened(place.name for place in users + wardens)
        names += [end.name for end in ends]
        colours = [*map(sender_colour, range(len(users))), *[WARDEN] * len(wardens)]
        size, named = 15 if len(places) <= _FEW_PLACES else 10, _with_room(places)
        self.source.selected.indices = []
        self.source.data = {
            **{key: [getattr(place, key) for place in places] for key in _COLUMNS},
            "id": list(_by_id(places)),
            "label": np.where(named, names, "").tolist(),
            "label_offset": np.where(_named_above(places), -size - 2, size + 2).tolist(),
            "marker": [_MARKERS[place.role] for place in places],
            "angle": [np.pi / 4 if place.role == "warden" else 0 for place in places],
            "size": [size] * len(places),
            "colour": colours + [widgets.INK] * len(ends),
        }
        self._name_tip.tooltips = None if all(named) else [("Name", "@name")]
        self.user.options = [(str(user), name) for user, name in enumerate(names[: len(users)])]
        if int(self.user.value) >= len(users):
            self.user.value = "0"
        self._add["end point"].disabled = len(ends) == 2

    def _dragged(self, dragged: str, x: float, y: float) -> None:
        def move(old: list[Place]) -> list[Place]:
            return [p._replace(x=x, y=y) if id_ == dragged else p for id_, p in _by_id(old).items()]

        self._change_places(move)

    def _selected(self, rows: list[int]) -> None:
        self._remove.disabled = not rows
        if rows and rows[-1] < len(self.user.options):
            self.user.value = str(rows[-1])

    def _add_place(self, role: Role) -> None:
        in_view = np.array([(extent.start, extent.end) for extent in self._view], float)
        frame = np.array([self._frame.data["x"], self._frame.data["y"]])
        low, high = (in_view if np.isfinite(in_view).all() else frame).T
        box = low + 0.1 * (high - low), high - 0.1 * (high - low)
        self._change_places(lambda places: [*places, new_place(places, role, *box)])

    def _remove_selected(self) -> None:
        rows = self.source.selected.indices
        chosen = [id_ for row, id_ in enumerate(self.source.data["id"]) if row in rows]
        self._change_places(lambda old: [p for id_, p in _by_id(old).items() if id_ not in chosen])

    def _change_places(self, change: Callable[[list[Place]], list[Place]]) -> None:
        self._edited(lambda state: state.with_places(change(state.places)))


def _by_id(places: list[Place]) -> dict[str, Place]:
    """Key the places by role and name, since an undo can change their rows during an edit."""
    return dict(zip(labels.distinct(f"{p.role} {p.name}" for p in places), places, strict=True))


def _with_room(places: list[Place]) -> list[bool]:
    """Tell for each place whether its name can be read beside it."""
    if len(places) <= _FEW_PLACES:
        return [True] * len(places)
    return (_neighbours(places, _CROWDED).sum(axis=1) == 1).tolist()


def _named_above(places: list[Place]) -> list[bool]:
    """Put a name away from close neighbours, or else from the middle, where the path runs."""
    y = np.array([place.y for place in places])
    near = _neighbours(places, 2 * _CROWDED)
    avoided = [y[row].mean() if row.sum() > 1 else y.mean() for row in near]
    return (y >= avoided).tolist()


def _neighbours(places: list[Place], share: float) -> np.ndarray:
    """Tell which pairs lie within a share of the site's width. A place is its own neighbour."""
    spots = np.reshape([(place.x, place.y) for place in places], (-1, 2))
    apart_m = np.linalg.norm(spots[:, None] - spots, axis=-1)
    return apart_m <= share * apart_m.max(initial=0)
