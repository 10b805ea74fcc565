"""Writing beside a value how many of its draws have a plan, where not all have."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox, offset_copy
from numpy.typing import ArrayLike

from covertuav.support.arrays import Floats

STAR = "*"
#: The places beside a value, as offsets in points, with the preferred places first.
_BESIDE = ((0, 6), (0, -7), (11, 0), (-11, 0), (11, 7), (-11, 7), (11, -7), (-11, -7))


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
    marks = []
    for row in rows.itertuples():
        text = ax.annotate(row.mark, (row.x, row.y), (0, 0), textcoords="offset points")
        text.set(color=row.colour, size="x-small", ha="center", va="center", path_effects=halo)
        text.set_in_layout(False)
        marks.append(text)
    ax.add_artist(_Placing(ax, marks, values, ((0, 0),) if centred else _BESIDE))


class _Placing(Artist):
    """Moves each mark to the place within the axes where it covers the fewest marks and values.

    This is done just before the marks are drawn, since the size of the axes is known only then.
    """

    def __init__(
        self, ax: Axes, marks: list[Annotation], values: Floats, offsets: ArrayLike
    ) -> None:
        super().__init__()
        self._ax, self._marks, self._values, self._offsets = ax, marks, values, np.array(offsets)

    def draw(self, renderer: RendererBase) -> None:
        frame, point = self._ax.bbox, self._ax.figure.dpi / 72
        values, taken = self._ax.transData.transform(self._values), list[Bbox]()
        for mark in self._marks:
            value = self._ax.transData.transform(mark.xy)
            if not np.isfinite(value).all():
                continue
            half = mark.get_window_extent(renderer).size / 2 + point / 2
            centres = np.clip(value + point * self._offsets, frame.min + half, frame.max - half)
            boxes = [Bbox([centre - half, centre + half]) for centre in centres]
            best = np.argmin(
                [one.count_overlaps(taken) + one.count_contains(values) for one in boxes]
            )
            mark.xyann = tuple((centres[best] - value) / point)
            taken.append(boxes[best])
