"""Figures of what plans do: path, noise power, speed and schedule."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from covertuav.figures import labels
from covertuav.figures.comparison import caption, differing, grouped, slot_rows, tabulate
from covertuav.figures.drawing import (
    Drawing,
    StyledFigure,
    add_legend,
    label_figure,
    panels,
    plain_log_ticks,
    spread,
)
from covertuav.figures.style import colour, line, marker
from covertuav.storage.variables import RATE
from covertuav.summary.measures import hovers

_MOST_NAMES_ON_MAP = 60
_MOST_NAMES_ON_AXIS = 12


def draw_paths(points: Sequence[xr.Dataset]) -> Drawing:
    """Draw the paths over the users, one panel for each layout. Markers show hovering."""
    places = [key for key in differing(points) if key in ("layout", "seed")]
    keys = [key for key in differing(points) if key not in places]
    groups = grouped(points, places)
    figure, axes = panels(len(groups), 1, 0.66)
    entries: dict[str, Artist] = {}
    for ax, group in zip(axes.flat, groups, strict=True):
        _users(ax, group[0])
        for point in group:
            name = caption(point, keys)
            entries[name] = _path(ax, point, _index(entries, name))
    titles = [labels.label(group[0].attrs, places) for group in groups]
    label_figure(figure, axes.flat, titles, entries)
    return Drawing(figure, tabulate(points, _rows_with_users))


def draw_power_speed(points: Sequence[xr.Dataset]) -> Drawing:
    """Draw noise power and speed over time, one row for each scenario."""
    keys = [key for key in differing(points) if key != "scheme"]
    groups = grouped(points, keys)
    figure, axes = panels(len(groups), 2, 0.36)
    entries: dict[str, Artist] = {}
    for (power_ax, speed_ax), group in zip(axes, groups, strict=True):
        for point in group:
            name = caption(point, ["scheme"])
            index = _index(entries, name)
            entries[name] = _power(power_ax, point, index)
            _speed(speed_ax, point, index)
    titles = [labels.label(group[0].attrs, keys) for group in groups for _ in range(2)]
    label_figure(figure, axes.flat, titles, entries)
    return Drawing(figure, tabulate(points, slot_rows))


def draw_paths_power(studies: Sequence[Sequence[xr.Dataset]]) -> Drawing:
    """Draw paths and noise power side by side, one row for each study."""
    figure = StyledFigure(0.52 * len(studies))
    rows = figure.subfigures(len(studies), squeeze=False).flat
    for row, points in zip(rows, studies, strict=True):
        path_ax, power_ax = row.subplots(1, 2, width_ratios=(1.45, 1))
        for group in grouped(points, ("layout", "seed")):
            _users(path_ax, group[0])
        entries = {}
        for index, point in enumerate(points):
            entries[caption(point, differing(points))] = _path(path_ax, point, index, mark=False)
            _power(power_ax, point, index)
        if (decades := _power_decades(points)) > 1:
            power_ax.set_yscale("log")
            plain_log_ticks(power_ax.yaxis, decades)
        add_legend(row, entries)
    label_figure(figure, figure.axes, [""] * len(figure.axes))
    return Drawing(figure, tabulate([each for row in studies for each in row], _rows_with_users))


def draw_schedule(points: Sequence[xr.Dataset]) -> Drawing:
    """Draw who sends when, one panel for each point."""
    most_users = min(max(point.sizes["user"] for point in points), _MOST_NAMES_ON_AXIS)
    figure, axes = panels(len(points), 1, 0.08 + 0.035 * most_users, sharex=True)
    for ax, point in zip(axes.flat, points, strict=True):
        _schedule(ax, point)
    axes[-1, 0].set_xlabel(labels.TIME)
    label_figure(figure, axes.flat, [caption(point, differing(points)) for point in points])
    return Drawing(figure, tabulate(points, slot_rows))


def draw_point(point: xr.Dataset) -> Drawing:
    """Draw all of one plan: its path above its schedule, noise power and speed."""
    figure = StyledFigure(1.55)
    above, below = figure.subfigures(2, squeeze=False, height_ratios=(1, 1.1)).flat
    path_ax = above.subplots()
    schedule_ax, power_ax, speed_ax = below.subplots(3, sharex=True)
    _users(path_ax, point)
    _path(path_ax, point, 0)
    _schedule(schedule_ax, point)
    _power(power_ax, point, 0)
    _speed(speed_ax, point, 0)
    power_ax.set(xlabel="", ylabel="Noise (W)")
    rate = "" if point.min_rate.isnull() else f": {point.min_rate.item():.4g} {RATE}"
    path_ax.set_title(f"{caption(point, ['scheme'])}{rate}")
    return Drawing(figure, tabulate([point], _rows_with_users))


def _index(entries: dict[str, Artist], name: str) -> int:
    """Return the place of a name in the legend, so that it has the same look in every panel."""
    return [*entries, name].index(name)


def _power_decades(points: Sequence[xr.Dataset]) -> float:
    power_w = np.concatenate([point.an_power.values for point in points])
    return np.log10(power_w.max() / power_w.min()) if power_w.min() > 0 else 0


def _users(ax: Axes, point: xr.Dataset) -> None:
    users = point.user_position.values
    size_pt, font = (5, "small") if len(users) <= _MOST_NAMES_ON_AXIS else (3, "xx-small")
    ax.plot(*users.T, "o", color="black", markerfacecolor="white", markersize=size_pt, zorder=1.5)
    if len(users) <= _MOST_NAMES_ON_MAP:
        for name, spot in zip(point.user_name.values, users, strict=True):
            # Paths run inside the users, so names go on the side away from the middle.
            side = 1 if spot[1] >= users[:, 1].mean() else -1
            text = ax.annotate(
                labels.short(name),
                tuple(spot),
                (0, (size_pt - 1) * side),
                textcoords="offset points",
                ha="center",
                va="bottom" if side > 0 else "top",
                fontsize=font,
                path_effects=[withStroke(linewidth=1.5, foreground="white")],
            )
            text.set_in_layout(False)
    # Room for the names goes into the data limits, because an equal aspect may shrink margins.
    room_m = 0.1 * np.ptp(users, axis=0).max()
    ax.update_datalim([users.min(axis=0) - room_m, users.max(axis=0) + room_m])
    ax.margins(0.01)
    ax.set_aspect("equal", adjustable="datalim")
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.set(xlabel="x (m)", ylabel="y (m)")


def _path(ax: Axes, point: xr.Dataset, index: int, mark: bool = True) -> Line2D:
    stops = [hover.slot for hover in hovers(point)]
    marks: dict[str, Any] = marker(index) | {"markevery": stops} if mark and stops else {}
    return ax.plot(*point.position.values.T, **line(index), **marks)[0]


def _power(ax: Axes, point: xr.Dataset, index: int) -> Line2D:
    ax.set(xlabel=labels.TIME, ylabel=labels.POWER, xmargin=0)
    return ax.plot(point.time, point.an_power, **line(index))[0]


def _speed(ax: Axes, point: xr.Dataset, index: int) -> None:
    # The last slot has no move. Rounding keeps a solver's noise from setting the scale.
    ax.plot(point.time[:-1], point.speed[:-1].round(6), **line(index))
    ax.update_datalim([(0, 0)])
    ax.set(xlabel=labels.TIME, ylabel=labels.SPEED, xmargin=0)


def _schedule(ax: Axes, point: xr.Dataset) -> None:
    schedule, users = point.scheduled_user.values, point.sizes["user"]
    slot_s = point.attrs["slot_s"]
    for user in range(users):
        edges = np.flatnonzero(np.diff(schedule == user, prepend=False, append=False)) * slot_s
        turns = [(start, stop - start) for start, stop in edges.reshape(-1, 2)]
        ax.broken_barh(turns, (user - 0.35, 0.7), facecolor=colour(1), linewidth=0)
    named = spread(users, _MOST_NAMES_ON_AXIS if ax.get_position().height > 0.3 else 8)
    ax.set_yticks(named, [labels.short(point.user_name.values[user]) for user in named])
    ax.update_datalim([(0, 0), (len(schedule) * slot_s, 0)])
    ax.set(ylim=(users - 0.4, -0.6), ylabel="Sender", xmargin=0)


def _rows_with_users(point: xr.Dataset) -> pd.DataFrame:
    x_m, y_m = point.user_position.values.T
    users = pd.DataFrame({"x_m": x_m, "y_m": y_m, "user_name": point.user_name})
    table = pd.concat({"uav": slot_rows(point), "user": users}, names=["series"])
    return table.reset_index("series").astype({"scheduled_user": "Int64"})
