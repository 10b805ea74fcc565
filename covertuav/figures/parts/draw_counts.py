"""Writing beside a value how many of its draws have a plan, where not all have."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy

STAR = "*"
#: Offsets in points. Of the marks at one x, the highest goes above its value and the lowest below.
_ABOVE, _BELOW, _BETWEEN = (0, 6), (0, -7), [(11, 0), (-11, 0)]


def mark_counts(ax: Axes, rows: pd.DataFrame, centred: bool = False) -> None:
    """Write each row's `mark` at its `x` and `y`, in its `colour`."""
    rows = rows.dropna(subset=["x", "y"]).reset_index()
    at_x = rows.groupby("x").y
    ranks = at_x.rank(method="first", ascending=False).astype(int) - 1
    rows = rows.assign(place=ranks, last=at_x.transform("size") - 1)[rows.mark != ""]
    halo = [withStroke(linewidth=1.2, foreground="white")]
    if (rows.mark == STAR).any():
        lifted = offset_copy(ax.transData, ax.figure, y=0 if centred else 5, units="points")  # type: ignore[arg-type]
        for shade, stars in rows.groupby("colour"):
            look = {"linestyle": "", "markeredgewidth": 0, "path_effects": halo}
            ax.plot(stars.x, stars.y, marker=STAR, color=shade, transform=lifted, **look)  # type: ignore[arg-type]
        return
    for row in rows.itertuples():
        offset = {row.last: _BELOW, 0: _ABOVE}.get(row.place, _BETWEEN[row.place % 2])
        text = ax.annotate(
            row.mark, (row.x, row.y), (0, 0) if centred else offset, textcoords="offset points"
        )
        text.set(color=row.colour, size="x-small", ha="center", va="center", path_effects=halo)
