"""The price of covertness over a whole flight: the rate against a warden's error, along ε."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from covertuav.config.cases import KEYS
from covertuav.config.figures import FigureSection
from covertuav.figures.parts.curve_looks import CurveLooks
from covertuav.figures.parts.draw_counts import mark_counts
from covertuav.figures.parts.drawing import Drawing, label_figure, panels
from covertuav.figures.parts.path_marks import along_path
from covertuav.figures.parts.place_names import PlaceNames
from covertuav.figures.selection.slicing import category_axes, numeric_axes, slice_of
from covertuav.figures.text.naming import Naming

_ERROR = "flight_detection_error"
_MOST_CURVES = 6


def draw_whole_flight(summary: xr.Dataset, naming: Naming, section: FigureSection) -> Drawing:
    """Draw a curve for each scheme and for some values of one other key, and mark ε along it."""
    others = [key for key in (*category_axes(summary), *numeric_axes(summary)) if key != "epsilon"]
    room = _MOST_CURVES // summary.sizes["scheme"]
    family = dict.fromkeys(others[:1] if room > 1 else [], room)
    part = slice_of(summary, naming, {"epsilon": None, "scheme": None, **family}, least=[_ERROR])
    served = part.table[part.table.status == "ok"]
    curves = [curve for _, curve in served.groupby(["scheme", *family], sort=False)]
    families = list(dict.fromkeys(part.label(curve.iloc[0], family) for curve in curves))
    schemes = {naming.tick("scheme", one): naming.schemes.index(one) for one in served.scheme}
    looks = CurveLooks(families, schemes, len(naming.schemes), joined=True)

    figure, axes = panels(1, 1, 0.62)
    ax = axes[0, 0]
    entries: dict[str, Artist] = {}
    marks = []
    for curve in curves:
        first = curve.iloc[0]
        look = looks.of_curve(part.label(first, family), naming.tick("scheme", first.scheme))
        name = part.label(first, ["scheme", *family])
        entries[name] = ax.plot(curve[_ERROR], curve.min_rate, **look)[0]
        marks.append(part.marks(curve, curve[_ERROR], curve.min_rate, look["color"]))
    ax.set(xlabel="Detection error over the whole flight (1 is guessing)", ylabel=part.title)
    ax.margins(y=0.12)
    ax.set(xlim=(-0.04, 1.04), ylim=(0, None))
    if curves:
        mark_counts(ax, pd.concat(marks))
        _name_epsilons(ax, curves, naming.key_name("epsilon"))

    switches = [
        key.states[1] for name, key in KEYS.items() if key.states and summary.attrs.get(name)
    ]
    notes = [f"With {' and '.join(switches)}."] if switches else []
    if len(curves) > 1:
        name = naming.key_name("epsilon")
        notes.append(
            f"{name} rises from right to left on every curve, and is given on the highest."
        )
    if part.shown.seeds > 1:
        notes.append("The error is that of the worst seed with a plan.")
    if unserved := len(part.table) - len(served):
        notes.append(f"{unserved} of {len(part.table)} points have no rate, and are left out.")
    label_figure(figure, [], [], entries, part.footnote(False, *notes))
    return Drawing(figure, part.table)


def _name_epsilons(ax: Axes, curves: list[pd.DataFrame], name: str) -> None:
    """Write its ε beside each marker of the highest curve, where that crosses no line."""

    def markers(curve: pd.DataFrame) -> np.ndarray:
        return curve[[_ERROR, "min_rate"]].to_numpy()

    def area_below(curve: pd.DataFrame) -> float:
        error, rate = markers(curve.sort_values(_ERROR)).T
        return np.interp(np.linspace(0, 1), error, rate, right=0).sum()

    lines = np.vstack([along_path(markers(curve), np.linspace(0, 1, 600)) for curve in curves])
    highest = max(curves, key=area_below)
    names = [f"{name} = {epsilon:.2g}" for epsilon in highest.epsilon]
    ax.add_artist(PlaceNames(ax, names, markers(highest), lines, marker_pt=4, may_cross=False))
