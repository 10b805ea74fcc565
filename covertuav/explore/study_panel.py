"""A study's cells: two keys on the axes, and a slider for each of the others."""

from collections.abc import Callable
from itertools import count, cycle
from typing import Any

import numpy as np
import xarray as xr
from bokeh import events, models
from bokeh.layouts import column, row

from covertuav.explore import widgets
from covertuav.figures import labels
from covertuav.figures.drawing import is_geometric
from covertuav.figures.slicing import case_keys, numeric_axes, outcomes
from covertuav.figures.style import colour
from covertuav.problem.status import NO_PLAN_FOUND, PROVED_IMPOSSIBLE

_CURVES = "curves"
_NO_RATE = "no rate"
_UNSERVED = {PROVED_IMPOSSIBLE: "#9aa5b1", NO_PLAN_FOUND: "#f3d9b1", "failed": "#e8a0a0"}
_OUTCOMES = ["ok", *_UNSERVED]
_MARKERS = ("square", "circle", "triangle", "diamond", "hex")
_HIGHLIGHT = {"fill_color": None, "line_color": "#e12d39", "line_width": 2.5}


class StudyPanel:
    """Calls `chosen` with the summary and a cell's coordinates whenever the reader picks a cell."""

    def __init__(
        self, summary: xr.Dataset, chosen: Callable[[xr.Dataset, dict[str, Any]], None]
    ) -> None:
        numeric = numeric_axes(summary)
        self._summary = summary.isel({key: summary[key].values.argsort() for key in numeric})
        self._chosen = chosen
        self._sizes = {str(key): size for key, size in summary.min_rate.sizes.items()}
        self._cell = {key: size // 2 for key, size in self._sizes.items()}
        self._sliders = {
            key: widgets.KeySlider(key, self._slid) for key, size in self._sizes.items() if size > 1
        }
        keys = list(dict.fromkeys([*numeric, *self._sliders, *case_keys(summary)])) or ["scheme"]
        metrics = [str(name) for name in summary if summary[name].dtype.kind == "f"]
        second = numeric[1] if len(numeric) > 1 else _CURVES
        self._x = _select("x axis", keys, keys[0])
        self._y = _select("y axis", [_CURVES, *keys], second)
        self._metric = _select("Show", metrics, "min_rate")
        for select in (self._x, self._y, self._metric):
            select.on_change("value", lambda attr, old, new: self._draw())
        self._holder = column(sizing_mode="stretch_both")
        selects = row(self._x, self._y, self._metric, sizing_mode="stretch_width")
        sliders = [slider.widget for slider in self._sliders.values()]
        self.layout = column(selects, self._holder, *sliders, sizing_mode="stretch_both")
        self._draw()

    def choose(self, **moves: int) -> None:
        """Move the chosen cell to these positions along its dimensions, and report it."""
        self._cell |= moves
        self._place_sliders()
        self._mark()
        cell = {key: self._summary[key].values.tolist()[at] for key, at in self._cell.items()}
        self._chosen(self._summary, cell)

    def _slid(self) -> None:
        self._cell |= {key: slider.index for key, slider in self._sliders.items()}
        self._fill()
        self.choose()

    def _place_sliders(self) -> None:
        for key, slider in self._sliders.items():
            slider.offer(self._summary[key].values.tolist(), self._cell[key])

    def _dimension(self, key: str) -> str:
        """Return the dimension that a key varies along: itself, or `case`."""
        return str(self._summary[key].dims[0])

    def _names(self, key: str) -> list[str]:
        return [labels.tick(key, value) for value in self._summary[key].values.tolist()]

    def _draw(self) -> None:
        """Make the plot for the chosen axes. Two axes along one dimension give curves."""
        x, y = self._x.value, self._y.value
        self._curves = y == _CURVES or self._dimension(x) == self._dimension(y)
        self._shown = self._dimension(x), "scheme" if self._curves else self._dimension(y)
        self._cells = models.ColumnDataSource(name="cells")
        self._marked = models.ColumnDataSource({"x": [], "y": []})
        plot = self._draw_curves(x) if self._curves else self._draw_heatmap(x, y)
        plot.name, plot.xaxis.axis_label = "study", labels.axis_title(x)
        for key, slider in self._sliders.items():
            slider.widget.visible = key not in self._shown
        self._place_sliders()
        self._fill()
        self._holder.children = [plot]

    def _draw_heatmap(self, x: str, y: str) -> Any:
        across, up = self._names(x), self._names(y)
        box = {"x": -0.5, "y": -0.5, "dw": len(across), "dh": len(up), "source": self._cells}
        plot = widgets.plot(x_range=(-0.5, len(across) - 0.5), y_range=(-0.5, len(up) - 0.5))
        plot.yaxis.axis_label = labels.axis_title(y)
        widgets.name_ticks(plot.xaxis[0], across, 6)
        widgets.name_ticks(plot.yaxis[0], up, 12)
        by_outcome = models.LinearColorMapper(["white", *_UNSERVED.values()], low=0, high=4)
        plot.image("outcome", color_mapper=by_outcome, **box)
        by_value = models.LinearColorMapper("Viridis256", nan_color=(0, 0, 0, 0))
        image = plot.image("value", color_mapper=by_value, **box)
        plot.rect(source=self._marked, width=1, height=1, **_HIGHLIGHT)
        bar = models.ColorBar(color_mapper=by_value, height=10, padding=2)
        bar.update(title=labels.metric_title(self._metric.value), title_text_font_style="normal")
        plot.add_layout(bar, "above")
        self._unserved = _legend(
            plot, [(name, "square", shade) for name, shade in _UNSERVED.items()]
        )
        names = {"$x": across, "$y": up, "@outcome": _OUTCOMES}
        tips = [(labels.axis_title(x), "$x{name}"), (labels.axis_title(y), "$y{name}")]
        tips += [(self._metric.value, "@value{0.0000[00]}"), ("Status", "@outcome{name}")]
        formatters = {field: widgets.hover_names(each) for field, each in names.items()}
        plot.add_tools(models.HoverTool(renderers=[image], tooltips=tips, formatters=formatters))
        plot.on_event(events.Tap, self._tapped_cell)
        return plot

    def _draw_curves(self, x: str) -> Any:
        values = self._summary[x].values
        numeric = values.dtype.kind in "if"
        logarithmic = numeric and is_geometric(values)
        plot = widgets.plot(x_axis_type="log" if logarithmic else "linear")
        plot.yaxis.axis_label = labels.metric_title(self._metric.value)
        if logarithmic:
            plot.xaxis.formatter = models.PrintfTickFormatter(format="%g")
        self._along = values
        if not numeric:
            distinct = list(dict.fromkeys(values.tolist()))
            self._along = np.array([distinct.index(value) for value in values.tolist()])
            widgets.name_ticks(plot.xaxis[0], [labels.tick(x, value) for value in distinct], 6)
        self._lines = models.ColumnDataSource()
        if x in numeric_axes(self._summary):
            plot.multi_line(source=self._lines, color="colour", line_width=1.5)
        size = 8 if len(values) <= 60 else 4
        dots = plot.scatter(source=self._cells, marker="marker", size=size, color="colour")
        dots.nonselection_glyph = None
        plot.scatter(source=self._marked, size=18, **_HIGHLIGHT)
        looks = zip(self._names("scheme"), cycle(_MARKERS), map(colour, count()))
        self._unserved = _legend(plot, [*looks, (_NO_RATE, "x", widgets.MUTED)])[-1:]
        tips = [("Scheme", "@scheme"), (labels.axis_title(x), "@name")]
        tips += [(self._metric.value, "@y{0.0000[00]}"), ("Status", "@outcome")]
        plot.add_tools(models.HoverTool(renderers=[dots], tooltips=tips, limit=3))
        plot.add_tools(models.TapTool(renderers=[dots], mode="replace"))
        self._cells.selected.on_change("indices", lambda attr, old, new: self._tapped_dots(new))
        return plot

    def _fill(self) -> None:
        """Put the cells that the sliders select into the plot."""
        part = self._summary.isel({k: at for k, at in self._cell.items() if k not in self._shown})
        order = list(dict.fromkeys(self._shown[::-1]))
        value = part[self._metric.value].broadcast_like(part.min_rate).transpose(*order).values
        ended = outcomes(part).transpose(*order).values
        if self._curves:
            self._fill_curves(np.atleast_2d(value), np.atleast_2d(ended))
        else:
            codes = np.select([ended == name for name in _OUTCOMES], range(len(_OUTCOMES))) + 0.25
            # A rate of 0 would use up the colour scale, and the outcome says more.
            served = np.where((ended == "ok") | (self._metric.value != "min_rate"), value, np.nan)
            self._cells.data = {"value": [served], "outcome": [codes.astype(np.float32)]}
            for name, item in zip(_UNSERVED, self._unserved, strict=True):
                item.visible = bool((ended == name).any())
        self._mark()

    def _fill_curves(self, value: np.ndarray, ended: np.ndarray) -> None:
        schemes, cells = value.shape
        scheme = (
            np.arange(cells) if self._shown[0] == "scheme" else np.repeat(range(schemes), cells)
        )
        self._value = np.where((ended == "failed") & np.isnan(value), 0, value)
        self._cells.data = {
            "x": np.tile(self._along, schemes),
            "y": self._value.ravel(),
            "name": self._names(self._x.value) * schemes,
            "scheme": np.take(self._names("scheme"), scheme).tolist(),
            "colour": list(map(colour, scheme.tolist())),
            "marker": np.where(
                ended.ravel() == "ok", np.take(_MARKERS, scheme, mode="wrap"), "x"
            ).tolist(),
            "outcome": ended.ravel().tolist(),
        }
        self._unserved[0].visible = bool((ended != "ok").any())
        served = list(np.where(ended == "ok", value, np.nan))
        colours = list(map(colour, range(schemes)))
        self._lines.data = {"xs": [self._along] * schemes, "ys": served, "colour": colours}

    def _mark(self) -> None:
        x, y = (self._cell[key] for key in self._shown)
        if self._curves:
            x, y = self._along[x], self._value[y % len(self._value), x]
        self._marked.data = {"x": [x], "y": [y]}

    def _tapped_cell(self, tap: Any) -> None:
        moves = dict(zip(self._shown, (round(tap.x), round(tap.y)), strict=True))
        if all(0 <= at < self._sizes[key] for key, at in moves.items()):
            self.choose(**moves)

    def _tapped_dots(self, rows: list[int]) -> None:
        if rows:
            scheme, at = divmod(max(rows), len(self._along))
            self._cells.selected.indices = []
            self.choose(**{"scheme": scheme} | {self._shown[0]: at})


def _select(title: str, options: list[Any], value: str) -> models.Select:
    select = models.Select(title=title, options=options, value=value)
    select.update(sizing_mode="stretch_width", css_classes=[title.lower().replace(" ", "-")])
    return select


def _legend(plot: Any, entries: list[tuple[str, str, str]]) -> list[models.LegendItem]:
    """Add a legend of labels, markers and colours. Bokeh takes its samples from unseen markers."""
    items = [
        models.LegendItem(
            label={"value": label},
            renderers=[plot.scatter([np.nan], [np.nan], marker=marker, color=shade)],
        )
        for label, marker, shade in entries
    ]
    legend = models.Legend(items=items, orientation="horizontal", border_line_color=None)
    legend.update(location="center", padding=0, margin=2, spacing=10, label_text_font_size="12px")
    plot.add_layout(legend, "below")
    return items
