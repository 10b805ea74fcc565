"""Writing beside a value how many of its draws have a plan, where not all have."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy

from covertuav.figures.parts.place_names import PlaceNames
from covertuav.figures.parts.style import Look
from covertuav.summary.cell_values import DAGGER

STAR = "*"
#: What stands for the marks where there are too many of them to write. A dagger is so thin that it
#: needs an edge and a larger size.
_MARKERS: dict[str, Look] = {
    STAR: {"marker": "*", "markeredgewidth": 0},
    DAGGER: {"marker": r"$\dagger$", "markeredgewidth": 0.4, "markersize": 5.5},
}


def mark_counts(ax: Axes, rows: pd.DataFrame, centred: bool = False) -> None:
    """Write each row's `mark` at its `x` and `y`, in its `colour`."""
    rows = rows.dropna(subset=["x", "y"]).sort_values("y", ascending=False, kind="stable")
    values, rows = rows[["x", "y"]].to_numpy(float), rows[rows.mark != ""]
    halo = [withStroke(linewidth=1.2, foreground="white")]
    if rows.mark.isin(_MARKERS).any():
        lifted = offset_copy(ax.transData, ax.figure, y=0 if centred else 5, units="points")  # type: ignore[arg-type]
        for (shade, sign), marked in rows.groupby(["colour", "mark"]):
            look: Look = {"linestyle": "", "path_effects": halo, "transform": lifted}
            ax.plot(marked.x, marked.y, color=shade, **look, **_MARKERS[sign])
        return
    spots = rows[["x", "y"]].to_numpy(float)
    marks = PlaceNames(ax, list(rows.mark), spots, values, 0 if centred else 4, may_omit=False)
    for text, shade in zip(marks.texts, rows.colour, strict=True):
        text.set(color=shade, size="x-small", path_effects=halo)
    ax.add_artist(marks)
