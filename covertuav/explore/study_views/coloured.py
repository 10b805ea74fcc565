"""A variable as colour, over two keys."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from bokeh import events, models

from covertuav.explore import widgets
from covertuav.explore.study_views.base import NO_VALUE, ONE_DRAW, RING, Choose, View
from covertuav.figures.text.naming import Naming
from covertuav.problem.status import OUTCOMES

_STATUSES = (*OUTCOMES, ONE_DRAW, NO_VALUE)
_SHADES = ("#9aa5b1", "#f3d9b1", "#c9b8e0", "#f5c6e0", "#e8a0a0", "#cfe3f5", "#e4e7eb")
#: The colour of a cell without a value, by its status.
_UNSERVED = dict(zip(_STATUSES[1:], _SHADES, strict=True))


class _Coloured(View):
    """A cell without a value has its outcome's colour."""

    def _add_colours(self) -> models.LinearColorMapper:
        """Add the colour bar and the legend, and return the colours of the values."""
        # One scale serves the whole study, so that a colour keeps its meaning as a slider moves.
        finite = self._shown.value.values[np.isfinite(self._shown.value.values)]
        low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
        by_value = models.LinearColorMapper("Viridis256", low=low, high=high, name="colours")
        by_value.nan_color = (0, 0, 0, 0)
        bar = models.ColorBar(color_mapper=by_value, height=10, padding=2)
        bar.update(title=self._title, title_text_font_style="normal", visible=finite.size > 0)
        if np.isclose(low, high, rtol=1e-9, atol=0):  # The scale is then one colour and one number.
            room = abs(low) or 1
            by_value.update(palette=[by_value.palette[128]], low=low - room, high=low + room)
            widgets.name_ticks(bar, [f"{low:.5g} in every cell that has a value"], [low])
        self.plot.add_layout(bar, "above")
        entries = [(name, "square", shade) for name, shade in _UNSERVED.items()]
        self._legend = widgets.legend(self.plot, entries)
        return by_value

    def _columns(self, value: np.ndarray, ended: np.ndarray) -> dict[str, np.ndarray]:
        """Return what the two colours are drawn from, and list the outcomes that occur."""
        for name, item in zip(_UNSERVED, self._legend, strict=True):
            item.visible = bool((ended[np.isnan(value)] == name).any())
        code = np.select([ended == name for name in _STATUSES], range(len(_STATUSES)))
        # Each code lies inside its colour's interval, and rounds to its name's position.
        outcome = (code + 0.25).astype(np.float32)
        return {"value": value, "outcome": outcome}

    def _add_tips(self, cells: Any, fields: dict[str, tuple[str, list[str]]]) -> None:
        """Show on hovering the keys in `fields`, each with its field and its values' names."""
        tips = [
            (self._naming.axis_title(key), f"{field}{{name}}") for key, (field, _) in fields.items()
        ]
        tips += [(self._metric, "@value{number}"), ("Status", "@outcome{name}")]
        names = dict(fields.values()) | {"@outcome": list(_STATUSES)}
        formatters = {field: widgets.hover_names(each) for field, each in names.items()}
        formatters["@value"] = widgets.hover_number()
        hover = models.HoverTool(renderers=[cells], tooltips=tips, formatters=formatters, limit=3)
        self.plot.add_tools(hover)


class Heatmap(_Coloured):
    """Along a key of the cases, each case has a row or column, in the order of that key."""

    def __init__(
        self, summary: xr.Dataset, naming: Naming, x: str, y: str, metric: str, choose: Choose
    ) -> None:
        super().__init__(summary, naming, [x, y], metric, choose)
        self._orders = [self._order(x), self._order(y)]
        across, up = self._sorted_names(x), self._sorted_names(y)
        extent = {"x_range": (-0.5, len(across) - 0.5), "y_range": (-0.5, len(up) - 0.5)}
        self.plot = plot = widgets.plot(name="study", **extent)
        for axis, key, names in (plot.xaxis[0], x, across), (plot.yaxis[0], y, up):
            axis.axis_label = self._naming.axis_title(key)
            widgets.name_ticks(axis, names)
        by_value = self._add_colours()
        by_outcome = models.LinearColorMapper(
            ["white", *_UNSERVED.values()], low=0, high=len(_STATUSES)
        )
        box = {"x": -0.5, "y": -0.5, "dw": len(across), "dh": len(up), "source": self._cells}
        plot.image("outcome", color_mapper=by_outcome, **box)
        image = plot.image("value", color_mapper=by_value, **box)
        plot.rect(source=self._ring, width=1, height=1, **RING)
        self._add_tips(image, {x: ("$x", across), y: ("$y", up)})
        plot.on_event(events.Tap, self._tapped)

    def _fill(self, value: np.ndarray, ended: np.ndarray) -> None:
        in_order = np.ix_(*self._orders[::-1])
        value, ended = value[in_order], ended[in_order]
        self._cells.data = {name: [cells] for name, cells in self._columns(value, ended).items()}

    def _order(self, key: str) -> list[int]:
        values = self._summary[key].values
        return list(range(len(values)) if key in self.dimensions else values.argsort(kind="stable"))

    def _sorted_names(self, key: str) -> list[str]:
        """Return the tick labels. Cases that share a value are told apart by their names."""
        names = self._names(key)
        if key not in self.dimensions and len(set(names)) < len(names):
            (along,) = map(str, self._summary[key].dims)
            cases = (
                self._naming.label({along: each}, [along]) for each in self._summary[along].values
            )
            names = [f"{name}\n{case}" for name, case in zip(names, cases, strict=True)]
        return [names[at] for at in self._order(key)]

    def _position(self, cell: dict[str, int]) -> tuple[float, float]:
        x, y = (
            order.index(cell[key]) for key, order in zip(self.dimensions, self._orders, strict=True)
        )
        return x, y

    def _tapped(self, tap: Any) -> None:
        axes = list(zip(self.dimensions, self._orders, (round(tap.x), round(tap.y)), strict=True))
        if all(0 <= at < len(order) for _, order, at in axes):
            self._choose(**{key: int(order[at]) for key, order, at in axes})


class CaseMap(_Coloured):
    """A square for each case. Cases that agree in both keys lie one inside another."""

    def __init__(
        self, summary: xr.Dataset, naming: Naming, x: str, y: str, metric: str, choose: Choose
    ) -> None:
        super().__init__(summary, naming, [x, y], metric, choose)
        scales = {"x_axis_type": self._axis_type(x), "y_axis_type": self._axis_type(y)}
        self.plot = plot = widgets.plot(name="study", **scales)
        plot.x_range.range_padding = plot.y_range.range_padding = 0.3
        spots = pd.DataFrame(
            {"x": self._lay_out(plot.xaxis[0], x), "y": self._lay_out(plot.yaxis[0], y)}
        )
        alike = spots.groupby(["x", "y"])
        largest = np.clip(200 / np.sqrt(len(spots)), 5, 30)
        size = largest * (1 - alike.cumcount() / alike.x.transform("size"))
        self._spots = spots.assign(size=size, row=spots.index)

        self._by_value = self._add_colours()
        squares = plot.scatter(source=self._cells, marker="square", size="size", color="colour")
        squares.glyph.line_color = "white"
        plot.scatter(source=self._ring, marker="square", size=largest + 4, **RING)
        (along,) = self.dimensions
        self._add_tips(squares, {along: ("@row", self._names(along))})
        self._pick_by_tap(squares, lambda row: {along: row})

    def _fill(self, value: np.ndarray, ended: np.ndarray) -> None:
        # Colouring them here lets one glyph draw all, each over the larger ones around it.
        scale = self._by_value
        ends = [scale.low, scale.high], [0, len(scale.palette) - 1]
        shades = np.take(scale.palette, np.interp(np.nan_to_num(value), *ends).astype(int))
        reasons = [_UNSERVED.get(status, "") for status in ended]
        colours = {"colour": np.where(np.isnan(value), reasons, shades).tolist()}
        self._cells.data = self._spots.to_dict("list") | self._columns(value, ended) | colours

    def _position(self, cell: dict[str, int]) -> tuple[float, float]:
        spot = self._spots.iloc[cell[self.dimensions[0]]]
        return spot.x, spot.y
