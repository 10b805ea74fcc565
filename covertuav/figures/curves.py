"""A study's max-min rate as curves."""

from collections.abc import Sized
from dataclasses import dataclass
from typing import Any

import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from covertuav.figures import labels
from covertuav.figures.curve_looks import CurveLooks
from covertuav.figures.drawing import (
    Drawing,
    label_figure,
    mark_unserved,
    panels,
    scale_for,
    spread,
)
from covertuav.figures.many_cases import draw_cases
from covertuav.figures.naming import Naming
from covertuav.figures.short_means import mark_short_means
from covertuav.figures.slicing import (
    CATEGORIES,
    MOST_CATEGORIES,
    Slice,
    case_keys,
    category_axes,
    numeric_axes,
    numeric_case_keys,
    slice_of,
)

_MOST_MARKERS = 12
#: About this many characters fit side by side under a panel.
_AXIS_CHARACTERS = 56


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
        return self.x in CATEGORIES


def draw_rate(summary: xr.Dataset, naming: Naming) -> Drawing:
    """Draw the rate against T, if that is swept, with as many curves as can be told apart."""
    return draw_curves(summary, naming, prefer_x="period_s", most_curves=7, most_panels=6)


def draw_curves(
    summary: xr.Dataset,
    naming: Naming,
    prefer_x: str | None = None,
    most_curves: int = 4,
    most_panels: int = 3,
) -> Drawing:
    """Draw the rate along one key for each scheme, with bands over seeds and the upper bound."""
    if summary.sizes.get("case", 0) > MOST_CATEGORIES and numeric_case_keys(summary):
        return draw_cases(summary, naming)
    roles = _roles(summary, prefer_x)
    along = str(summary[roles.x].dims[0])
    most = {"scheme": None, along: MOST_CATEGORIES if roles.categorical else None}
    if roles.curve:
        most[roles.curve] = most_curves
    if roles.panel:
        most[roles.panel] = most_panels
    shown = slice_of(summary, naming, most)

    groups = _split(shown, shown.table, roles.panel)
    with_share = bool(shown.seeds and (shown.table.feasible_share < 1).any())
    heights = [3, 1][: 1 + with_share] * len(groups)
    aspect = (0.66 if len(groups) == 1 else 0.42) * (1.2 / 2 if with_share else 1)
    figure, axes = panels(len(heights), 1, aspect, sharex=True, height_ratios=heights)
    entries: dict[str, Artist] = {}
    bound_name = f"Upper bound ({summary.attrs['bound']})"
    for row, table in zip(axes.reshape(len(groups), -1), groups.values(), strict=True):
        entries |= _panel(row[0], row[1] if with_share else None, shown, table, roles, bound_name)
    _x_axis(axes[-1, 0], shown, roles)
    rate_axes = axes[:: 1 + with_share, 0]
    label_figure(figure, rate_axes, list(groups), entries, shown.footnote(interval=True))
    return Drawing(figure, shown.table)


def _roles(summary: xr.Dataset, prefer_x: str | None) -> _Roles:
    keys = sorted(numeric_axes(summary), key=lambda key: key != prefer_x)
    categories = category_axes(summary)
    if not keys and categories and (number := _number_for(summary, categories[0])):
        categories[0] = number
    keys += categories
    ranked = iter(keys)
    x = next(ranked, "scheme")
    # Several schemes leave no room for families if they have bands, or no lines to carry dashes.
    full = summary.sizes["scheme"] > 1 and ("seed" in summary.dims or x in CATEGORIES)
    return _Roles(x, curve=None if full else next(ranked, None), panel=next(ranked, None))


def _number_for(summary: xr.Dataset, category: str) -> str | None:
    """Return a numeric key that can stand for the layouts, or for cases that have no names."""
    if category == "layout":
        keys = ["n_users"]
    elif category == "case" and summary.case.dtype.kind == "i" and numeric_case_keys(summary):
        keys = case_keys(summary)
    else:
        return None
    values = summary[keys[0]]
    one_each = values.dims == (category,) and len(set(values.values)) == values.size
    return keys[0] if len(keys) == 1 and one_each else None


def _split(shown: Slice, table: pd.DataFrame, key: str | None) -> dict[str, pd.DataFrame]:
    if key is None:
        return {"": table}
    return {
        shown.label({key: value}, [key]): rows for value, rows in table.groupby(key, sort=False)
    }


def _panel(
    ax: Axes, share_ax: Axes | None, shown: Slice, table: pd.DataFrame, roles: _Roles, bound: str
) -> dict[str, Artist]:
    """Draw one panel, and return its legend entries."""
    if roles.categorical:
        table = table.assign(x=pd.factorize(table[roles.x])[0])
    else:
        table = table.assign(x=table[roles.x]).sort_values("x", kind="stable")
    families = _split(shown, table, roles.curve)
    scheme_key = None if roles.x == "scheme" else "scheme"
    looks = CurveLooks(
        list(families), list(_split(shown, table, scheme_key)), not roles.categorical
    )
    unserved: dict[str, Artist] = {}
    for family, rows in families.items():
        for scheme, curve in _split(shown, rows, scheme_key).items():
            look = looks.of_curve(family, scheme)
            _curve(ax, curve, look, roles.categorical)
            mark_short_means(ax, curve.x, curve.min_rate, curve, shown.seeds, look["color"], 6)
            unserved |= mark_unserved(ax, curve.x, curve.outcome, look["color"])
            if share_ax:
                share_ax.plot(curve.x, curve.feasible_share, **look, markevery=_marked(curve))
        _bound(ax, rows, looks.of_bound(family), roles.categorical)
    ax.set_ylabel(shown.title)
    if share_ax:
        share_ax.set(ylabel="Feasible", ylim=(-0.12, 1.12), yticks=[0, 1])
        share_ax.yaxis.set_major_formatter("{x:.0%}")
    return looks.legend(bound) | unserved


def _curve(ax: Axes, curve: pd.DataFrame, look: dict[str, Any], categorical: bool) -> None:
    served = curve.status == "ok"
    ax.plot(curve.x, curve.min_rate.where(served), **look, markevery=_marked(curve))
    if "min_rate_low" in curve:
        limits = curve.min_rate_low.clip(0).where(served), curve.min_rate_high.where(served)
        if categorical:
            ax.vlines(curve.x, *limits, look["color"], linewidth=0.7)
        else:
            ax.fill_between(curve.x, *limits, color=look["color"], alpha=0.15, linewidth=0)


def _marked(curve: Sized) -> list[int]:
    return spread(len(curve), len(curve) if len(curve) <= 2 * _MOST_MARKERS else _MOST_MARKERS)


def _bound(ax: Axes, rows: pd.DataFrame, look: dict[str, Any], categorical: bool) -> None:
    bound = rows.groupby("x").upper_bound.min()
    bound = bound.where(bound > 0)
    if categorical:
        ax.hlines(bound, bound.index - 0.3, bound.index + 0.3, look["color"], lw=look["linewidth"])
        look = look | {"linestyle": ""}
    ax.plot(bound.index, bound, **look, markevery=_marked(bound), zorder=1.5)


def _x_axis(ax: Axes, shown: Slice, roles: _Roles) -> None:
    values = shown.table[roles.x].unique()
    ax.set_xlabel(labels.axis_title(roles.x))
    if not roles.categorical:
        scale_for(ax, roles.x, values)
        return
    names = [shown.naming.tick(roles.x, value) for value in values]
    if roles.x == "case" and shown.case_names:
        names = [shown.case_names[case] for case in values]
    stacked = [name.split(", ") for name in names]
    if len(names) * max(len(part) for parts in stacked for part in parts) <= _AXIS_CHARACTERS:
        ax.set_xticks(range(len(names)), list(map("\n".join, stacked)))
    else:
        ax.set_xticks(range(len(names)), names, rotation=90)
    ax.set_xlim(-0.5, len(names) - 0.5)
