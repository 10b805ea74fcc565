"""The page's small parts. Users' text goes only through these, never as HTML or TeX."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    CustomJS,
    CustomJSHover,
    CustomJSTickFormatter,
    DataRange1d,
    Div,
    FixedTicker,
    Legend,
    LegendItem,
    NoOverlap,
    Slider,
)
from bokeh.models.axes import Axis
from bokeh.plotting import figure

from covertuav.figures.parts.drawing import spread
from covertuav.figures.text import labels

INK, MUTED, ALERT = "#1f2933", "#616e7c", "#b3400a"
#: The opacity of all that belongs to an earlier scenario than the one on the map.
FADED = 0.25
_MOST_TICKS = 60
_LOOK_UP = "return names[Math.round({})] ?? ''"

#: Gives the labels for some values of a key.
Ticks = Callable[[str, Sequence[Any]], list[str]]


def text(words: str = "", name: str | None = None, **styles: str) -> Div:
    """Return a block of plain text. `styles` are CSS properties, with _ for -."""
    css: Any = {key.replace("_", "-"): value for key, value in styles.items()}
    classes = [name] if name else []
    return Div(text=words, render_as_text=True, disable_math=True, styles=css, css_classes=classes)


def fade(part: Any, faded: bool) -> None:
    """Grey a part of the page, or show it at full strength."""
    part.styles = {**part.styles, "opacity": str(FADED if faded else 1)}


def reported_view(plot: figure) -> list[DataRange1d]:
    """Return copies of a plot's x range and y range, which the browser keeps up to date."""
    copies = [DataRange1d(), DataRange1d()]
    for extent, copy in zip((plot.x_range, plot.y_range), copies, strict=True):
        for limit in ("start", "end"):
            extent.js_link(limit, copy, limit)
    return copies


def source(*columns: str, name: str | None = None) -> ColumnDataSource:
    """Return an empty table for glyphs to draw from."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def plot(**options: Any) -> figure:
    """Return an empty plot that fills the room it is given."""
    made = figure(
        **{"tools": "", "toolbar_location": None, "sizing_mode": "stretch_both"} | options
    )
    made.toolbar.logo = None
    # If the server knew the limits, a page that is loaded again would take them for fixed ones.
    made.x_range.syncable = made.y_range.syncable = False
    for grid in made.grid:
        grid.update(grid_line_color=INK, grid_line_alpha=0.07)
    for axis in made.axis:
        axis.update(axis_label_text_font_style="normal", minor_tick_line_color=None)
        axis.update(axis_line_color=MUTED, major_tick_line_color=MUTED, major_tick_in=0)
    return made


def name_ticks(axis: Axis, names: Sequence[str], at: Sequence[float] = (), gap_px: int = 1) -> None:
    """Label the positions `at`, or else 0, 1, 2, ..., of an axis with all the names that fit."""
    at = list(at or range(len(names)))
    axis.ticker = FixedTicker(ticks=[at[each] for each in spread(len(at), _MOST_TICKS)])
    look_up = "return names[at.indexOf(tick)]"
    axis.formatter = CustomJSTickFormatter(args={"names": list(names), "at": at}, code=look_up)
    axis.major_label_policy = NoOverlap(min_distance=gap_px)


def legend(plot: figure, entries: Sequence[tuple[str, str, str]]) -> list[LegendItem]:
    """Add a legend of labels, markers and colours. Bokeh takes its samples from unseen markers."""
    items = [
        LegendItem(
            label={"value": label},
            renderers=[plot.scatter([np.nan], [np.nan], marker=marker, color=shade)],
        )
        for label, marker, shade in entries
    ]
    box = Legend(items=items, orientation="horizontal", border_line_color=None)
    box.update(location="center", padding=0, margin=2, spacing=10, label_text_font_size="12px")
    plot.add_layout(box, "below")
    return items


def hover_names(names: Sequence[str]) -> CustomJSHover:
    """Return a tooltip's formatter that turns a position into its name."""
    return CustomJSHover(args={"names": list(names)}, code=_LOOK_UP.format("value"))


def hover_number() -> CustomJSHover:
    """Return a tooltip's formatter that gives five digits of a number, and a dash for none."""
    return CustomJSHover(code="return Number.isFinite(value) ? value.toPrecision(5) : '–'")


class KeySlider:
    """A slider over some values of a key. `moved` is called only when the reader moves it."""

    def __init__(
        self, key: str, moved: Callable[[], None], title: str, ticks: Ticks = labels.ticks
    ) -> None:
        self.key, self._quiet, self._ticks = key, False, ticks
        self._values: list[Any] = []
        self.widget = Slider(title=title, start=0, end=1, value=0, step=1)
        self.widget.update(sizing_mode="stretch_width", margin=(2, 12), css_classes=[key])
        self.widget.on_change("value", lambda attr, old, new: None if self._quiet else moved())
        # If new values leave the handle where it is, Bokeh would keep the old label and tooltip.
        self.widget.js_on_change("format", CustomJS(code="cb_obj.properties.value.change.emit()"))

    @property
    def index(self) -> int:
        """The position of the handle."""
        return int(self.widget.value)

    def offer(self, values: Sequence[Any], index: int, resend: bool = False) -> None:
        """Set the values to choose from, and put the handle on one of them.

        Bokeh sends only what has changed on the server. `resend` sends the position in any case.
        """
        self._quiet = True
        if list(values) != self._values:
            self._values, names = list(values), {"names": self._ticks(self.key, values)}
            self.widget.format = CustomJSTickFormatter(args=names, code=_LOOK_UP.format("tick"))
        self.widget.update(end=max(len(values) - 1, 1), value=index)
        if resend:
            self.widget.trigger("value", index, index)
        self._quiet = False
