"""A number of a study as curves."""

from collections.abc import Sized

import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from covertuav.config.figures import Axis, FigureSection
from covertuav.figures.kinds.many_cases import also_differ, draw_cases
from covertuav.figures.parts.curve_looks import CurveLooks
from covertuav.figures.parts.draw_counts import mark_counts
from covertuav.figures.parts.drawing import Drawing, label_figure, mark_unserved, panels, spread
from covertuav.figures.parts.scales import set_key_axis, set_number_axis
from covertuav.figures.parts.style import GREY, Look
from covertuav.figures.selection.curve_roles import (
    NAMED,
    RATE,
    Preset,
    Roles,
    is_one_each,
    roles_of,
)
from covertuav.figures.selection.slicing import (
    MOST_CATEGORIES,
    Slice,
    drawn_schemes,
    numeric_case_keys,
    slice_of,
)
from covertuav.figures.text.naming import Naming
from covertuav.support.errors import warn

_MOST_MARKERS = 12
#: About this many characters fit side by side under a panel.
_AXIS_CHARACTERS = 56
#: In a category, the schemes stand side by side over this share of its width.
_DODGE = 0.5
_BARS: Look = {"elinewidth": 0.45, "capsize": 1.5, "capthick": 0.45}
#: More bands than this would merge, so by default further curves get bars.
_MOST_BANDS = 3
#: A bound that rises above this multiple of the highest rate would squeeze the curves.
_LOOSE = 2


def draw_curves(
    summary: xr.Dataset, naming: Naming, section: FigureSection, preset: Preset = NAMED
) -> Drawing:
    """Draw a number along one key for each scheme, with bands over seeds and the rate's bound."""
    x, y = section.axis("x"), section.axis("y")
    if not section.curve_keys and summary.sizes.get("case", 0) > MOST_CATEGORIES:
        if keys := numeric_case_keys(summary):
            return draw_cases(summary, naming, keys, x, y)
    elif x.name and section.curve_keys == [x.name] and not is_one_each(summary, x.name):
        return draw_cases(summary, naming, [x.name], x, y)
    summary = drawn_schemes(summary, number := y.name or "min_rate")
    roles = roles_of(summary, preset, section)
    part = slice_of(summary, naming, roles.most, number)

    is_rate, bound = part.number == "min_rate", _bound_name(summary, part, section)
    groups = _split(part, part.table, roles.panel)
    with_share = bool(is_rate and part.shown.seeds and (part.table.feasible_share < 1).any())
    heights = ([3, 1] if with_share else [3]) * len(groups)
    aspect = (0.66 if len(groups) == 1 else 0.42) * (1.2 / 2 if with_share else 1)
    figure, axes = panels(len(heights), 1, aspect, sharex=True, height_ratios=heights)
    entries: dict[str, Artist] = {}
    for row, table in zip(axes.reshape(len(groups), -1), groups.values(), strict=True):
        entries |= _panel(
            row[0], row[1] if with_share else None, part, table, roles, bound, section.interval
        )
        set_number_axis(row[0], y, lowest=part.band(table)[0].min())
    _x_axis(axes[-1, 0], part, roles, x)
    main_axes, title = axes[:: 1 + with_share, 0], part.title if y.label is None else y.label
    for ax in main_axes:
        ax.set_ylabel(title)
    notes = also_differ(roles.confounders, naming), part.off_scale_note(y)
    label_figure(
        figure, main_axes, list(groups), entries, part.footnote(section.interval != "none", *notes)
    )
    return Drawing(figure, part.table)


def draw_rate(summary: xr.Dataset, naming: Naming, section: FigureSection) -> Drawing:
    """Draw curves with the period T along x, if T is swept."""
    return draw_curves(summary, naming, section, RATE)


def _bound_name(summary: xr.Dataset, part: Slice, section: FigureSection) -> str:
    """Return the bound's name for the legend, or nothing if no bound is drawn."""
    if part.number != "min_rate" or section.bound is False:
        return ""
    kind = summary.attrs["bound"]
    if part.shown.has_targets:
        warn("no bound is drawn, since each point's bound holds only for that point's ε")
        return ""
    highest = part.values(part.table).max()
    if not section.bound and part.table.upper_bound.max() > _LOOSE * highest:
        tighter = "; `bound: flight` in the study gives a tighter bound" if kind == "hover" else ""
        warn(
            f"the {kind} bound is more than {_LOOSE} times the highest rate, so it is left out"
            f"{tighter}. A named figure with `bound: true` draws it"
        )
        return ""
    return f"Upper bound ({kind})"


def _split(part: Slice, table: pd.DataFrame, key: str | None) -> dict[str, pd.DataFrame]:
    if key is None:
        return {"": table}
    return {part.label({key: value}, [key]): rows for value, rows in table.groupby(key, sort=False)}


def _panel(
    ax: Axes,
    share_ax: Axes | None,
    part: Slice,
    table: pd.DataFrame,
    roles: Roles,
    bound: str,
    interval: str | None,
) -> dict[str, Artist]:
    """Draw one panel, and return its legend entries. `bound` names the bound, if it is drawn."""
    if roles.categorical:
        table = table.assign(x=pd.Index(part.table[roles.x].unique()).get_indexer(table[roles.x]))
    else:
        table = table.assign(x=table[roles.x]).sort_values("x", kind="stable")
    families, order = _split(part, table, roles.family), part.naming.schemes
    schemes = {part.naming.tick("scheme", one): order.index(one) for one in table.scheme.unique()}
    # A panel may lack some families, and all panels share one legend.
    looks = CurveLooks(
        list(_split(part, part.table, roles.family)), schemes, len(order), roles.joined
    )
    is_crowded = len(families) * len(schemes) > _MOST_BANDS
    if interval != "none" and not roles.joined:
        interval = "bars"
    interval = interval or ("bars" if is_crowded else "band")
    dodge = _DODGE / len(schemes) if roles.categorical and roles.x != "scheme" else 0
    unserved: dict[str, Artist] = {}
    marks = []
    for family, rows in families.items():
        for at, (scheme, curve) in enumerate(_split(part, rows, "scheme").items()):
            curve = curve.assign(x=curve.x + dodge * (at - (len(schemes) - 1) / 2))
            look = looks.of_curve(family, scheme)
            _curve(ax, part, curve, look, interval)
            marks.append(part.marks(curve, curve.x, part.values(curve), look["color"]))
            unserved |= mark_unserved(ax, curve.x, part.missing_reasons(curve), look["color"])
            if share_ax:
                share_ax.plot(curve.x, curve.feasible_share, **look, markevery=_marked(curve))
        if bound:
            _bound(ax, rows, looks.of_bound(family), roles)
    mark_counts(ax, pd.concat(marks))
    if part.shown.number.statistic == "gain":
        ax.axhline(0, color=GREY, linewidth=0.6, zorder=1.5)
    if share_ax:
        share_ax.set(ylabel="Feasible", ylim=(-0.12, 1.12), yticks=[0, 1])
        share_ax.yaxis.set_major_formatter("{x:.0%}")
    return looks.legend(bound) | unserved


def _curve(ax: Axes, part: Slice, curve: pd.DataFrame, look: Look, interval: str) -> None:
    values, shade = part.values(curve), look["color"]
    ax.plot(curve.x, values, **look, markevery=_marked(curve))
    if part.shown.has_interval and interval == "bars":
        low, high = part.band(curve)
        ax.errorbar(
            curve.x, values, [values - low, high - values], fmt="none", ecolor=shade, **_BARS
        )
    elif part.shown.has_interval and interval == "band":
        ax.fill_between(curve.x, *part.band(curve), color=shade, alpha=0.15, linewidth=0)


def _marked(curve: Sized) -> list[int]:
    return spread(len(curve), len(curve) if len(curve) <= 2 * _MOST_MARKERS else _MOST_MARKERS)


def _bound(ax: Axes, rows: pd.DataFrame, look: Look, roles: Roles) -> None:
    bound = rows.groupby("x").upper_bound.min()
    bound = bound.where(bound > 0)
    if roles.categorical:
        ax.hlines(bound, bound.index - 0.3, bound.index + 0.3, look["color"], lw=look["linewidth"])
    if not roles.joined:
        look = look | {"linestyle": ""}
    ax.plot(bound.index, bound, **look, markevery=_marked(bound), zorder=1.5)


def _x_axis(ax: Axes, part: Slice, roles: Roles, chosen: Axis) -> None:
    values = part.table[roles.x].unique()
    ax.set_xlabel(part.naming.axis_title(roles.x) if chosen.label is None else chosen.label)
    if not roles.categorical:
        set_key_axis(ax, "x", roles.x, values, chosen)
        return
    names = [part.tick(roles.x, value) for value in values]
    is_setting = roles.x == "case" and part.case_names
    stacked = [name.split(", ") if is_setting else [name] for name in names]
    if len(names) * max(len(part) for parts in stacked for part in parts) <= _AXIS_CHARACTERS:
        ax.set_xticks(range(len(names)), list(map("\n".join, stacked)))
    else:
        ax.set_xticks(range(len(names)), names, rotation=90)
    ax.set_xlim(-0.5, len(names) - 0.5)
