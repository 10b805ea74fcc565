"""Figures of what plans do: path, powers, speed and schedule."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D

from covertuav.config.quantities import RATE
from covertuav.figures.parts.drawing import (
    Drawing,
    StyledFigure,
    add_legend,
    label_figure,
    panels,
)
from covertuav.figures.parts.named_ticks import name_ticks
from covertuav.figures.parts.scales import plain_log_ticks
from covertuav.figures.parts.site_map import draw_map, map_aspect
from covertuav.figures.parts.style import Look, line, sender_colour
from covertuav.figures.selection.comparison import (
    by_site,
    caption,
    differing,
    grouped,
    looks_of,
    settings,
    tabulate,
)
from covertuav.figures.text import labels
from covertuav.figures.text.naming import Naming
from covertuav.problem.plan import SILENT, turns

#: A schedule grows by this share of the figure's width for each user, up to so many users.
_ROW_HEIGHT, _MOST_ROWS = 0.035, 12


def draw_paths(points: Sequence[xr.Dataset], naming: Naming) -> Drawing:
    """Draw the paths on a map, with one panel for each site."""
    sites = by_site(points)
    within = {key for site in sites for key in differing(site, among=differing(points))}
    between = [key for key in differing(points) if key not in within]
    keys = [key for key in differing(points) if key in within]
    # With one plan on each map, colour is free to show who sends.
    alone = len(sites) == len(points)
    figure, axes = panels(len(sites), 1, 0.06 + max(map_aspect(site[0]) for site in sites))
    entries: dict[str, Artist] = {}
    markers: dict[str, Artist] = {}
    looks = dict(zip(map(id, points), looks_of(points, keys, naming), strict=True))
    for ax, site in zip(axes.flat, sites, strict=True):
        for point in site:
            entries[caption(point, keys, naming)] = Line2D([], [], **looks[id(point)])
        markers |= draw_map(ax, site, None if alone else [looks[id(point)] for point in site])
    titles = [
        caption(site[0], between, naming) if alone else naming.label(settings(site[0]), between)
        for site in sites
    ]
    label_figure(figure, axes.flat, titles, None if alone else entries)
    add_legend(figure, markers, "lower")
    return Drawing(figure, tabulate(points, _map_rows))


def draw_power_speed(points: Sequence[xr.Dataset], naming: Naming) -> Drawing:
    """Draw noise power and speed over time for each scenario, and any controlled user power."""
    keys = [key for key in differing(points) if key != "scheme"]
    groups = grouped(points, keys)
    controlled = any(point.attrs["power_control"] for point in points)
    figure, axes = _stacks_of_three(len(groups)) if controlled else panels(len(groups), 2, 0.36)
    entries: dict[str, Artist] = {}
    for (power_ax, *user_axes, speed_ax), group in zip(axes, groups, strict=True):
        for point, look in zip(group, looks_of(group, [], naming), strict=True):
            entries[caption(point, ["scheme"], naming)] = _power(power_ax, point, look)
            _speed(speed_ax, point, look)
            for ax in user_axes:
                _user_power(ax, point, look)
    titles = [naming.label(settings(group[0]), keys) for group in groups for _ in axes[0]]
    label_figure(figure, axes.flat, titles, entries)
    return Drawing(figure, tabulate(points, _slot_rows))


def draw_paths_power(studies: Sequence[Sequence[xr.Dataset]], naming: Naming) -> Drawing:
    """Draw paths and noise power side by side, one row for each study."""
    figure = StyledFigure(0.08 + 0.52 * len(studies))
    rows = figure.subfigures(len(studies), squeeze=False).flat
    markers: dict[str, Artist] = {}
    for row, points in zip(rows, studies, strict=True):
        path_ax, power_ax = row.subplots(1, 2, width_ratios=(1.45, 1))
        entries: dict[str, Artist] = {}
        keys = differing(points)
        looks = dict(zip(map(id, points), looks_of(points, keys, naming), strict=True))
        for site in by_site(points):
            markers |= draw_map(path_ax, site, [looks[id(point)] for point in site])
        for point in points:
            entries[caption(point, keys, naming)] = _power(power_ax, point, looks[id(point)])
        _logarithmic_if_wide(power_ax, np.concatenate([point.an_power for point in points]))
        add_legend(row, entries)
    label_figure(figure, figure.axes, [""] * len(figure.axes))
    add_legend(figure, markers, "lower")
    return Drawing(figure, tabulate([each for row in studies for each in row], _map_rows))


def draw_schedule(points: Sequence[xr.Dataset], naming: Naming) -> Drawing:
    """Draw who sends when, one panel for each point."""
    most_users = np.clip(max(point.sizes["user"] for point in points), 2, _MOST_ROWS)
    figure, axes = panels(len(points), 1, 0.08 + _ROW_HEIGHT * most_users, sharex=True)
    for ax, point in zip(axes.flat, points, strict=True):
        _schedule(ax, point)
    axes[-1, 0].set_xlabel(labels.TIME)
    label_figure(figure, axes.flat, [caption(point, differing(points), naming) for point in points])
    return Drawing(figure, tabulate(points, _slot_rows))


def draw_point(point: xr.Dataset, naming: Naming) -> Drawing:
    """Draw all of one plan: its map above its schedule, powers and speed."""
    schedule_height = _ROW_HEIGHT * np.clip(point.sizes["user"], 6, _MOST_ROWS)
    rows = [schedule_height] + [0.21] * (3 if point.attrs["power_control"] else 2)
    heights = (0.24 + map_aspect(point), 0.1 + sum(rows) + 0.03 * len(rows))
    figure = StyledFigure(sum(heights))
    above, below = figure.subfigures(2, squeeze=False, height_ratios=heights).flat
    path_ax = above.subplots()
    add_legend(above, draw_map(path_ax, [point], None), "lower")
    meaning = "least rate / weight " if "user_weight" in point else ""
    rate = f": {meaning}{point.min_rate.item():.4g} {RATE}" if point.attrs["status"] == "ok" else ""
    path_ax.set_title(f"{caption(point, ['scheme'], naming)}{rate}")

    schedule_ax, power_ax, *user_axes, speed_ax = below.subplots(
        len(rows), sharex=True, height_ratios=rows
    )
    _schedule(schedule_ax, point)
    _power(power_ax, point, line(0))
    power_ax.set(xlabel="", ylabel="Noise (W)")
    for ax in user_axes:
        _user_power(ax, point, line(0))
        ax.set(xlabel="", ylabel="Sender (W)")
    _speed(speed_ax, point, line(0))
    below.align_ylabels()
    return Drawing(figure, tabulate([point], _map_rows))


def _stacks_of_three(count: int) -> tuple[StyledFigure, np.ndarray]:
    """Return a figure, and for each of `count` scenarios three panels, one above another."""
    columns, rows = min(count, 2), math.ceil(count / 2)
    figure, grid = panels(3 * rows, columns, 0.33)
    stacks = grid.reshape(rows, 3, columns).swapaxes(1, 2).reshape(-1, 3)
    for ax in stacks[count:].flat:
        ax.remove()
    return figure, stacks[:count]


def _logarithmic_if_wide(ax: Axes, power_w: np.ndarray) -> None:
    if 0 < 10 * power_w.min() < power_w.max():
        ax.set_yscale("log")
        plain_log_ticks(ax.yaxis)


def _power(ax: Axes, point: xr.Dataset, look: Look) -> Line2D:
    ax.set(xlabel=labels.TIME, ylabel=labels.POWER, xmargin=0)
    # The noise may then rest at its limit, where rounding errors would set the scale.
    if point.attrs["power_control"]:
        ax.update_datalim([(0, 0)])
    return ax.plot(point.time, point.an_power, **look)[0]


def _user_power(ax: Axes, point: xr.Dataset, look: Look) -> None:
    ax.plot(point.time, point.user_power, **look)
    ax.update_datalim([(0, 0)])
    ax.set(xlabel=labels.TIME, ylabel="Sender (W)", xmargin=0)


def _speed(ax: Axes, point: xr.Dataset, look: Look) -> None:
    # The last slot has no move. Rounding keeps a solver's noise from setting the scale.
    ax.plot(point.time[:-1], point.speed[:-1].round(6), **look)
    ax.update_datalim([(0, 0)])
    ax.set(xlabel=labels.TIME, ylabel=labels.SPEED, xmargin=0)


def _schedule(ax: Axes, point: xr.Dataset) -> None:
    users, slot_s = point.sizes["user"], point.attrs["slot_s"]
    # With many users the bars overlap their neighbours' rows, to stay visible.
    half = max(0.35, users / 50)
    sent = [turn for turn in turns(point.scheduled_user.values) if turn.user != SILENT]
    bars = [
        np.multiply(
            [(first, user - half), (stop, user - half), (stop, user + half), (first, user + half)],
            (slot_s, 1),
        )
        for user, first, stop in sent
    ]
    shades = [sender_colour(turn.user) for turn in sent]
    ax.add_collection(PolyCollection(bars, facecolors=shades, linewidths=0))
    name_ticks(ax.yaxis, labels.user_names(point))
    ax.update_datalim([(0, 0), (point.attrs["period_s"], 0)])
    ax.set(ylim=(users - 0.75 + half, -0.25 - half), ylabel="Sender", xmargin=0)
    ax.autoscale_view(scaley=False)


def _slot_rows(point: xr.Dataset) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "time_s": point.time,
            "x_m": point.position[:, 0],
            "y_m": point.position[:, 1],
            "speed_mps": point.speed,
            "an_power_w": point.an_power,
            "scheduled_user": point.scheduled_user,
            "user_name": np.append(point.user_name, "")[point.scheduled_user.values],
            "user_power_w": point.user_power,
        }
    )


def _map_rows(point: xr.Dataset) -> pd.DataFrame:
    """Return a row for each slot and each place. The column `series` tells them apart."""
    series = {"uav": _slot_rows(point)}
    for role in ("user", "warden", "start", "end"):
        if f"{role}_position" in point:
            spots = point[f"{role}_position"].values.reshape(-1, 2)
            series[role] = pd.DataFrame(spots, columns=["x_m", "y_m"])
        if f"{role}_name" in point.coords:
            series[role][f"{role}_name"] = point[f"{role}_name"].values
    table = pd.concat(series, names=["series"])
    return table.reset_index("series").astype({"scheduled_user": "Int64"})
