"""The rate of many cases, as from a sampler, against each key that they set."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from covertuav.figures import labels
from covertuav.figures.drawing import (
    MOST_VECTOR_MARKERS,
    Drawing,
    label_figure,
    mark_unserved,
    panel_grid,
    scale_for,
)
from covertuav.figures.naming import Naming
from covertuav.figures.short_means import mark_short_means
from covertuav.figures.slicing import numeric_case_keys, slice_of
from covertuav.figures.style import colour, marker

_MOST_PANELS = 6


def draw_cases(summary: xr.Dataset, naming: Naming) -> Drawing:
    """Draw a marker for each case and scheme, in a panel for each numeric key of the cases."""
    every_key = numeric_case_keys(summary)
    keys, left_out = every_key[:_MOST_PANELS], every_key[_MOST_PANELS:]
    shown = slice_of(summary, naming, {"case": None, "scheme": None})
    figure, axes = panel_grid(len(keys), 0.66 if len(keys) == 1 else 0.42, shown.title)
    size_pt = float(np.clip(35 / math.sqrt(summary.sizes["case"]), 0.7, 3.5))
    crowded = len(shown.table) > MOST_VECTOR_MARKERS
    entries: dict[str, Artist] = {}
    unserved: dict[str, Artist] = {}
    for ax, key in zip(axes, keys, strict=True):
        for index, (scheme, cells) in enumerate(shown.table.groupby("scheme", sort=False)):
            look: dict[str, Any] = marker(index) | {"linestyle": "", "color": colour(index)}
            rate = cells.min_rate.where(cells.status == "ok")
            ax.plot(cells[key], rate, **look, ms=size_pt, mew=0.4, rasterized=crowded)
            mark_short_means(ax, cells[key], rate, cells, shown.seeds, colour(index), 5)
            entries[naming.tick("scheme", scheme)] = Line2D([], [], **look)
            unserved |= mark_unserved(ax, cells[key], cells.outcome, colour(index))
        ax.set_xlabel(labels.axis_title(key))
        scale_for(ax, key, shown.table[key].unique())
    more = (
        f"The cases also differ in {', '.join(map(labels.symbol, left_out))}." if left_out else ""
    )
    label_figure(figure, [], [], entries | unserved, shown.footnote(interval=False, more=more))
    return Drawing(figure, shown.table)
