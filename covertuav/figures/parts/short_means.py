"""Marking the means that leave out some draws. Such a mean may flatter its scheme."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy
from numpy.typing import ArrayLike

from covertuav.figures.text.naming import Naming

#: If a series has more marked means than this, each gets a star, because counts would hide it.
_MOST_COUNTS = 40


def is_short(rows: pd.DataFrame, seeds: int) -> pd.Series:
    """Tell which rows of a figure's table are means that leave out some of the draws."""
    return rows.draws.between(1, seeds - 1) if seeds else pd.Series(False, rows.index)


def mark_short_means(
    ax: Axes, x: ArrayLike, y: ArrayLike, rows: pd.DataFrame, seeds: int, shade: str, lift_pt: float
) -> None:
    """Write the number of draws in each such mean, `lift_pt` points above it."""
    marked = rows.assign(at_x=x, at_y=y)[is_short(rows, seeds)]
    lifted = offset_copy(ax.transData, ax.figure, y=lift_pt, units="points")  # type: ignore[arg-type]
    halo = [withStroke(linewidth=1.2, foreground="white")]
    if len(marked) > _MOST_COUNTS:
        look = {"marker": "*", "linestyle": "", "markeredgewidth": 0, "path_effects": halo}
        ax.plot(marked.at_x, marked.at_y, color=shade, transform=lifted, **look)  # type: ignore[arg-type]
        return
    for row in marked.dropna(subset=["at_x", "at_y"]).itertuples():
        text = ax.text(row.at_x, row.at_y, f"n = {row.draws}", color=shade, transform=lifted)
        text.set(size="x-small", ha="center", va="center", path_effects=halo)


def short_means_note(table: pd.DataFrame, seeds: int, naming: Naming, others: str) -> str:
    """Return the footnote for the marks. `others` says what became of the other draws."""
    if not (short := is_short(table, seeds)).any():
        return ""
    counts = dict.fromkeys(map(str, [table.draws[short].min(), table.draws[short].max()]))
    whose = " or ".join(naming.tick("scheme", one) for one in table.scheme[short].unique())
    return f"A marked mean of {whose} has only n = {' to '.join(counts)}; the others {others}."
