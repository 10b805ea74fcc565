"""A study's cells: two keys on the axes, and a slider for each of the others."""

from collections.abc import Callable
from typing import Any

import xarray as xr
from bokeh.layouts import column
from bokeh.models import Select

from covertuav.config.figures import Style
from covertuav.explore import widgets
from covertuav.explore.study_views import CURVES, view_for
from covertuav.figures.selection.slicing import case_keys, numeric_axes
from covertuav.figures.text import labels
from covertuav.figures.text.naming import Naming

#: A title beside its list leaves the panel's width to the names of keys, which can be long.
_INLINE = ".bk-input-group { flex-direction: row; align-items: center } label { flex: 0 0 48px }"


class StudyPanel:
    """Calls `chosen` with the summary and a cell's coordinates whenever the reader picks a cell."""

    def __init__(
        self,
        summary: xr.Dataset,
        chosen: Callable[[xr.Dataset, dict[str, Any]], None],
        style: Style | None = None,
    ) -> None:
        self._naming = Naming([summary], style)
        numeric = numeric_axes(summary)
        self._summary = summary.isel({key: summary[key].values.argsort() for key in numeric})
        self._chosen = chosen
        sizes = {str(key): size for key, size in summary.min_rate.sizes.items()}
        self._cell = {key: size // 2 for key, size in sizes.items()}
        if summary.scheme.values[self._cell["scheme"]] == summary.attrs.get("baseline"):
            self._cell["scheme"] = 0  # The baseline's gain is 0 everywhere.
        self._ringed = False
        self._sliders = {
            key: widgets.KeySlider(
                key, self._slid, self._naming.axis_title(key), self._naming.ticks
            )
            for key, size in sizes.items()
            if size > 1
        }
        keys = list(dict.fromkeys([*numeric, *self._sliders, *case_keys(summary)])) or ["scheme"]
        metrics = [str(name) for name in summary if summary[name].dtype.kind == "f"]
        second = numeric[1] if len(numeric) > 1 else CURVES
        titled = list(zip(keys, labels.distinct(map(self._naming.axis_title, keys)), strict=True))
        self._x = _select("x axis", titled, keys[0])
        self._y = _select("y axis", [(CURVES, CURVES), *titled], second)
        self._metric = _select("Show", metrics, "min_rate")
        for select in (self._x, self._y, self._metric):
            select.on_change("value", lambda attr, old, new: self._draw())
        self._holder = column(sizing_mode="stretch_both")
        self._notes = widgets.text(name="notes", color=widgets.MUTED)
        self._notes.update(name="notes", sizing_mode="stretch_width")
        selects = self._x, self._y, self._metric
        sliders = [slider.widget for slider in self._sliders.values()]
        self.layout = column(
            *selects, self._holder, self._notes, *sliders, sizing_mode="stretch_both"
        )
        self._draw()

    def choose(self, **moves: int) -> None:
        """Move the chosen cell to these positions along its dimensions, and report it."""
        self._cell |= moves
        self._place_sliders()
        self.show_ring(True)
        cell = {key: self._summary[key].values.tolist()[at] for key, at in self._cell.items()}
        self._chosen(self._summary, cell)

    def show_ring(self, shown: bool) -> None:
        """Ring the chosen cell, which says that its plan is on the map, or take the ring away."""
        self._ringed = shown
        self._view.ring(self._cell if shown else None)

    def _slid(self) -> None:
        self._cell |= {key: slider.index for key, slider in self._sliders.items()}
        self._fill()
        self.choose()

    def _place_sliders(self) -> None:
        for key, slider in self._sliders.items():
            slider.offer(self._summary[key].values.tolist(), self._cell[key])

    def _draw(self) -> None:
        if self._y.value == self._x.value:
            self._y.value = CURVES  # One key cannot fill both axes. This change draws again.
            return
        choices = self._x.value, self._y.value, self._metric.value
        self._view = view_for(self._summary, self._naming, *choices, self.choose)
        for key, slider in self._sliders.items():
            slider.widget.visible = key not in self._view.dimensions
        self._place_sliders()
        self._fill()
        self._notes.text = self._view.notes
        self._holder.children = [self._view.plot]

    def _fill(self) -> None:
        """Put the cells that the sliders select into the plot."""
        held = {key: at for key, at in self._cell.items() if key not in self._view.dimensions}
        self._view.show(held)
        self.show_ring(self._ringed)


def _select(title: str, options: list[Any], value: str) -> Select:
    select = Select(title=title, options=options, value=value, margin=(2, 5), stylesheets=[_INLINE])
    select.update(sizing_mode="stretch_width", css_classes=[title.lower().replace(" ", "-")])
    return select
