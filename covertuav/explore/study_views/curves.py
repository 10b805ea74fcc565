"""A variable along one key, with a curve for each scheme."""

from itertools import cycle

import numpy as np
import xarray as xr
from bokeh import models

from covertuav.explore import widgets
from covertuav.explore.study_views.base import RING, Choose, View
from covertuav.figures.parts.style import COLOURS
from covertuav.figures.selection.slicing import numeric_axes
from covertuav.figures.text.naming import Naming

_MARKERS = ("square", "circle", "triangle", "diamond", "hex")


class Curves(View):
    """A cell without a value is a cross, which no curve passes through."""

    def __init__(
        self, summary: xr.Dataset, naming: Naming, x: str, metric: str, choose: Choose
    ) -> None:
        super().__init__(summary, naming, [x, "scheme"], metric, choose)
        self._x = x
        self.plot = plot = widgets.plot(name="study", x_axis_type=self._axis_type(x))
        plot.yaxis.axis_label = self._title
        self._along = self._lay_out(plot.xaxis[0], x)
        self._lines = models.ColumnDataSource()
        if x in numeric_axes(summary):
            plot.multi_line(source=self._lines, color="colour", line_width=1.5)
        size = 8 if len(self._along) <= 60 else 4
        dots = plot.scatter(source=self._cells, marker="marker", size=size, color="colour")
        plot.scatter(source=self._ring, size=18, **RING)
        looks = zip(self._names("scheme"), cycle(_MARKERS), cycle(COLOURS))
        *_, self._no_rate = widgets.legend(plot, [*looks, ("no value", "x", widgets.MUTED)])
        tips = [("Scheme", "@scheme"), (self._naming.axis_title(x), "@name")]
        tips += [(metric, "@value{number}"), ("Status", "@outcome")]
        numbers = {"@value": widgets.hover_number()}
        plot.add_tools(
            models.HoverTool(renderers=[dots], tooltips=tips, formatters=numbers, limit=3)
        )
        self._pick_by_tap(dots, self._cell_of_row)

    def _fill(self, value: np.ndarray, ended: np.ndarray) -> None:
        value, ended = np.atleast_2d(value, ended)
        curves, cells = value.shape
        scheme = np.arange(cells) if self._x == "scheme" else np.repeat(range(curves), cells)
        marker = np.where(np.isnan(value).ravel(), "x", np.take(_MARKERS, scheme, mode="wrap"))
        # A cross has no value, so it lies below all values, where none is read off.
        low, high = np.fmin.reduce(value, None), np.fmax.reduce(value, None)
        below = low - 0.15 * (high - low or abs(low) or 1) if np.isfinite(low) else 0
        self._height = np.where(np.isnan(value), below, value)
        self._cells.data = {
            "x": np.tile(self._along, curves),
            "y": self._height.ravel(),
            "value": value.ravel(),
            "name": self._names(self._x) * curves,
            "scheme": np.take(self._names("scheme"), scheme).tolist(),
            "colour": np.take(COLOURS, scheme, mode="wrap").tolist(),
            "marker": marker.tolist(),
            "outcome": ended.ravel().tolist(),
        }
        self._no_rate.visible = bool(np.isnan(value).any())
        self._lines.data = {
            "xs": [self._along] * curves,
            "ys": list(value),
            "colour": np.take(COLOURS, range(curves), mode="wrap").tolist(),
        }

    def _position(self, cell: dict[str, int]) -> tuple[float, float]:
        at, curve = cell[self.dimensions[0]], 0 if self._x == "scheme" else cell["scheme"]
        return self._along[at], self._height[curve, at]

    def _cell_of_row(self, row: int) -> dict[str, int]:
        curve, at = divmod(row, len(self._along))
        return {"scheme": curve} | {self.dimensions[0]: at}
