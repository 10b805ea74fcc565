"""Writing beside a value how many of its draws have a plan, where not all have."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy

from covertuav.figures.parts.place_names import PlaceNames

STAR = "*"


def mark_counts(ax: Axes, rows: pd.DataFrame, centred: bool = False) -> None:
    """Write each row's `mark` at its `x` and `y`, in its `colour`."""
    rows = rows.dropna(subset=["x", "y"]).sort_values("y", ascending=False, kind="stable")
    values, rows = rows[["x", "y"]].to_numpy(float), rows[rows.mark != ""]
    halo = [withStroke(linewidth=1.2, foreground="white")]
    if (rows.mark == STAR).any():
        lifted = offset_copy(ax.transData, ax.figure, y=0 if centred else 5, units="points")  # type: ignore[arg-type]
        for shade, stars in rows.groupby("colour"):
            look = {"linestyle": "", "markeredgewidth": 0, "path_effects": halo}
            ax.plot(stars.x, stars.y, marker=STAR, color=shade, transform=lifted, **look)  # type: ignore[arg-type]
        return
    spots = rows[["x", "y"]].to_numpy(float)
    marks = PlaceNames(ax, list(rows.mark), spots, values, 0 if centred else 4, may_omit=False)
    for text, shade in zip(marks.texts, rows.colour, strict=True):
        text.set(color=shade, size="x-small", path_effects=halo)
    ax.add_artist(marks)
