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
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D

from covertuav.figures.parts.matplotlib_warnings import passing_on_warnings
from covertuav.figures.parts.style import GREY, size_pt
from covertuav.figures.text.labels import shown_length
from covertuav.problem.status import OUTCOMES
from covertuav.storage.atomic import replacing
from covertuav.summary.csv_files import write_table

#: The mean width of a character, as a share of the font size.
CHARACTER_WIDTH = 0.46
#: A legend's sample line and the spaces around it are as wide as this many characters.
_HANDLE_CHARACTERS = 9
#: Fine enough that text measures the same as in a PDF file.
_LAYOUT_DPI = 300
#: Beyond this, the markers in a PDF file become one image.
MOST_VECTOR_MARKERS = 2000
#: Marks the legend that names the series, as against a map's key.
SERIES_LEGEND = "series"
_UNSERVED_MARKERS = dict(zip(OUTCOMES[1:], "xod>v", strict=True))


class StyledFigure(Figure):
    """A figure that keeps the settings it was made with, wherever it is saved or shown."""

    #: If this is set, a column of panels grows until each panel is about so many inches high.
    least_panel_in = 0.0

    def __init__(self, aspect: float) -> None:
        width = mpl.rcParams["figure.figsize"][0]
        super().__init__(figsize=(width, width * aspect), layout="constrained")
        self.settings: Any = {key: mpl.rcParams[key] for key in mpl.rcParams if key != "backend"}

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Save the figure in its own style."""
        with mpl.rc_context(self.settings):
            super().savefig(*args, **kwargs)

    def fix_layout(self) -> None:
        """Lay the figure out for good. Matplotlib would do so for every file, and draw it twice."""
        with mpl.rc_context(self.settings):
            if engine := self.get_layout_engine():
                self.set_dpi(_LAYOUT_DPI)
                engine.execute(self)
            with mpl.rc_context(
                {"figure.autolayout": False, "figure.constrained_layout.use": False}
            ):
                self.set_layout_engine(None)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=150)
        return image.getvalue()


@dataclass(frozen=True)
class Drawing:
    """A figure, and a tidy table of what it plots."""

    figure: StyledFigure
    table: pd.DataFrame

    @passing_on_warnings()
    def save(self, path: Path, table: Path | None = None) -> list[Path]:
        """Write PDF, PNG and CSV files named like `path`. No date goes into them."""
        pdf, png = path.with_suffix(".pdf"), path.with_suffix(".png")
        self.figure.fix_layout()
        for image, metadata in [(pdf, {"CreationDate": None}), (png, {})]:
            with replacing(image) as scratch:
                self.figure.savefig(scratch, metadata=metadata)
        write_table(self.table, table := table or path.with_suffix(".csv"))
        return [pdf, png, table]


def panels(
    rows: int, columns: int, row_aspect: float, **sharing: Any
) -> tuple[StyledFigure, np.ndarray]:
    """Return a new figure and its grid of axes. Each row is `row_aspect` figure widths high."""
    figure = StyledFigure(0.15 + rows * row_aspect)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def panel_grid(count: int, row_aspect: float, y_title: str) -> tuple[StyledFigure, list[Axes]]:
    """Return a new figure and `count` panels that share their y axis, two to a row."""
    figure, axes = panels(math.ceil(count / 2), min(count, 2), row_aspect, sharey=True)
    for ax in axes.flat[count:]:
        ax.remove()
    for ax in axes[:, 0]:
        ax.set_ylabel(y_title)
    return figure, list(axes.flat[:count])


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


def add_legend(figure: FigureBase, entries: Mapping[str, Artist], side: str = "upper") -> None:
    """Put a legend above or below the panels, in as few rows as fit."""
    if not (entries := {label: handle for label, handle in entries.items() if label}):
        return
    width_pt = 72 * mpl.rcParams["figure.figsize"][0]
    characters = width_pt / (CHARACTER_WIDTH * size_pt("legend.fontsize"))
    lengths = [shown_length(label) + _HANDLE_CHARACTERS for label in entries]
    for rows in range(1, len(lengths) + 1):
        columns = math.ceil(len(lengths) / rows)
        if sum(map(max, np.array_split(lengths, columns))) <= characters:
            break
    place: Any = f"outside {side} center"
    legend = figure.legend(list(entries.values()), list(entries), loc=place, ncols=columns)
    legend.set_gid(SERIES_LEGEND if side == "upper" else None)


def mark_unserved(ax: Axes, x: pd.Series, outcome: pd.Series, shade: str) -> dict[str, Artist]:
    """Mark the cells without a value on the frame, where none is read off. Return their keys."""
    entries: dict[str, Artist] = {}
    for name, shape in _UNSERVED_MARKERS.items():
        if len(at := x[outcome == name]):
            look: dict[str, Any] = {"marker": shape, "linestyle": ""}
            edge, many = ax.get_xaxis_transform(), len(at) > MOST_VECTOR_MARKERS
            (marks,) = ax.plot(at, [0] * len(at), color=shade, transform=edge, **look)
            marks.set(rasterized=many, clip_on=False, in_layout=False, zorder=3)
            entries[name.capitalize()] = Line2D([], [], color=GREY, **look)
    return entries


def spread(count: int, most: int) -> list[int]:
    """Return at most `most` evenly spaced indices below `count`, the first and last among them."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()
