"""A figure with its numbers, and the parts that all figures are made of."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import LogLocator

from covertuav.storage.atomic import replacing
from covertuav.summary.table import write_table

#: The mean width of a character, as a share of the font size.
_CHARACTER_WIDTH = 0.46
#: A legend's sample line and the gaps around it are as wide as this many characters.
_HANDLE_CHARACTERS = 9


class StyledFigure(Figure):
    """A figure that keeps the settings it was made with, wherever it is saved or shown."""

    def __init__(self, aspect: float) -> None:
        width = mpl.rcParams["figure.figsize"][0]
        super().__init__(figsize=(width, width * aspect), layout="constrained")
        self._settings: Any = {key: mpl.rcParams[key] for key in mpl.rcParams if key != "backend"}

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Save the figure in its own style."""
        with mpl.rc_context(self._settings):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=150)
        return image.getvalue()


@dataclass(frozen=True)
class Drawing:
    """A figure, and a tidy table of what it plots."""

    figure: Figure
    table: pd.DataFrame

    def save(self, path: Path, table: Path | None = None) -> list[Path]:
        """Write PDF, PNG and CSV files named like `path`. No date goes into them."""
        pdf, png = path.with_suffix(".pdf"), path.with_suffix(".png")
        for image, metadata in [(pdf, {"CreationDate": None}), (png, {})]:
            with replacing(image) as scratch:
                self.figure.savefig(scratch, metadata=metadata)
        write_table(self.table, table := table or path.with_suffix(".csv"))
        return [pdf, png, table]


def panels(rows: int, columns: int, row_aspect: float, **sharing: Any) -> tuple[Figure, np.ndarray]:
    """Return a new figure and its grid of axes. Each row is `row_aspect` figure widths high."""
    figure = StyledFigure(0.15 + rows * row_aspect)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def label_figure(
    figure: Figure,
    axes: Iterable[Axes],
    titles: Sequence[str],
    legend: Mapping[str, Artist] | None = None,
    footnote: str = "",
) -> None:
    """Add the legend, the footnote and the panels' titles, lettered if there are several."""
    for letter, ax, title in zip(cycle(ascii_lowercase), axes, titles):
        ax.set_title(f"({letter}) {title}" if len(titles) > 1 else title)
    add_legend(figure, legend or {})
    if footnote:
        figure.supxlabel(footnote, fontsize="small")


def add_legend(figure: FigureBase, entries: Mapping[str, Artist]) -> None:
    """Put a legend above the panels, in as few rows as fit."""
    if not (entries := {label: handle for label, handle in entries.items() if label}):
        return
    width_pt = 72 * mpl.rcParams["figure.figsize"][0]
    characters = width_pt / (_CHARACTER_WIDTH * mpl.rcParams["legend.fontsize"])
    fitting = max(1, int(characters / (max(map(len, entries)) + _HANDLE_CHARACTERS)))
    columns = math.ceil(len(entries) / math.ceil(len(entries) / fitting))
    figure.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=columns)


def plain_log_ticks(axis: Axis, decades: float) -> None:
    """Label a logarithmic axis as 0.02, 0.05, 0.1. Matplotlib's own labels would need TeX."""
    axis.set_major_locator(LogLocator(subs=(1,) if decades > 3 else (1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def spread(count: int, most: int) -> list[int]:
    """Return at most `most` evenly spaced indices below `count`, the first and last among them."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()
