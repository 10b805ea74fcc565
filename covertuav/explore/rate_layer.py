"""One user's rate map, as the background of the map."""

import asyncio
from functools import partial
from typing import Any

import numpy as np
from bokeh.layouts import row
from bokeh.models import LinearColorMapper, Spacer
from bokeh.palettes import interp_palette

from covertuav import Scenario, model
from covertuav.config.quantities import RATE
from covertuav.explore import widgets
from covertuav.explore.background import Background
from covertuav.support.arrays import Floats

#: Pale, so that the path stands out.
_SHADES = ("#ffffff", "#fdf6d8", "#d7ecd0", "#9fd3dc")
_NOT_COVERT = "#dcdfe3"
#: The rate map has fewer pixels where pixels × users × wardens would pass this.
_MOST_TERMS = 2e7


class RateLayer:
    """Covers the part of a plot that is in view. `scale` explains its colours."""

    def __init__(self, plot: Any, view: list[Any], background: Background) -> None:
        self._view, self._background = view, background
        self._scenario: Scenario | None = None
        self._user = 0
        self._image = widgets.source("image", "x", "y", "dw", "dh", name="rate_map")
        shades = LinearColorMapper(interp_palette(_SHADES, 256), low=0, nan_color=_NOT_COVERT)
        self._glyph = plot.image(source=self._image, color_mapper=shades, level="image").glyph
        self._faded = False
        for extent in view:
            for limit in ("start", "end"):
                extent.on_change(
                    limit, lambda attr, old, new: self.show(self._scenario, self._user)
                )
        # Bokeh's colour bar would take as long to redraw as the rest of the map.
        self._highest = widgets.text(name="highest", margin_right="20px")
        self.scale = row(
            widgets.text("Rate with the UAV there: 0"),
            _swatch(f"linear-gradient(to right, {', '.join(_SHADES)})", 70),
            self._highest,
            _swatch(_NOT_COVERT, 14),
            widgets.text("not covert"),
        )

    def fade(self, faded: bool) -> None:
        """Grey the rate map at once, or else let the next one that is drawn have full strength."""
        self._faded = faded
        if faded:
            self._set_faded(True)

    def _set_faded(self, faded: bool) -> None:
        self._glyph.global_alpha = widgets.FADED if faded else 1
        widgets.fade(self._highest, faded)

    def show(self, scenario: Scenario | None, user: int) -> None:
        """Draw a user's rate map, once the path has been drawn."""
        self._scenario, self._user = scenario, user
        across, up = self._view
        low, high = np.array([[across.start, up.start], [across.end, up.end]], float)
        work = partial(asyncio.to_thread, _rates, scenario, user, low, high)
        self._background.submit(work, partial(self._draw, scenario, low, high))

    def _draw(self, scenario: Scenario | None, low: Floats, high: Floats, rates: Floats) -> None:
        image = np.where(rates > 0, rates, np.nan).astype(np.float32)
        values = zip(("image", "x", "y", "dw", "dh"), (image, *low, *(high - low)), strict=True)
        self._image.data = {name: [value] if rates.size else [] for name, value in values}
        self._highest.text = f"{rates.max(initial=0):.3g} {RATE}"
        self._set_faded(self._faded or scenario is not self._scenario)


def _swatch(background: str, width: int) -> Spacer:
    styles = {"background": background, "outline": "1px solid #d9dee4"}
    return Spacer(width=width, height=12, align="center", margin=(0, 2), styles=styles)


def _rates(scenario: Scenario | None, user: int, low: Floats, high: Floats) -> Floats:
    """Return a user's rate at the pixels between two corners, if there is such a user and view."""
    if scenario is None or user >= scenario.n_users or not np.isfinite([low, high]).all():
        return np.empty((0, 0))
    # A disc's worst position costs about as much as this many wardens at known places.
    wardens = scenario.n_users + scenario.n_wardens * (300 if scenario.warden_uncertainty_m else 10)
    side = int(np.clip(np.sqrt(_MOST_TERMS / (scenario.n_users * wardens)), 24, 140))
    centres = low + (np.arange(side)[:, None] + 0.5) / side * (high - low)
    return model.rate_map(scenario, np.stack(np.meshgrid(*centres.T), axis=-1))[..., user]
