"""A study's max-min rate as curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from covertuav.figures import labels
from covertuav.figures.drawing import Drawing, label_figure, panels, plain_log_ticks, spread
from covertuav.figures.slicing import numeric_axes, slice_of
from covertuav.figures.style import GREY, colour, line, marker

_MOST_MARKERS = 12
_MOST_CATEGORIES = 30
_UNSERVED_MARKERS = {"infeasible": "x", "failed": "v"}
_BOUND: dict[str, Any] = {"linewidth": 2.2, "alpha": 0.3, "solid_capstyle": "butt"}


@dataclass(frozen=True)
class _Roles:
    """How a figure shows each swept key.

    Attributes:
        x: The key along the horizontal axis.
        curve: The key with a family of curves for each value. A family has a curve for each scheme.
        panel: The key with a panel for each value.
    """

    x: str
    curve: str | None
    panel: str | None

    @property
    def categorical(self) -> bool:
        return self.x in ("layout", "scheme")


def draw_rate(summary: xr.Dataset) -> Drawing:
    """Draw the rate against T, if that is swept, with as many curves as can be told apart."""
    return draw_curves(summary, prefer_x="period_s", most_curves=7, most_panels=6)


def draw_curves(
    summary: xr.Dataset, prefer_x: str | None = None, most_curves: int = 4, most_panels: int = 3
) -> Drawing:
    """Draw the rate along one key for each scheme, with bands over seeds and the upper bound."""
    roles = _roles(summary, prefer_x)
    along = "layout" if roles.x == "n_users" else roles.x
    most = {"scheme": None, along: _MOST_CATEGORIES if roles.categorical else None}
    for key, count in [(roles.curve, most_curves), (roles.panel, most_panels)]:
        most |= {key: count} if key else {}
    shown = slice_of(summary, most)

    groups = _split(shown.table, roles.panel)
    with_share = bool(shown.seeds and (shown.table.feasible_share < 1).any())
    heights = [3, 1][: 1 + with_share] * len(groups)
    aspect = (0.66 if len(groups) == 1 else 0.42) * (1.2 / 2 if with_share else 1)
    figure, axes = panels(len(heights), 1, aspect, sharex=True, height_ratios=heights)
    entries: dict[str, Artist] = {}
    for row, table in zip(axes.reshape(len(groups), -1), groups.values(), strict=True):
        entries |= _panel(row[0], row[1] if with_share else None, table, roles)
    _x_axis(axes[-1, 0], shown.table, roles)
    rate_axes = axes[:: 1 + with_share, 0]
    label_figure(figure, rate_axes, list(groups), entries, shown.footnote(interval=True))
    return Drawing(figure, shown.table)


def _roles(summary: xr.Dataset, prefer_x: str | None) -> _Roles:
    keys = sorted(numeric_axes(summary), key=lambda key: key != prefer_x)
    if (layouts := summary.sizes.get("layout", 1)) > 1:
        counts_differ = len(set(summary.n_users.values)) == layouts
        keys.append("n_users" if counts_differ and not keys else "layout")
    ranked = iter(keys)
    x = next(ranked, "scheme")
    # The bands of several schemes leave no room for several families of curves.
    banded = "seed" in summary.dims and summary.sizes["scheme"] > 1
    return _Roles(x, curve=None if banded else next(ranked, None), panel=next(ranked, None))


def _split(table: pd.DataFrame, key: str | None) -> dict[str, pd.DataFrame]:
    if key is None:
        return {"": table}
    return {labels.label({key: value}): rows for value, rows in table.groupby(key, sort=False)}


def _panel(
    ax: Axes, share_ax: Axes | None, table: pd.DataFrame, roles: _Roles
) -> dict[str, Artist]:
    """Draw one panel, and return its legend entries."""
    if roles.categorical:
        table = table.assign(x=pd.factorize(table[roles.x])[0])
    else:
        table = table.assign(x=table[roles.x]).sort_values("x", kind="stable")
    families = _split(table, roles.curve)
    entries: dict[str, Artist] = {}
    ends: dict[str, tuple[float, str]] = {}
    for family, (family_name, rows) in enumerate(families.items()):
        schemes = _split(rows, None if roles.x == "scheme" else "scheme")
        # With several of both, dashes and markers show the scheme, and colour the family.
        both = len(schemes) > 1 and len(families) > 1
        for scheme, (scheme_name, curve) in enumerate(schemes.items()):
            shape = scheme if len(schemes) > 1 else family
            look = line(shape) | marker(shape)
            if both:
                look["color"] = colour(family)
            if roles.categorical:
                look["linestyle"] = ""
            entries |= _curve(ax, curve, look, roles.categorical)
            name = scheme_name if len(schemes) > 1 else family_name or scheme_name
            entries[name] = Line2D([], [], **look)
            if both:
                entries[name].set(color="black")
            if share_ax:
                share_ax.plot(curve.x, curve.feasible_share, **look, markevery=_marked(curve))
        _bound(ax, rows, colour(family) if len(families) > 1 else "black", roles.categorical)
        if both and (served := rows[rows.status == "ok"]).size:
            ends[family_name] = served.min_rate[served.x == served.x.max()].mean(), colour(family)
    ax.set_ylabel(labels.MIN_RATE)
    if share_ax:
        share_ax.set(ylabel="Feasible", ylim=(-0.12, 1.12), yticks=[0, 1])
        share_ax.yaxis.set_major_formatter("{x:.0%}")
    if (table.status != "ok").any():
        ax.margins(y=0.14)
    _label_ends(ax, ends)
    entries["Upper bound"] = Line2D([], [], color="black", **_BOUND)
    return dict(sorted(entries.items(), key=lambda entry: entry[0].lower() in _UNSERVED_MARKERS))


def _curve(
    ax: Axes, curve: pd.DataFrame, look: dict[str, Any], categorical: bool
) -> dict[str, Artist]:
    """Draw a curve, and mark its cells without a rate along the bottom edge."""
    served = curve.status == "ok"
    ax.plot(curve.x, curve.min_rate.where(served), **look, markevery=_marked(curve))
    if "min_rate_low" in curve:
        limits = curve.min_rate_low.clip(0).where(served), curve.min_rate_high.where(served)
        if categorical:
            ax.vlines(curve.x, *limits, look["color"], linewidth=0.7)
        else:
            ax.fill_between(curve.x, *limits, color=look["color"], alpha=0.15, linewidth=0)
    entries: dict[str, Artist] = {}
    for status, x in curve.x[~served].groupby(curve.status[~served]):
        mark: dict[str, Any] = {"marker": _UNSERVED_MARKERS[status], "linestyle": ""}
        edge = ax.get_xaxis_transform()
        ax.plot(x, np.full(len(x), 0.035), color=look["color"], transform=edge, **mark)
        entries[status.capitalize()] = Line2D([], [], color=GREY, **mark)
    return entries


def _marked(curve: pd.DataFrame) -> list[int]:
    return spread(len(curve), len(curve) if len(curve) <= 2 * _MOST_MARKERS else _MOST_MARKERS)


def _bound(ax: Axes, rows: pd.DataFrame, shade: str, categorical: bool) -> None:
    bound = rows.groupby("x").upper_bound.min()
    bound = bound.where(bound > 0)
    if categorical:
        ax.hlines(bound, bound.index - 0.3, bound.index + 0.3, shade, linewidth=2.2, alpha=0.3)
    else:
        ax.plot(bound.index, bound, color=shade, zorder=1.5, **_BOUND)


def _label_ends(ax: Axes, ends: dict[str, tuple[float, str]]) -> None:
    """Name each family of curves beside its right end, moving names apart where they crowd."""
    low, high = ax.get_ylim()
    height = -np.inf
    for name, (rate, shade) in sorted(ends.items(), key=lambda end: end[1]):
        height = max((rate - low) / (high - low), height + 0.08)
        ax.text(1.01, height, name, transform=ax.transAxes, va="center", color=shade, size="small")


def _x_axis(ax: Axes, table: pd.DataFrame, roles: _Roles) -> None:
    values = table[roles.x].unique()
    ax.set_xlabel(labels.axis_title(roles.x))
    if roles.categorical:
        names = [labels.tick(roles.x, value) for value in values]
        crowded = len(names) * max(map(len, names)) > 50
        ax.set_xticks(range(len(names)), names, rotation=90 if crowded else 0)
        ax.set_xlim(-0.5, len(names) - 0.5)
    elif roles.x == "n_users":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif _is_geometric(np.sort(values)):
        ax.set_xscale("log")
        plain_log_ticks(ax.xaxis, np.log10(values.max() / values.min()))


def _is_geometric(values: np.ndarray) -> bool:
    """Tell whether the values span a decade, and are spaced more evenly on a logarithmic axis."""
    if len(values) < 3 or not 0 < 10 * values[0] <= values[-1]:
        return False
    linear, logarithmic = np.diff(values), np.diff(np.log(values))
    return bool(logarithmic.std() / logarithmic.mean() < linear.std() / linear.mean())
