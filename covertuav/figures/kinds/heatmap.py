"""A number of a study over two numeric keys."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection, QuadMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from covertuav.config.figures import Axis, FigureSection
from covertuav.figures.parts.draw_counts import mark_counts
from covertuav.figures.parts.drawing import MOST_VECTOR_MARKERS, Drawing, label_figure, panel_grid
from covertuav.figures.parts.named_ticks import name_ticks
from covertuav.figures.parts.scales import plain_log_ticks, scale_of, set_key_axis
from covertuav.figures.parts.style import GREY
from covertuav.figures.selection.slicing import (
    Slice,
    category_axes,
    drawn_schemes,
    numeric_axes,
    slice_of,
)
from covertuav.figures.text import labels
from covertuav.figures.text.naming import Naming
from covertuav.problem.status import (
    BASELINE_FAILED,
    NO_BASELINE_PLAN,
    NO_PLAN_FOUND,
    PROVED_IMPOSSIBLE,
)
from covertuav.support.arrays import Floats

_MOST_PANELS = 6
_LONGEST_TITLE = 20
#: The colour and hatching of a cell without a value.
_WITHOUT_VALUE = {
    PROVED_IMPOSSIBLE: ("white", "xxxxxx"),
    NO_PLAN_FOUND: ("#d0d0d0", ""),
    NO_BASELINE_PLAN: ("#d0d0d0", "//////"),
    BASELINE_FAILED: ("white", "......"),
    "failed": ("white", ""),
}
#: How a colour bar shows that values lie below its lower limit, or above its upper one.
_EXTENDED = {(0, 0): "neither", (1, 0): "min", (0, 1): "max", (1, 1): "both"}


def draw_heatmap(summary: xr.Dataset, naming: Naming, section: FigureSection) -> Drawing:
    """Draw a number over two keys, by default those with the most values, a panel a scheme."""
    across, up, colour = section.heatmap_axes()
    summary = drawn_schemes(summary, number := colour.name or "min_rate")
    free = iter(key for key in numeric_axes(summary) if key not in (across.name, up.name))
    x, y = across.name or next(free), up.name or next(free)
    rest, room = [*category_axes(summary), *free], _MOST_PANELS // summary.sizes["scheme"]
    further = dict.fromkeys(rest[:1] if room > 1 else [], room)
    most = {x: None, y: None, "scheme": None, **further}
    part = slice_of(summary, naming, most, number)
    table, keys = part.table, [*further, "scheme"]
    titled = [key for key in keys if table[key].nunique() > 1] or ["scheme"]

    groups = [rows for _, rows in table.groupby(keys, sort=False)]
    alone, y_title = len(groups) == 1, naming.axis_title(y) if up.label is None else up.label
    figure, axes = panel_grid(len(groups), 0.62 if alone else 0.4, y_title)
    values = part.values(table).dropna()
    norm = _norm(values, colour)
    for ax, group in zip(axes, groups, strict=True):
        mesh = _cells(ax, part, group, across._replace(name=x), up._replace(name=y), norm)
    for ax in axes[-2:]:
        ax.set_xlabel(naming.axis_title(x) if across.label is None else across.label)
    extend = _EXTENDED[(values < norm.vmin).any(), (values > norm.vmax).any()]
    title = part.title if colour.label is None else colour.label
    bar = figure.colorbar(mesh, ax=axes, label=title, aspect=25, pad=0.02, extend=extend)
    if colour.scale == "log":
        plain_log_ticks(bar.ax.yaxis)

    legend: dict[str, Artist] = {
        name.capitalize(): Patch(facecolor=shade, edgecolor=GREY, hatch=hatch, linewidth=0.4)
        for name, (shade, hatch) in _WITHOUT_VALUE.items()
        if name in part.missing_reasons(table).values
    }
    titles = [part.label(group.iloc[0], titled) for group in groups]
    if not alone and max(map(labels.shown_length, titles)) > _LONGEST_TITLE:
        titles = [",\n".join(part.label(one.iloc[0], [key]) for key in titled) for one in groups]
    label_figure(figure, axes, titles, legend, part.footnote(False, part.off_scale_note(colour)))
    return Drawing(figure, table)


def _norm(values: pd.Series, chosen: Axis) -> Normalize:
    values = values[values > 0] if chosen.scale == "log" else values
    low, high = chosen.limits or (None, None)
    low = low if low is not None else min(values.min() if values.size else 0.1, high or np.inf)
    high = high if high is not None else max(values.max() if values.size else 1, low)
    return (LogNorm if chosen.scale == "log" else Normalize)(low, high)


def _cells(
    ax: Axes, part: Slice, rows: pd.DataFrame, x: Axis, y: Axis, norm: Normalize
) -> QuadMesh:
    rows = rows.assign(drawn=part.values(rows), missing_reason=part.missing_reasons(rows))
    drawn, missing_reason = (
        rows.pivot(index=y.name, columns=x.name, values=one) for one in ("drawn", "missing_reason")
    )
    (x_edges, x_at), (y_edges, y_at) = (
        _lay_out(ax, which, chosen, rows[chosen.name]) for which, chosen in [("x", x), ("y", y)]
    )
    for name, (shade, hatch) in _WITHOUT_VALUE.items():
        boxes = [
            Bbox([(x_edges[i], y_edges[j]), (x_edges[i + 1], y_edges[j + 1])]).corners()[
                [0, 1, 3, 2]
            ]
            for j, i in np.argwhere(missing_reason == name)
        ]
        if boxes:
            look: dict[str, Any] = {"fc": shade, "ec": GREY, "lw": 0, "hatch": hatch}
            ax.add_collection(
                PolyCollection(boxes, rasterized=len(boxes) > MOST_VECTOR_MARKERS, **look)
            )
    mesh = ax.pcolormesh(x_edges, y_edges, drawn, norm=norm, rasterized=True)
    ax.grid(False)
    mark_counts(ax, part.marks(rows, x_at, y_at, "black"), centred=True)
    return mesh


def _lay_out(ax: Axes, which: str, chosen: Axis, column: pd.Series) -> tuple[Floats, Floats]:
    """Return the edges of the cells along an axis, and where on it each row of the table lies.

    Round values get equal cells with their own labels. Others lie on a true scale with round ticks.
    """
    key, (index, values) = str(chosen.name), pd.factorize(column.to_numpy(), sort=True)
    are_round = all(value % 1 == 0 or value == float(f"{value:.2g}") for value in values)
    if are_round and not (chosen.scale or chosen.limits):
        name_ticks(getattr(ax, f"{which}axis"), labels.ticks(key, values.tolist()))
        return np.arange(-0.5, len(values), dtype=float), index
    set_key_axis(ax, which, key, values, chosen)
    is_log = scale_of(key, values, chosen) == "log"
    centres = np.pad(np.log(values) if is_log else values, 1, "reflect", reflect_type="odd")
    edges = (centres[:-1] + centres[1:]) / 2
    return np.exp(edges) if is_log else edges, column.to_numpy()
