"""Figures of what the wardens can detect, in theory and in simulation."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from covertuav.figures.parts.drawing import Drawing, StyledFigure, label_figure, panels, spread
from covertuav.figures.parts.style import GREY, WARDEN, colour, line
from covertuav.figures.selection.comparison import caption, differing, tabulate
from covertuav.figures.text import labels
from covertuav.figures.text.naming import Naming

_MOST_WARDENS_NAMED = 8
_SIMULATED_SLOTS_SHOWN = 24
#: No warden has this colour, and their lines show through it.
_SIMULATED = "#555555"


def draw_detection(points: Sequence[xr.Dataset], naming: Naming) -> Drawing:
    """Draw each warden's minimum detection error, and the distance to the strongest one."""
    points = list(map(_by_warden, points))
    figure = _two_panels_each(points, naming, _detection, "UAV to the strongest warden")
    return Drawing(figure, tabulate(points, _detection_rows))


def draw_simulation(points: Sequence[xr.Dataset], naming: Naming) -> Drawing:
    """Draw each warden's error and the outage, as theory against simulation."""
    points = list(map(_by_warden, points))
    figure = _two_panels_each(points, naming, _simulation, "Uplink")
    return Drawing(figure, tabulate(points, _simulation_rows))


def _by_warden(point: xr.Dataset) -> xr.Dataset:
    """Return the point with all who listen along one dimension, `listener`.

    Those are the users, unless they are trusted, and then the outside wardens.
    """
    names = {"user_name": "warden_name", "user_position": "warden_position"}
    for name in ("detection_error", *_estimated("detection_error")):
        if name in point:
            names[name] = name.replace("detection_error", "warden_detection_error")
    users = point[list(names)].drop_vars("user").rename_dims(user="listener")
    parts = [users.assign_coords(outside=("listener", np.full(point.sizes["user"], False)))]
    if "warden_position" in point:
        wardens = point[list(names.values())].drop_vars("warden", errors="ignore")
        as_users = {theirs: ours for ours, theirs in names.items()}
        wardens = wardens.rename({"warden": "listener", **as_users})
        outside = wardens.assign_coords(outside=("listener", np.full(point.sizes["warden"], True)))
        parts = [outside] if point.attrs["trusted_users"] else [*parts, outside]
    listeners = xr.concat(parts, "listener")
    return point.drop_vars(list(names)).merge(listeners, compat="override", join="exact")


def _two_panels_each(
    points: Sequence[xr.Dataset],
    naming: Naming,
    draw: Callable[[Axes, Axes, xr.Dataset], dict[str, Artist]],
    lower_subject: str,
) -> StyledFigure:
    """Give each point a panel of detection errors, and a second one below it."""
    figure, axes = panels(2 * len(points), 1, 0.34, sharex=True)
    entries: dict[str, Artist] = {}
    titles, keys = [], differing(points)
    for (error_ax, lower_ax), point in zip(axes.reshape(-1, 2), points, strict=True):
        entries |= draw(error_ax, lower_ax, point)
        error_ax.set_ylabel("Error in one slot")
        is_named = keys or point.attrs["status"] != "ok"
        whose = f": {caption(point, keys, naming)}" if is_named else ""
        titles += [f"Each warden{whose}", f"{lower_subject}{whose}"]
    axes[-1, 0].set_xlabel(labels.TIME)
    label_figure(figure, axes.flat, titles, entries)
    return figure


def _detection(error_ax: Axes, distance_ax: Axes, point: xr.Dataset) -> dict[str, Artist]:
    distance_ax.plot(point.time, _strongest(point).distance_m, **line(0))
    distance_ax.set(ylabel="Distance (m)", xmargin=0)
    return _wardens(error_ax, point) | {"1 − ε": _limit(error_ax, 1 - point.attrs["epsilon"])}


def _simulation(error_ax: Axes, outage_ax: Axes, point: xr.Dataset) -> dict[str, Artist]:
    if "expected_outage" not in point:
        return {}
    wardens = _wardens(error_ax, point)
    outage_ax.plot(point.time, point.expected_outage, **line(0))
    shown = point.isel(slot=spread(point.sizes["slot"], _SIMULATED_SLOTS_SHOWN))
    _estimates(error_ax, shown, "detection_error")
    _limit(error_ax, 1 - point.attrs["epsilon"])
    entries = wardens | {
        "Simulation (lines: theory)": _estimates(outage_ax, shown, "outage"),
        "Requirement": _limit(outage_ax, point.attrs["outage"]),
    }
    error_ax.set_xmargin(0.02)
    outage_ax.set(ylabel="Outage probability", ylim=(0, None))
    return entries


def _wardens(ax: Axes, point: xr.Dataset) -> dict[str, Artist]:
    ax.set_xmargin(0)
    error, outside = point.detection_error.values, point.outside.values
    if len(outside) <= _MOST_WARDENS_NAMED:
        names = labels.shortened(point.user_name.values)
        return {
            name: ax.plot(point.time, column, **line(index))[0]
            for index, (name, column) in enumerate(zip(names, error.T, strict=True))
            if not np.isnan(column).all()
        }
    kinds = [("Other users", ~outside, colour(1)), ("Outside wardens", outside, WARDEN)]
    return {
        name: ax.plot(point.time, error[:, chosen], color=shade, linewidth=0.4)[0]
        for name, chosen, shade in kinds
        if chosen.any()
    }


def _strongest(point: xr.Dataset) -> xr.Dataset:
    """Return who has the least detection error in each slot, and how far that is from the UAV."""
    error = point.detection_error
    heard = error.notnull().any("listener")
    strongest = point[["user_position"]].isel(listener=error.fillna(np.inf).argmin("listener"))
    ground_m2 = ((point.position - strongest.user_position) ** 2).sum("axis")
    distance_m = np.sqrt(ground_m2 + point.attrs["altitude_m"] ** 2)
    columns = {
        "strongest_warden": strongest.user_name.where(heard, ""),
        "distance_m": distance_m.where(heard),
    }
    return xr.Dataset({name: ("slot", column.values) for name, column in columns.items()})


def _limit(ax: Axes, level: float) -> Line2D:
    return ax.axhline(level, color=GREY, alpha=0.45, linewidth=3, zorder=1.5)


def _estimates(ax: Axes, slots: xr.Dataset, quantity: str) -> Line2D:
    arrays = xr.broadcast(slots.time, *(slots[name] for name in _estimated(quantity)))
    time, value, low, high = (array.values.ravel() for array in arrays)
    ax.vlines(time, low, high, _SIMULATED, linewidth=0.4, zorder=1.8)
    return ax.plot(time, value, ".", color=_SIMULATED, markersize=2, zorder=1.8)[0]


def _warden_rows(point: xr.Dataset, names: list[str]) -> pd.DataFrame:
    table = point[names].to_dataframe(dim_order=("slot", "listener"))
    table = table.rename(columns={"time": "time_s", "user_name": "warden"})
    return table[["time_s", "warden", *names]].dropna(subset="detection_error")


def _detection_rows(point: xr.Dataset) -> pd.DataFrame:
    strongest = _strongest(point)
    return _warden_rows(point.assign(strongest), ["detection_error", *map(str, strongest)])


def _simulation_rows(point: xr.Dataset) -> pd.DataFrame:
    names = ["detection_error", *_estimated("detection_error")]
    names += ["expected_outage", *_estimated("outage")]
    return _warden_rows(point, [name for name in names if name in point])


def _estimated(quantity: str) -> list[str]:
    """Return the names of a simulated quantity and of its confidence limits."""
    return [f"simulated_{quantity}{limit}" for limit in ("", "_low", "_high")]
