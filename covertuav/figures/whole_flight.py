"""The price of covertness over a whole flight: the rate against a warden's error, along ε."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from covertuav.figures.drawing import Drawing, label_figure, panels
from covertuav.figures.naming import Naming
from covertuav.figures.path_marks import along_path
from covertuav.figures.place_names import PlaceNames
from covertuav.figures.short_means import mark_short_means
from covertuav.figures.slicing import category_axes, numeric_axes, slice_of
from covertuav.figures.style import colour, line, marker

_ERROR = "flight_detection_error"
_MOST_CURVES = 6


def draw_whole_flight(summary: xr.Dataset, naming: Naming) -> Drawing:
    """Draw a curve for each scheme and for some values of one other key, and mark ε along it."""
    others = [key for key in (*category_axes(summary), *numeric_axes(summary)) if key != "epsilon"]
    room = _MOST_CURVES // summary.sizes["scheme"]
    family = dict.fromkeys(others[:1] if room > 1 else [], room)
    shown = slice_of(summary, naming, {"epsilon": None, "scheme": None, **family}, least=[_ERROR])
    served, keys = shown.table[shown.table.status == "ok"], ["scheme", *family]
    curves = [curve for _, curve in served.groupby(keys, sort=False)]

    figure, axes = panels(1, 1, 0.62)
    ax = axes[0, 0]
    entries: dict[str, Artist] = {}
    for index, curve in enumerate(curves):
        name = shown.label(curve.iloc[0], keys)
        entries[name] = ax.plot(curve[_ERROR], curve.min_rate, **line(index), **marker(index))[0]
        mark_short_means(ax, curve[_ERROR], curve.min_rate, curve, shown.seeds, colour(index), -6)
    ax.set(xlabel="Detection error over the whole flight (1 is guessing)", ylabel=shown.title)
    ax.margins(y=0.12)
    ax.set(xlim=(-0.04, 1.04), ylim=(0, None))
    if curves:
        _name_epsilons(ax, curves)

    notes = ["The error is that of the worst seed with a plan."] if shown.seeds > 1 else []
    if unserved := len(shown.table) - len(served):
        notes.append(f"{unserved} of {len(shown.table)} points have no rate, and are left out.")
    footnote = shown.footnote(interval=False, more=" ".join(notes))
    label_figure(figure, [], [], entries, footnote)
    return Drawing(figure, shown.table)


def _name_epsilons(ax: Axes, curves: list[pd.DataFrame]) -> None:
    """Write its ε beside each marker that has room, off the lines."""
    markers = [curve[[_ERROR, "min_rate"]].to_numpy() for curve in curves]
    lines = np.vstack([along_path(each, np.linspace(0, 1, 600)) for each in markers])
    names = [f"ε = {epsilon:.2g}" for curve in curves for epsilon in curve.epsilon]
    ax.add_artist(PlaceNames(ax, names, np.vstack(markers), lines, marker_pt=4))
