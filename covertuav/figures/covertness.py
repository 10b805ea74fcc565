"""Figures of what the wardens can detect, in theory and in simulation."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from covertuav.figures import labels
from covertuav.figures.comparison import caption, differing, tabulate
from covertuav.figures.drawing import Drawing, label_figure, panels, spread
from covertuav.figures.style import GREY, colour, line, marker
from covertuav.summary.measures import strongest_warden, warden_distance_m

_MOST_WARDENS_NAMED = 8
_SIMULATED_SLOTS_SHOWN = 24


def draw_detection(points: Sequence[xr.Dataset]) -> Drawing:
    """Draw each warden's minimum detection error, and the distance to the strongest one."""
    figure = _two_panels_each(points, _detection, "UAV to the strongest warden")
    return Drawing(figure, tabulate(points, _detection_rows))


def draw_simulation(points: Sequence[xr.Dataset]) -> Drawing:
    """Draw each warden's error and the outage, as theory against simulation."""
    figure = _two_panels_each(points, _simulation, "Uplink")
    return Drawing(figure, tabulate(points, _simulation_rows))


def _two_panels_each(
    points: Sequence[xr.Dataset],
    draw: Callable[[Axes, Axes, xr.Dataset], dict[str, Artist]],
    lower_subject: str,
) -> Figure:
    """Give each point a panel of detection errors, and a second one below it."""
    figure, axes = panels(2 * len(points), 1, 0.34, sharex=True)
    entries: dict[str, Artist] = {}
    titles, keys = [], differing(points)
    for (error_ax, lower_ax), point in zip(axes.reshape(-1, 2), points, strict=True):
        entries |= draw(error_ax, lower_ax, point)
        error_ax.set_ylabel("Min. detection error")
        whose = f": {caption(point, keys)}" if keys or point.attrs["status"] != "ok" else ""
        titles += [f"Each warden{whose}", f"{lower_subject}{whose}"]
    axes[-1, 0].set_xlabel(labels.TIME)
    label_figure(figure, axes.flat, titles, entries)
    return figure


def _detection(error_ax: Axes, distance_ax: Axes, point: xr.Dataset) -> dict[str, Artist]:
    distance_ax.plot(point.time, warden_distance_m(point), **line(0))
    distance_ax.set(ylabel="Distance (m)", xmargin=0)
    return _wardens(error_ax, point) | {"1 − ε": _limit(error_ax, 1 - point.attrs["epsilon"])}


def _simulation(error_ax: Axes, outage_ax: Axes, point: xr.Dataset) -> dict[str, Artist]:
    if "expected_outage" not in point:
        return {}
    theory = error_ax.plot(point.time, point.detection_error, **line(0), linewidth=0.6)
    outage_ax.plot(point.time, point.expected_outage, **line(0), linewidth=0.6)
    shown = point.isel(slot=spread(point.sizes["slot"], _SIMULATED_SLOTS_SHOWN))
    for user in range(point.sizes["user"]):
        _estimates(error_ax, shown.isel(user=user), "detection_error")
    _limit(error_ax, 1 - point.attrs["epsilon"])
    entries: dict[str, Artist] = {
        "Theory": theory[0],
        "Simulation": _estimates(outage_ax, shown, "outage"),
        "Requirement": _limit(outage_ax, point.attrs["outage"]),
    }
    error_ax.set_xmargin(0.02)
    outage_ax.set(ylabel="Outage probability", ylim=(0, None))
    return entries


def _wardens(ax: Axes, point: xr.Dataset) -> dict[str, Artist]:
    ax.set_xmargin(0)
    if point.sizes["user"] > _MOST_WARDENS_NAMED:
        return {"Wardens": ax.plot(point.time, point.detection_error, **line(1), linewidth=0.4)[0]}
    return {
        labels.short(name): ax.plot(point.time, point.detection_error[:, user], **line(user))[0]
        for user, name in enumerate(point.user_name.values)
    }


def _limit(ax: Axes, level: float) -> Line2D:
    return ax.axhline(level, color=GREY, alpha=0.45, linewidth=3, zorder=1.5)


def _estimates(ax: Axes, slots: xr.Dataset, quantity: str) -> Line2D:
    value, low, high = (slots[name] for name in _estimated(quantity))
    ax.vlines(slots.time, low, high, colour(2), linewidth=0.6)
    return ax.plot(slots.time, value, linestyle="", color=colour(2), **marker(1), ms=2.5)[0]


def _warden_rows(point: xr.Dataset, names: list[str]) -> pd.DataFrame:
    table = point[names].to_dataframe(dim_order=("slot", "user"))
    table = table.rename(columns={"time": "time_s", "user_name": "warden"})
    return table[["time_s", "warden", *names]].dropna(subset="detection_error")


def _detection_rows(point: xr.Dataset) -> pd.DataFrame:
    strongest = {
        "strongest_warden": ("slot", np.append(point.user_name, "")[strongest_warden(point)]),
        "distance_m": ("slot", warden_distance_m(point)),
    }
    return _warden_rows(point.assign(strongest), ["detection_error", *strongest])


def _simulation_rows(point: xr.Dataset) -> pd.DataFrame:
    names = ["detection_error", *_estimated("detection_error")]
    names += ["expected_outage", *_estimated("outage")]
    return _warden_rows(point, [name for name in names if name in point])


def _estimated(quantity: str) -> list[str]:
    """Return the names of a simulated quantity and of its confidence limits."""
    return [f"simulated_{quantity}{limit}" for limit in ("", "_low", "_high")]
