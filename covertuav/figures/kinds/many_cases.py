"""A number in many cases, as from a sampler, against each key that they set."""

import math

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from covertuav.config.figures import Axis
from covertuav.figures.parts.draw_counts import mark_counts
from covertuav.figures.parts.drawing import (
    MOST_VECTOR_MARKERS,
    Drawing,
    label_figure,
    mark_unserved,
    panel_grid,
)
from covertuav.figures.parts.scales import set_key_axis, set_number_axis
from covertuav.figures.parts.style import Look, line, marker
from covertuav.figures.selection.slicing import case_keys, slice_of
from covertuav.figures.text.naming import Naming

_MOST_PANELS = 6


def draw_cases(summary: xr.Dataset, naming: Naming, keys: list[str], x: Axis, y: Axis) -> Drawing:
    """Draw a marker for each case and scheme, in a panel for each of these keys of the cases."""
    keys = keys[:_MOST_PANELS]
    part = slice_of(summary, naming, {"case": None, "scheme": None}, y.name or "min_rate")
    title = part.title if y.label is None else y.label
    figure, axes = panel_grid(len(keys), 0.66 if len(keys) == 1 else 0.42, title)
    size_pt = float(np.clip(35 / math.sqrt(summary.sizes["case"]), 0.7, 3.5))
    crowded = len(part.table) > MOST_VECTOR_MARKERS
    entries: dict[str, Artist] = {}
    unserved: dict[str, Artist] = {}
    for ax, key in zip(axes, keys, strict=True):
        marks = []
        for scheme, cells in part.table.groupby("scheme", sort=False):
            at, values = naming.schemes.index(scheme), part.values(cells)
            look: Look = line(at) | marker(at) | {"linestyle": ""}
            ax.plot(cells[key], values, **look, ms=size_pt, mew=0.4, rasterized=crowded)
            marks.append(part.marks(cells, cells[key], values, look["color"]))
            entries[naming.tick("scheme", scheme)] = Line2D([], [], **look)
            unserved |= mark_unserved(ax, cells[key], part.missing_reasons(cells), look["color"])
        mark_counts(ax, pd.concat(marks))
        ax.set_xlabel(naming.axis_title(key) if x.label is None else x.label)
        set_key_axis(ax, "x", key, part.table[key].unique(), x)
    set_number_axis(axes[0], y, lowest=part.values(part.table).min())
    more = also_differ([key for key in case_keys(summary) if key not in keys], naming)
    footnote = part.footnote(False, more, part.off_scale_note(y))
    label_figure(figure, [], [], entries | unserved, footnote)
    return Drawing(figure, part.table)


def also_differ(keys: list[str], naming: Naming) -> str:
    """Return the note that the cases differ in these keys, which no axis shows."""
    return f"The cases also differ in {', '.join(map(naming.key_name, keys))}." if keys else ""
