"""A plan over time: its schedule, powers and speed."""

from typing import Any

import numpy as np
import xarray as xr
from bokeh.layouts import column
from bokeh.models import ColumnDataSource, DataRange1d, HoverTool

from covertuav.explore import widgets
from covertuav.figures import labels
from covertuav.figures.drawing import spread
from covertuav.figures.style import sender_colour

_MOST_SLOTS = 3000
_MOST_NAMES = 6
_CURVES = {"an_power": "Noise (W)", "user_power": "Sender (W)", "speed": labels.SPEED}
_COLUMNS = ("time", "next_time", "x", "y", "next_x", "next_y", "user", "sender", "colour", "rate")


class TimePanel:
    """Plots with a common time axis. The map draws its path from the same `slots`."""

    def __init__(self) -> None:
        self.slots = ColumnDataSource(name="slots")
        self._names: list[str] = []
        shared = {"x_range": DataRange1d(range_padding=0), "min_border_left": 62, "min_height": 70}
        self._schedule = widgets.plot(y_axis_label="Sender", **shared)
        self._schedule.y_range.flipped = True
        self._schedule.hbar("user", 0.7, "next_time", "time", source=self.slots, color="colour")
        self._curves = {}
        for name, title in _CURVES.items():
            plot = self._curves[name] = widgets.plot(y_axis_label=title, **shared)
            plot.y_range.update(start=0, range_padding=0.2)
            plot.yaxis.ticker.desired_num_ticks = 3
            plot.line("time", name, source=self.slots, color=widgets.INK, line_width=1.5)
            tips = [("Time (s)", "@time{0.[000]}"), ("Sender", "@sender"), (title, f"@{name}")]
            plot.add_tools(HoverTool(tooltips=tips, mode="vline"))
        *upper, lowest = plots = [self._schedule, *self._curves.values()]
        for plot in upper:
            plot.xaxis.visible = False
        lowest.xaxis.axis_label = labels.TIME
        lowest.styles = {"flex-basis": "45px"}
        self.layout = column(*plots, sizing_mode="stretch_both")
        self.show(None)

    def show(self, point: xr.Dataset | None) -> None:
        """Draw a point's plan, or nothing."""
        self.slots.data = _rows(point) if point else {name: [] for name in (*_COLUMNS, *_CURVES)}
        if point is None:
            return
        unequal = np.unique(point.user_power[point.scheduled_user >= 0]).size > 1
        self._curves["user_power"].visible = unequal or bool(point.attrs["power_control"])
        if (names := [labels.short(name, 8) for name in point.user_name.values]) != self._names:
            self._names = names
            widgets.name_ticks(self._schedule.yaxis[0], names, _MOST_NAMES)
            self._schedule.y_range.update(start=len(names) - 0.4, end=-0.6)


def _rows(point: xr.Dataset) -> dict[str, Any]:
    shown = np.array(spread(point.sizes["slot"], _MOST_SLOTS))
    time, user = point.time.values[shown], point.scheduled_user.values[shown]
    here = point.position.values[shown]
    there = np.vstack([here[1:], here[-1]])
    names = [*map(labels.short, point.user_name.values), "nobody"]
    columns = {
        "time": time,
        "next_time": np.append(time[1:], point.attrs["period_s"]),
        **dict(zip(("x", "y", "next_x", "next_y"), (*here.T, *there.T), strict=True)),
        "user": np.where(user < 0, np.nan, user),
        "sender": [names[each] for each in user],
        "colour": list(map(sender_colour, user)),
        **{name: point[name].values[shown] for name in ("rate", *_CURVES)},
    }
    columns["speed"][-1] = np.nan  # The last slot has no move.
    return columns
