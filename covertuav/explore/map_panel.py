"""The map: places to drag, and the plan's path over the chosen user's rate map."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from bokeh.document import Document
from bokeh.layouts import row
from bokeh.models import PanTool, ResetTool, WheelZoomTool

from covertuav import Scenario, scenario_of
from covertuav.explore import widgets
from covertuav.explore.background import Background
from covertuav.explore.place_editor import PlaceEditor
from covertuav.explore.rate_layer import RateLayer
from covertuav.explore.state import Edit
from covertuav.figures.parts.path_marks import arrowheads, links
from covertuav.figures.parts.style import sender_colour
from covertuav.problem.plan import SILENT, turns


class MapPanel:
    """Draws a plan, and calls `edited` when the reader changes the places."""

    def __init__(
        self, document: Document, edited: Callable[[Edit], None], background: Background
    ) -> None:
        self._scenario: Scenario | None = None
        self._lines = widgets.source("xs", "ys", "colour", "width", name="path")
        self._barbs = widgets.source("x", "y", "angle")
        self.plot = plot = widgets.plot(match_aspect=True, toolbar_location="right")
        plot.min_border_left = 66  # Room for any tick labels.
        plot.xaxis.axis_label, plot.yaxis.axis_label = "x (m)", "y (m)"
        plot.add_tools(PanTool(), zoom := WheelZoomTool(), ResetTool())
        plot.toolbar.update(active_scroll=zoom, active_drag=None)

        view = widgets.reported_view(plot)
        self.rates = RateLayer(plot, view, background)
        lines = plot.multi_line(
            source=self._lines, color="colour", line_width="width", line_join="round"
        )
        barbs = plot.ray(source=self._barbs, angle="angle", length=10, length_units="screen")
        barbs.glyph.update(line_color=widgets.INK, line_width=1.8, line_cap="round")
        self._glyphs = lines.glyph, barbs.glyph
        lines.name = "path_lines"
        self.editor = editor = PlaceEditor(document, plot, view, edited)
        editor.user.on_change("value", lambda attr, old, new: self._show_rates())
        chooser = widgets.text("Rate map of", margin_left="auto", align_self="center")
        self.tools = row(*editor.buttons, chooser, editor.user, sizing_mode="stretch_width")

    def fade(self, faded: bool) -> None:
        """Grey the path and the rate map, or show them at full strength."""
        for glyph in self._glyphs:
            glyph.line_alpha = widgets.FADED if faded else 1
        self.rates.fade(faded)

    def show(self, point: xr.Dataset | None) -> None:
        """Draw a point's path in its senders' colours, over its scenario's rate map; or nothing.

        A path that does not serve every user is a thin grey line.
        """
        lines, arrows = [], np.empty((0, 3))
        if point is not None and point.attrs["status"] != "ok":
            lines = [(point.position.values, SILENT, 1.0)]
        elif point is not None:
            position = point.position.values
            lines += [(line, user, 0.8) for user, line in zip(*links(point), strict=True)]
            lines += [
                (position[first : stop + 1], user, 3)
                for user, first, stop in turns(point.scheduled_user.values)
            ]
            arrows = arrowheads(point)
        # An arrowhead is two barbs that point backwards.
        x, y, heading = np.repeat(arrows, 2, axis=0).T
        angle = heading + np.pi + np.tile([-0.5, 0.5], len(arrows))
        self._barbs.data = {"x": x, "y": y, "angle": angle}
        self._lines.data = {
            "xs": [line[:, 0].tolist() for line, _, _ in lines],
            "ys": [line[:, 1].tolist() for line, _, _ in lines],
            "colour": [sender_colour(user) for _, user, _ in lines],
            "width": [width for _, _, width in lines],
        }
        self._scenario = None if point is None else scenario_of(point)
        self._show_rates()

    def _show_rates(self) -> None:
        self.rates.show(self._scenario, int(self.editor.user.value))
