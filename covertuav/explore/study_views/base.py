"""What all plots of a study's cells share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from bokeh import models

from covertuav.explore import widgets
from covertuav.figures.parts.scales import is_geometric
from covertuav.figures.text.naming import Naming
from covertuav.summary.cell_values import cell_values

#: Takes the picked cell's position along some dimensions, as keywords.
Choose = Callable[..., None]
RING = {"fill_color": None, "line_color": "#e12d39", "line_width": 2.5}
#: Why a cell that has a plan may still have no value.
ONE_DRAW, NO_VALUE = "only one draw", "no value"


class View(ABC):
    """A plot of one variable over some dimensions of a summary.

    Attributes:
        dimensions: The dimensions that it shows whole, that of the x axis first.
        notes: What the marks beside its values mean.
    """

    plot: Any

    def __init__(
        self, summary: xr.Dataset, naming: Naming, keys: list[str], metric: str, choose: Choose
    ) -> None:
        self._summary, self._metric, self._choose = summary, metric, choose
        # A key is a dimension itself, or varies along one, as those of the cases do.
        self.dimensions = list(dict.fromkeys(str(summary[key].dims[0]) for key in keys))
        self._cells = models.ColumnDataSource(name="cells")
        self._ring = widgets.source("x", "y", name="ring")
        self._naming, shown = naming, cell_values(summary, metric, each_draw=True)
        self._title = naming.number_title(metric, summary)
        self.notes = " ".join(shown.notes(partial(naming.tick, "scheme")))
        cells = shown.cells[["value", "outcome", "mark"]]
        is_explained = cells.value.notnull() | (cells.outcome != "ok")
        why = ONE_DRAW if shown.number.statistic in ("low", "high") else NO_VALUE
        cells["outcome"] = cells.outcome.where(is_explained, why)
        # A statistic is the same at every seed.
        self._shown = cells.broadcast_like(summary.min_rate)
        self._counts = widgets.source("x", "y", "text", name="counts")
        self._count_labels = models.LabelSet(source=self._counts, y_offset=5, text_align="center")
        self._count_labels.update(text_font_size="11px", background_fill_color="white")

    @abstractmethod
    def _fill(self, value: np.ndarray, ended: np.ndarray) -> None:
        """Draw the cells' values and outcomes. The x axis is the arrays' last."""

    @abstractmethod
    def _position(self, cell: dict[str, int]) -> tuple[float, float]:
        """Return where a cell is drawn."""

    def ring(self, cell: dict[str, int] | None) -> None:
        """Ring one cell, or none."""
        spots = [self._position(cell)] if cell else []
        self._ring.data = {"x": [x for x, _ in spots], "y": [y for _, y in spots]}

    def show(self, held: dict[str, int]) -> None:
        """Show the cells at these positions along the other dimensions, and mark their values."""
        part = self._shown.isel(held).transpose(*self.dimensions[::-1])
        self._fill(part.value.values, part.outcome.values)
        marks = [
            (
                *self._position(dict(zip(self.dimensions[::-1], at, strict=True))),
                part.mark.values[*at],
            )
            for at in np.argwhere(part.mark.values != "").tolist()
        ]
        self._counts.data = {
            name: [mark[column] for mark in marks] for column, name in enumerate(self._counts.data)
        }
        if self._count_labels not in self.plot.center:
            self.plot.add_layout(self._count_labels)

    def _names(self, key: str) -> list[str]:
        return self._naming.ticks(key, self._summary[key].values.tolist())

    def _axis_type(self, key: str) -> str:
        values = self._summary[key].values
        return "log" if values.dtype.kind in "if" and is_geometric(key, values) else "linear"

    def _lay_out(self, axis: Any, key: str) -> np.ndarray:
        """Label an axis for a key, and return where on it each of the key's values lies."""
        values, axis.axis_label = self._summary[key].values, self._naming.axis_title(key)
        if values.dtype.kind in "if":
            # Bokeh's own ticks would crowd a short logarithmic axis, and divide whole numbers.
            if self._axis_type(key) == "log" or values.dtype.kind == "i":
                ticks = np.unique(values).tolist()
                widgets.name_ticks(axis, self._naming.ticks(key, ticks), ticks, gap_px=8)
            return values
        distinct = list(dict.fromkeys(values.tolist()))
        widgets.name_ticks(axis, self._naming.ticks(key, distinct))
        return np.array([distinct.index(value) for value in values.tolist()])

    def _pick_by_tap(self, dots: Any, cell_of_row: Callable[[int], dict[str, int]]) -> None:
        def tapped(attr: str, old: list[int], rows: list[int]) -> None:
            if rows:
                self._cells.selected.indices = []
                self._choose(**cell_of_row(max(rows)))  # The last is drawn on top.

        dots.nonselection_glyph = None
        self.plot.add_tools(models.TapTool(renderers=[dots], mode="replace"))
        self._cells.selected.on_change("indices", tapped)
