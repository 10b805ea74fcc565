"""A map of a site: its users, wardens and end points, and the paths flown over them."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Circle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from covertuav.figures.parts.path_marks import along_path, arrowheads, links
from covertuav.figures.parts.place_names import PlaceNames
from covertuav.figures.parts.style import GREY, WARDEN, Look, sender_colour
from covertuav.figures.selection.comparison import PLACES
from covertuav.figures.text import labels
from covertuav.problem.plan import turns
from covertuav.summary.measures import hovers
from covertuav.support.arrays import Floats

_FEW_USERS = 12
_MOST_NAMES = 120
_ARROWHEAD = MarkerStyle(Path([(1, 0), (-1, 0.7), (-0.5, 0), (-1, -0.7), (1, 0)], closed=True))
_LINK: dict[str, Any] = {"linewidth": 0.4, "alpha": 0.6, "zorder": 1.4}


def draw_map(
    ax: Axes, points: Sequence[xr.Dataset], looks: Sequence[Look] | None
) -> dict[str, Artist]:
    """Draw plans for one site, and return the legend entries that explain the markers.

    Args:
        ax: Where to draw.
        points: The plans.
        looks: The line of each. None colours a path, and each user, by who sends.
    """
    site, by_sender = points[0], looks is None
    marker_pt = 5 if site.sizes["user"] <= _FEW_USERS else 3
    radii_m = {point.attrs["warden_uncertainty_m"] for point in points}
    entries, spots, names = _places(ax, site, marker_pt, by_sender)
    entries |= _discs(ax, site, radii_m)
    for point, look in zip_longest(points, looks or ()):
        entries |= _path(ax, point, look, marker_pt)
    if len(names) <= _MOST_NAMES:
        shares = np.linspace(0, 1, 600)
        paths = np.vstack([along_path(point.position.values, shares) for point in points])
        ax.add_artist(PlaceNames(ax, names, spots, paths, marker_pt))

    # Room for the names goes into the data limits, because an equal aspect may shrink margins.
    extent_m = np.ptp(spots, axis=0).max() if len(spots) > 1 else site.attrs["altitude_m"]
    room_m = 0.02 * marker_pt * extent_m
    ax.update_datalim([spots.min(axis=0) - room_m, spots.max(axis=0) + room_m])
    ax.margins(0.01)
    ax.set_aspect("equal", adjustable="datalim")
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.set(xlabel="x (m)", ylabel="y (m)")
    return entries


def map_aspect(point: xr.Dataset) -> float:
    """Return the height, in figure widths, that a map of this site fills best."""
    spots = np.vstack([point[name].values for name in PLACES if name in point])
    wide_m, high_m = np.ptp(spots, axis=0) + 0.2 * point.attrs["altitude_m"]
    return float(np.clip(0.05 + 0.85 * high_m / wide_m, 0.5, 0.9))


def _places(
    ax: Axes, site: xr.Dataset, marker_pt: float, by_sender: bool
) -> tuple[dict[str, Artist], Floats, list[str]]:
    """Draw the places. Return their legend entries, and all positions with their names."""
    users = site.user_position.values
    fill = list(map(sender_colour, range(len(users)))) if by_sender else "white"
    x_m, y_m = users.T
    ax.scatter(x_m, y_m, s=marker_pt**2, c=fill, edgecolors="black", linewidths=0.5, zorder=3)
    user = Line2D([], [], linestyle="", marker="o", color="black", markerfacecolor="white")
    entries: dict[str, Artist] = {"User (× weight)" if "user_weight" in site else "User": user}
    spots, names = [users], labels.user_names(site)

    def mark(name: str, where: Floats, shape: str, fill: str) -> None:
        look: dict[str, Any] = {
            "marker": shape,
            "markerfacecolor": fill,
            "markeredgewidth": 0.5,
            "markersize": 5,
        }
        entries[name] = ax.plot(*where.T, linestyle="", color="black", zorder=3.5, **look)[0]

    if "warden_position" in site:
        mark("Warden", site.warden_position.values, "X", WARDEN)
        spots, names = [site.warden_position.values, users], [*labels.warden_names(site), *names]
    if "start_position" in site:
        start, end = site.start_position.values, site.end_position.values
        depot = np.array_equal(start, end)
        mark("Start and end" if depot else "Start", start, "s", "black")
        if not depot:
            mark("End", end, "s", "white")
        spots, names = [*spots, start, end], [*names, "", ""]
    return entries, np.vstack(spots), names


def _discs(ax: Axes, site: xr.Dataset, radii_m: set[float]) -> dict[str, Artist]:
    if "warden_position" not in site or not any(radii_m):
        return {}
    for centre in site.warden_position.values:
        for radius_m in sorted(radii_m):
            ax.add_patch(Circle(centre, radius_m, color=WARDEN, alpha=0.2, linewidth=0, zorder=1))
    return {
        "Warden's disc": Line2D([], [], ls="", marker="o", ms=7, color=WARDEN, alpha=0.2, mew=0)
    }


def _path(ax: Axes, point: xr.Dataset, line: Look | None, marker_pt: float) -> dict[str, Artist]:
    position, entries = point.position.values, dict[str, Artist]()
    if np.isnan(position).all():
        return entries
    shade = line["color"] if line else "black"
    if line:
        ax.plot(*position.T, **line)
    else:
        entries |= _by_sender(ax, point)

    for x, y, heading in arrowheads(point):
        head = _ARROWHEAD.rotated(rad=heading)
        ax.plot(x, y, marker=head, markersize=marker_pt / 2 + 2.5, color=shade, mew=0, zorder=2.5)
        entries["Direction"] = Line2D([], [], color="black", marker=_ARROWHEAD, markersize=5, mew=0)
    if stops := [hover.slot for hover in hovers(point)]:
        look: dict[str, Any] = {
            "marker": "D",
            "fillstyle": "none",
            "linestyle": "",
            "markersize": 0.7 * marker_pt,
        }
        ax.plot(*position[stops].T, color=shade, markeredgewidth=0.5, zorder=3.2, **look)
        entries["Hovering"] = Line2D([], [], color="black", **look)
    users, lines = links(point)
    if users:
        shades = [shade] if line else list(map(sender_colour, users))
        ax.add_collection(LineCollection(list(lines), colors=shades, **_LINK))
        entries["Served best from"] = Line2D([], [], color="black", **_LINK)
    return entries


def _by_sender(ax: Axes, point: xr.Dataset) -> dict[str, Artist]:
    """Draw the path in the colour of whoever sends."""
    position, sender = point.position.values, point.scheduled_user.values
    runs = turns(sender)
    pieces = [position[turn.first : turn.stop + 1] for turn in runs]
    shades = [sender_colour(turn.user) for turn in runs]
    ax.add_collection(LineCollection(pieces, colors=shades, linewidths=1.3, capstyle="round"))
    entries: dict[str, Artist] = {}
    if (sender >= 0).any():
        entries["Sender's colour"] = Line2D([], [], color=sender_colour(0), linewidth=1.3)
    if (sender < 0).any():
        entries["Nobody sends"] = Line2D([], [], color=GREY, linewidth=1.3)
    return entries
