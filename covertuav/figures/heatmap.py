"""A study's max-min rate over two numeric keys."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch

from covertuav.figures import labels
from covertuav.figures.drawing import Drawing, label_figure, panel_grid
from covertuav.figures.named_ticks import name_ticks
from covertuav.figures.naming import Naming
from covertuav.figures.short_means import mark_short_means
from covertuav.figures.slicing import category_axes, numeric_axes, slice_of
from covertuav.figures.style import GREY
from covertuav.problem.status import NO_PLAN_FOUND, PROVED_IMPOSSIBLE

_MOST_PANELS = 6
_LONGEST_TITLE = 20
_HATCH = "xxxxxx"
_NO_PLAN = "#d0d0d0"


def draw_heatmap(summary: xr.Dataset, naming: Naming) -> Drawing:
    """Draw the rate over the two keys with the most values, one panel for each scheme."""
    x, y, *rest = numeric_axes(summary)
    rest = [*category_axes(summary), *rest]
    room = _MOST_PANELS // summary.sizes["scheme"]
    further = dict.fromkeys(rest[:1] if room > 1 else [], room)
    shown = slice_of(summary, naming, {x: None, y: None, "scheme": None, **further})
    table, keys = shown.table, [*further, "scheme"]
    titled = [key for key in keys if table[key].nunique() > 1] or ["scheme"]

    groups = [rows for _, rows in table.groupby(keys, sort=False)]
    alone = len(groups) == 1
    figure, axes = panel_grid(len(groups), 0.62 if alone else 0.4, labels.axis_title(y))
    rates = table.min_rate[table.status == "ok"]
    norm = Normalize(rates.min(), rates.max()) if rates.size else Normalize(0, 1)
    for ax, group in zip(axes, groups, strict=True):
        mesh = _cells(ax, group, x, y, norm)
        column, row = (pd.factorize(group[key], sort=True)[0] for key in (x, y))
        mark_short_means(ax, column, row, group, shown.seeds, "black", 0)
    for ax in axes[-2:]:
        ax.set_xlabel(labels.axis_title(x))
    figure.colorbar(mesh, ax=axes, label=shown.title, aspect=25, pad=0.02)

    marks: dict[str, Artist] = {
        PROVED_IMPOSSIBLE: Patch(facecolor="white", edgecolor=GREY, hatch=_HATCH, linewidth=0.4),
        NO_PLAN_FOUND: Patch(facecolor=_NO_PLAN, edgecolor=GREY, linewidth=0.4),
        "failed": Patch(facecolor="white", edgecolor=GREY, linewidth=0.4),
    }
    legend = {name.capitalize(): marks[name] for name in marks if name in table.outcome.values}
    titles = [shown.label(group.iloc[0], titled) for group in groups]
    if not alone and max(map(len, titles)) > _LONGEST_TITLE:
        titles = [",\n".join(title.rsplit(", ", 1)) for title in titles]
    label_figure(figure, axes, titles, legend, shown.footnote(interval=False))
    return Drawing(figure, table)


def _cells(ax: Axes, rows: pd.DataFrame, x: str, y: str, norm: Normalize) -> QuadMesh:
    """Give every value of a key an equal cell, however the values are spaced."""
    rate = rows.pivot(index=y, columns=x, values="min_rate")
    edges = [np.arange(size + 1) - 0.5 for size in rate.shape[::-1]]
    # Cells that are proved impossible are left open, and show the hatching behind them.
    ax.patch.set(hatch=_HATCH, edgecolor=GREY)
    outcome = rows.pivot(index=y, columns=x, values="outcome")
    ground = np.where(outcome == PROVED_IMPOSSIBLE, np.nan, outcome == NO_PLAN_FOUND)
    shades = ListedColormap(["white", _NO_PLAN])
    ax.pcolormesh(*edges, ground, cmap=shades, vmin=0, vmax=1, rasterized=True)
    mesh = ax.pcolormesh(*edges, rate.where(rate > 0), norm=norm, cmap="viridis", rasterized=True)
    ax.grid(False)
    name_ticks(ax.xaxis, _distinct_ticks(x, rate.columns))
    name_ticks(ax.yaxis, _distinct_ticks(y, rate.index))
    return mesh


def _distinct_ticks(key: str, values: pd.Index) -> list[str]:
    """Write values with as few digits as tell them apart, and whole numbers in full."""
    for digits in range(3, 7):
        rounded = [value if value % 1 == 0 else float(f"{value:.{digits}g}") for value in values]
        if len(set(rounded)) == len(rounded):
            break
    return [labels.tick(key, value) for value in rounded]
