"""A plan over time: its schedule, powers and speed."""

import numpy as np
import xarray as xr
from bokeh.layouts import column
from bokeh.models import HoverTool, Range1d

from covertuav.explore import widgets
from covertuav.figures.parts.drawing import spread
from covertuav.figures.parts.style import sender_colour
from covertuav.figures.text import labels
from covertuav.problem.plan import SILENT, turns

_MOST_SLOTS = 3000
#: The schedule gets this much more height for each user, up to so many users.
_ROW_PX, _MOST_ROWS = 8, 12
_CURVES = {"an_power": "Noise (W)", "user_power": "Sender (W)", "speed": labels.SPEED}


class TimePanel:
    """Plots with a common time axis."""

    def __init__(self) -> None:
        self._slots = widgets.source("time", "rate", *_CURVES, name="slots")
        self._turns = widgets.source("y", "left", "right", "name", "colour")
        self._names: list[str] = []
        # A range that followed the data would also heed what a hidden plot last showed.
        self._period = Range1d(0, 1, name="period")
        shared = {"x_range": self._period, "min_border_left": 62, "min_height": 55}
        self._schedule = widgets.plot(y_axis_label="Sender", y_range=(1, 0), **shared)
        self._schedule.hbar(left="left", source=self._turns, height=0.7, color="colour")
        tips = [("Sender", "@name"), ("Time (s)", "@left{0.[000]} to @right{0.[000]}")]
        self._schedule.add_tools(HoverTool(tooltips=tips, limit=1))
        self._curves = {}
        for name, title in _CURVES.items():
            plot = self._curves[name] = widgets.plot(y_axis_label=title, name=name, **shared)
            plot.y_range.update(start=0, range_padding=0.2)
            plot.yaxis.ticker.desired_num_ticks = 3
            plot.line("time", name, source=self._slots, color=widgets.INK, line_width=1.5)
            tips = [("Time (s)", "@time{0.[000]}"), (title, f"@{name}"), ("Rate", "@rate")]
            plot.add_tools(HoverTool(tooltips=tips, mode="vline", limit=1))
        *upper, lowest = plots = [self._schedule, *self._curves.values()]
        for plot in upper:
            plot.xaxis.visible = False
        lowest.xaxis.axis_label = labels.TIME
        lowest.styles = {"flex-basis": "45px"}  # For its axis.
        self._curves["user_power"].visible = False
        self.layout = column(*plots, sizing_mode="stretch_both")

    def show(self, point: xr.Dataset | None) -> None:
        """Draw a point's plan, or nothing."""
        if point is None:
            for source in (self._slots, self._turns):
                source.data = {name: [] for name in source.data}
            return
        self._period.end = point.sizes["slot"] * point.attrs["slot_s"]
        shown = spread(point.sizes["slot"], _MOST_SLOTS)
        slots = {name: point[name].values[shown] for name in self._slots.data}
        slots["speed"][-1] = np.nan  # The last slot has no move.
        self._slots.data = slots

        sent = [turn for turn in turns(point.scheduled_user.values) if turn.user != SILENT]
        self._turns.data = {
            "y": [turn.user for turn in sent],
            "left": [turn.first * point.attrs["slot_s"] for turn in sent],
            "right": [turn.stop * point.attrs["slot_s"] for turn in sent],
            "name": [str(point.user_name.values[turn.user]) for turn in sent],
            "colour": [sender_colour(turn.user) for turn in sent],
        }
        unequal = np.unique(point.user_power[point.scheduled_user != SILENT]).size > 1
        self._curves["user_power"].visible = unequal or bool(point.attrs["power_control"])
        if (names := labels.shortened(point.user_name.values, 8)) != self._names:
            self._names = names
            widgets.name_ticks(self._schedule.yaxis[0], names)
            self._schedule.styles = {"flex-basis": f"{_ROW_PX * min(len(names), _MOST_ROWS)}px"}
            self._schedule.y_range.update(start=len(names) - 0.4, end=-0.6)
