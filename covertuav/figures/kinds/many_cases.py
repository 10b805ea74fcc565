"""A number in many cases, as from a sampler, against each key that they set."""

import math

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from covertuav.config.figures import Axis
from covertuav.figures.parts.drawing import (
    MOST_VECTOR_MARKERS,
    Drawing,
    label_figure,
    mark_unserved,
    panel_grid,
)
from covertuav.figures.parts.scales import set_key_axis, set_number_axis
from covertuav.figures.parts.short_means import mark_short_means
from covertuav.figures.parts.style import Look, line, marker
from covertuav.figures.selection.slicing import case_keys, slice_of
from covertuav.figures.text import labels
from covertuav.figures.text.naming import Naming

_MOST_PANELS = 6


def draw_cases(summary: xr.Dataset, naming: Naming, keys: list[str], x: Axis, y: Axis) -> Drawing:
    """Draw a marker for each case and scheme, in a panel for each of these keys of the cases."""
    keys = keys[:_MOST_PANELS]
    shown = slice_of(summary, naming, {"case": None, "scheme": None}, y.name or "min_rate")
    title = shown.title if y.label is None else y.label
    figure, axes = panel_grid(len(keys), 0.66 if len(keys) == 1 else 0.42, title)
    size_pt = float(np.clip(35 / math.sqrt(summary.sizes["case"]), 0.7, 3.5))
    crowded = len(shown.table) > MOST_VECTOR_MARKERS
    entries: dict[str, Artist] = {}
    unserved: dict[str, Artist] = {}
    for ax, key in zip(axes, keys, strict=True):
        for scheme, cells in shown.table.groupby("scheme", sort=False):
            at, values = naming.schemes.index(scheme), shown.values(cells)
            look: Look = line(at) | marker(at) | {"linestyle": ""}
            ax.plot(cells[key], values, **look, ms=size_pt, mew=0.4, rasterized=crowded)
            mark_short_means(ax, cells[key], values, cells, shown.seeds, look["color"], 5)
            entries[naming.tick("scheme", scheme)] = Line2D([], [], **look)
            unserved |= mark_unserved(ax, cells[key], shown.lacks(cells), look["color"])
        ax.set_xlabel(labels.axis_title(key) if x.label is None else x.label)
        set_key_axis(ax, "x", key, shown.table[key].unique(), x)
    set_number_axis(axes[0], y, lowest=shown.values(shown.table).min())
    left_out = [labels.key_name(key) for key in case_keys(summary) if key not in keys]
    more = f"The cases also differ in {', '.join(left_out)}." if left_out else ""
    footnote = shown.footnote(False, more, shown.off_scale_note(y))
    label_figure(figure, [], [], entries | unserved, footnote)
    return Drawing(figure, shown.table)
