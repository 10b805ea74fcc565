"""Names beside the markers of a map, each on a side where it covers nothing."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase

from covertuav.support.arrays import Floats

#: Above, below, right, left, and then the corners. The first of equally good sides is taken.
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


class PlaceNames(Artist):
    """Arranges the names at every drawing, because only then is the map's scale known.

    Names keep off each other, off the markers and inside the frame, or are left out. Among the
    free sides, a name takes the one that the paths cross least. Unless they `may_cross` it, a side
    with a path is not free. If `may_omit` is false, every name is shown, and moved inside the
    frame. Without a marker, a name is centred on its spot.
    """

    zorder = 0  # Before the names are drawn.

    def __init__(
        self,
        ax: Axes,
        names: Sequence[str],
        spots: Floats,
        paths: Floats,
        marker_pt: float,
        may_cross: bool = True,
        may_omit: bool = True,
    ) -> None:
        super().__init__()
        self._ax, self._spots, self._paths, self._marker_pt = ax, spots, paths, marker_pt
        self._may_cross, self._may_omit = may_cross, may_omit
        size = "small" if len(names) <= 12 else "xx-small"
        self.texts = [
            ax.annotate(name, (x, y), (0, 0), textcoords="offset points", size=size)
            for name, (x, y) in zip(names, spots, strict=True)
        ]
        for artist in [self, *self.texts]:
            artist.set_in_layout(False)
        for text in self.texts:
            text.set(ha="center", va="center", zorder=4)

    def draw(self, renderer: RendererBase) -> None:
        """Move the names. Lengths here are in points."""
        per_point = renderer.points_to_pixels(1.0)
        spots = self._ax.transData.transform(self._spots) / per_point
        paths = self._ax.transData.transform(self._paths) / per_point
        low, high = self._ax.bbox.get_points() / per_point
        # The boxes that are taken, as centres and half sizes.
        centres, halves = spots, np.full(spots.shape, self._marker_pt / 2)
        for text, spot in zip(self.texts, spots, strict=True):
            text.set_visible(True)
            half = np.array(text.get_window_extent(renderer).size) / per_point / 2
            offsets = _SIDES * (half + self._marker_pt / 2 + 0.8 if self._marker_pt else 0)
            if not self._may_omit:
                offsets = np.vstack([offsets, 2 * offsets])  # Near the frame, few sides are free.
                offsets = np.clip(spot + offsets, low + half + 0.5, high - half - 0.5) - spot
            tried = (spot + offsets)[:, None]
            overlaps = (abs(tried - centres) < half + halves).all(axis=2)
            blocked, covered_names = overlaps.any(axis=1), overlaps[:, len(spots) :].sum(axis=1)
            blocked |= ((tried - half < low) | (tried + half > high)).any(axis=(1, 2))
            crossings = (abs(tried - paths) < half + 1).all(axis=2).sum(axis=1)
            blocked |= (crossings > 0) & (not self._may_cross)
            side = np.lexsort((crossings, covered_names, blocked))[0]
            text.set(position=offsets[side], visible=not (blocked[side] and self._may_omit))
            if text.get_visible():
                centres, halves = np.vstack([centres, tried[side]]), np.vstack([halves, half + 0.5])
