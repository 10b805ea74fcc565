"""Which swept key runs along a figure's axis, and which give its families of curves and panels."""

from dataclasses import dataclass
from typing import NamedTuple

import xarray as xr

from covertuav.config.figures import FigureSection
from covertuav.config.quantities import has_order
from covertuav.figures.parts.curve_looks import MOST_FILLS
from covertuav.figures.selection.slicing import (
    MOST_CATEGORIES,
    case_keys,
    category_axes,
    numeric_axes,
    numeric_case_keys,
)


class Preset(NamedTuple):
    """The key that a kind of figure prefers for x, and how many families and panels it may have."""

    x: str | None
    families: int
    panels: int


OVERVIEW, NAMED, RATE = Preset(None, 4, 3), Preset(None, 7, 6), Preset("period_s", 7, 6)


@dataclass(frozen=True)
class Roles:
    """How a figure shows each swept key.

    Attributes:
        x: The key along the horizontal axis.
        family: The key with a family for each value. A family has a curve for each scheme.
        panel: The key with a panel for each value.
        most: For each key that is shown, the most values that there is room for.
        categorical: Whether the values along x have no order.
        confounders: The other keys in which the cases differ, if a key of the cases is shown.
        joined: Whether a line may join the markers, which says that x alone changes between them.
    """

    x: str
    family: str | None
    panel: str | None
    most: dict[str, int | None]
    categorical: bool
    confounders: list[str]
    joined: bool


def roles_of(summary: xr.Dataset, preset: Preset, section: FigureSection) -> Roles:
    """Return the roles that the section names, and give the other roles to the remaining keys."""
    x, family, panel = section.x, section.families, section.panels
    numeric = sorted(numeric_axes(summary), key=lambda key: key != preset.x)
    taken = [summary[key].dims[0] for key in section.curve_keys]
    free = [key for key in (*numeric, *category_axes(summary)) if key not in taken]
    if x is None:
        x = free.pop(0) if free else "scheme"
        x = _number_for(summary, x) or x
    categorical = not has_order(x, summary[x])
    of_cases, shown = case_keys(summary), {x, family, panel}
    # A label of the case itself stands for all of the case's keys.
    is_by_key = "case" not in shown and shown.intersection(of_cases)
    confounders = [key for key in of_cases if key not in shown] if is_by_key else []
    joined = not (categorical or (confounders and x in of_cases))

    several = summary.sizes["scheme"] > 1
    families = min(preset.families, MOST_FILLS) if several else preset.families
    # Several schemes leave no room for families if they have bands, or no lines to carry dashes.
    is_full = several and ("seed" in summary.dims or not joined)
    fits_only_panels = len(free) == 1 and families < summary.sizes[free[0]] <= preset.panels
    ranked = iter(free)
    if family is None and (panel or not (is_full or fits_only_panels)):
        family = next(ranked, None)
    panel = panel or next(ranked, None)

    most = {x: MOST_CATEGORIES if categorical else None, "scheme": None}
    most |= {key: room for key, room in [(family, families), (panel, preset.panels)] if key}
    return Roles(x, family, panel, most, categorical, confounders, joined)


def is_one_each(summary: xr.Dataset, key: str) -> bool:
    """Tell whether a key has another value at each place along its dimension."""
    return len(set(summary[key].values)) == summary[key].size


def _number_for(summary: xr.Dataset, category: str) -> str | None:
    """Return a numeric key that can stand for the layouts, or for cases that have no names."""
    if category == "layout":
        keys = ["n_users"]
    elif category == "case" and summary.case.dtype.kind == "i" and numeric_case_keys(summary):
        keys = case_keys(summary)
    else:
        return None
    stands_for = len(keys) == 1 and summary[keys[0]].dims == (category,)
    return keys[0] if stands_for and is_one_each(summary, keys[0]) else None
