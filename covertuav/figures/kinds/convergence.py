"""The figure of how iterative schemes approach their result."""

import json
from collections.abc import Sequence

import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from covertuav.config.quantities import RATE
from covertuav.figures.parts.drawing import Drawing, label_figure, panels
from covertuav.figures.parts.style import marker
from covertuav.figures.selection.comparison import caption, differing, looks_of, tabulate
from covertuav.figures.text.naming import Naming
from covertuav.problem.plan import Iteration

_LEAST_PANEL_IN = 1.25
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def draw_convergence(points: Sequence[xr.Dataset], naming: Naming) -> Drawing:
    """Draw the true rate at each iteration of each start, and how binary the schedule is."""
    table = tabulate(points, _history_rows)
    relaxed = bool((table.binary_gap > 0).any())
    figure, axes = panels(1 + relaxed, 1, 0.38, sharex=True)
    figure.least_panel_in = _LEAST_PANEL_IN
    rate_ax, last_ax = axes[0, 0], axes[-1, 0]
    entries: dict[str, Artist] = {}
    keys = differing(points)
    for point, look in zip(points, looks_of(points, keys, naming), strict=True):
        name, runs = caption(point, keys, naming), _history_rows(point).groupby("start", sort=False)
        if point.attrs["status"] == "ok" and not point.sizes["iteration"]:
            entries[f"{name} (no iterations)"] = rate_ax.axhline(point.min_rate.item(), **look)
        elif not point.sizes["iteration"]:
            entries[name] = Line2D([], [], linestyle="")
        for at, (start, run) in enumerate(runs):
            look |= {"marker": "."} if runs.ngroups == 1 else marker(at) | {"markevery": 0.1}
            (curve,) = rate_ax.plot(run.iteration, run.min_rate, **look)
            entries[name if runs.ngroups == 1 else f"{name}, {start}"] = curve
            if relaxed:
                last_ax.plot(run.iteration, run.binary_gap.where(run.binary_gap > 0), **look)
    over = " / weight" if any("user_weight" in point for point in points) else ""
    rate_ax.set_ylabel(f"Rate{over} ({RATE})")
    titles = [f"Max-min rate{over} of each iterate's feasible plan"]
    if relaxed:
        last_ax.set(yscale="log", ylabel="Σ x(1 − x)")
        last_ax.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
        last_ax.yaxis.set_minor_formatter(NullFormatter())
        titles.append("Distance of the schedule from binary")
    last_ax.set_xlabel("Iteration")
    last_ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    notes = []
    if "scheme" in keys:
        notes.append("An iteration is not the same amount of work in each scheme.")
    if any(point.history_min_rate.isnull().any() for point in points):
        notes.append("An iterate that breaks a constraint has no rate.")
    label_figure(figure, axes.flat, titles, entries, "\n".join(notes))
    return Drawing(figure, table)


def _history_rows(point: xr.Dataset) -> pd.DataFrame:
    if not point.sizes["iteration"]:
        columns = ["start", "iteration", *Iteration._fields[1:]]
        return pd.DataFrame({"min_rate": [point.min_rate.item()]}).reindex(columns=columns)
    table = pd.DataFrame({name: point[f"history_{name}"] for name in Iteration._fields})
    table.insert(1, "iteration", table.groupby("start").cumcount() + 1)
    settings = json.loads(point.attrs["solver_settings"])
    names = settings["starts"] if point.attrs["scheme"] == "psca" else None
    starts = [f"{names[start]} start" if names else f"start {start + 1}" for start in table.start]
    return table.assign(start=starts)


def _power_of_ten(value: float, _: int) -> str:
    return f"10{str(int(f'{value:e}'.partition('e')[2])).translate(_SUPERSCRIPTS)}"
