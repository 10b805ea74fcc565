"""Choosing which part of a study's grid a figure shows."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from covertuav.config.parameters import CATEGORY_KEYS
from covertuav.figures import labels
from covertuav.figures.drawing import spread
from covertuav.figures.naming import Naming
from covertuav.figures.short_means import short_means_note
from covertuav.problem.status import outcome
from covertuav.summary.cells import is_weighted
from covertuav.summary.statistics import mean_over_seeds, over_seeds

#: The dimensions whose values have no order. An earlier one is preferred for the x axis.
CATEGORIES = ("case", *(key for key in CATEGORY_KEYS if key != "seed"), "scheme")
MOST_CATEGORIES = 30
_FOOTNOTE_CHARACTERS = 80
_LONGEST_CASE_LABEL = 36


def numeric_axes(summary: xr.Dataset) -> list[str]:
    """Return the numeric keys that take several values, the one with the most values first."""
    keys = [str(key) for key in summary.min_rate.dims if key not in (*CATEGORIES, "seed")]
    varied = [key for key in keys if summary.sizes[key] > 1]
    return sorted(varied, key=lambda key: -summary.sizes[key])


def category_axes(summary: xr.Dataset) -> list[str]:
    """Return the other keys that take several values, except the scheme and the seed."""
    return [key for key in CATEGORIES[:-1] if summary.sizes.get(key, 1) > 1]


def case_keys(summary: xr.Dataset) -> list[str]:
    """Return the keys in which a study's cases differ."""
    along = [str(key) for key, values in summary.coords.items() if values.dims == ("case",)]
    keys = [key for key in along if key != "case" and len(set(summary[key].values)) > 1]
    if {"layout", "n_users"} <= set(keys):
        sizes = set(zip(summary.layout.values, summary.n_users.values, strict=True))
        if len(sizes) == len(set(summary.layout.values)):
            keys.remove("n_users")  # The layout's name implies it.
    return keys


def numeric_case_keys(summary: xr.Dataset) -> list[str]:
    """Return those of the cases' keys that can run along an axis."""
    return [key for key in case_keys(summary) if key not in (*CATEGORIES, "seed")]


def statuses(cells: xr.Dataset) -> xr.DataArray:
    """Return each cell's status from its rate, which may also be a mean over seeds."""
    rate = cells.min_rate
    return rate.copy(data=np.select([rate > 0, rate.isnull()], ["ok", "failed"], "infeasible"))


def outcomes(cells: xr.Dataset) -> xr.DataArray:
    """Return the `outcome` of each cell."""
    ended: xr.DataArray = xr.apply_ufunc(
        np.vectorize(outcome, [object]), statuses(cells), cells.upper_bound
    )
    return ended


@dataclass(frozen=True)
class Slice:
    """The part of a summary that a figure shows.

    Attributes:
        table: A row for each cell. Seeds are reduced to statistics; nothing else is averaged.
        fixed: The value chosen for each swept key that the figure has no room for.
        thinned: The swept keys of which only some values are shown.
        seeds: The number of seeds behind each row, or 0 if the seed is not swept.
        case_names: What each case sets, in words, if the cases have no names and that is short.
        title: The name and units of what is plotted.
    """

    table: pd.DataFrame
    fixed: dict[str, Any]
    thinned: list[str]
    seeds: int
    case_names: dict[Any, str]
    naming: Naming
    title: str

    def label(self, values: Mapping[str, Any], keys: Iterable[str]) -> str:
        """Return the words for some keys of a row."""
        return ", ".join(
            (key == "case" and self.case_names.get(values[key])) or self.naming.label(values, [key])
            for key in keys
        )

    def footnote(self, interval: bool, more: str = "") -> str:
        """Say which keys are fixed, thinned or averaged. `interval` mentions the band as well."""
        parts = [f"At {self.label(self.fixed, self.fixed)}."] if self.fixed else []
        if self.thinned:
            keys = (labels.symbol(key) or key.replace("_", " ") for key in self.thinned)
            parts.append(f"Not all values of {' and '.join(keys)} are shown.")
        if self.seeds > 1:
            parts.append(f"Mean of {self.seeds:,} seeds{', with its 95% interval' * interval}.")
            parts += filter(None, [short_means_note(self.table, self.seeds, "failed")])
        return textwrap.fill(" ".join([*parts, more]), _FOOTNOTE_CHARACTERS)


def slice_of(
    summary: xr.Dataset, naming: Naming, most: dict[str, int | None], least: Sequence[str] = ()
) -> Slice:
    """Return the cells that a figure has room for.

    Args:
        summary: A study's summary.
        naming: The words for its values.
        most: For each key that the figure shows, the most values to keep, or None for all. Any
            other key is fixed at its middle value, except the seed, which is averaged over.
        least: Further variables for the table. Over seeds, each takes its least value among
            the draws that have a rate.
    """
    fixed, keys_of_cases = {}, case_keys(summary)
    thinned = [key for key, count in most.items() if count and summary.sizes[key] > count]
    for key in map(str, summary.min_rate.dims):
        if key not in CATEGORIES:
            summary = summary.sortby(key)
        size = summary.sizes[key]
        if key in most:
            summary = summary.isel({key: spread(size, most[key] or size)})
        elif key != "seed" and size > 1:
            summary = summary.isel({key: [size // 2]})
            fixed[key] = summary[key].item()

    seeds = summary.sizes.get("seed", 0)
    if seeds:
        statistics = over_seeds(summary)
        statistics["min_rate"] = statistics.pop("min_rate_mean")
        statistics["draws"] = mean_over_seeds(summary.min_rate).draws
        cells = xr.Dataset(statistics | {"upper_bound": summary.upper_bound.mean("seed")})
        served = summary.min_rate > 0
        cells = cells.assign({name: summary[name].where(served).min("seed") for name in least})
    else:
        cells = summary[["min_rate", "upper_bound", *least]]
    cells = cells.assign(status=statuses(cells), outcome=outcomes(cells))
    table = cells.to_dataframe(dim_order=cells.min_rate.dims).reset_index()
    first = [*cells.min_rate.dims, "n_users", "min_rate"]
    table = table[list(dict.fromkeys([*first, *table.columns.drop("outcome"), "outcome"]))]
    title = labels.quantity_title("min_rate", is_weighted(summary))
    case_names = _case_names(table, naming, keys_of_cases)
    return Slice(table, fixed, thinned, seeds, case_names, naming, title)


def _case_names(table: pd.DataFrame, naming: Naming, keys: list[str]) -> dict[Any, str]:
    if not keys or table.case.dtype.kind != "i" or table.case.nunique() > MOST_CATEGORIES:
        return {}
    rows = table.drop_duplicates("case").to_dict("records")
    described = labels.distinct(naming.label(row, keys) for row in rows)
    names = dict(zip((row["case"] for row in rows), described, strict=True))
    return names if max(map(len, names.values())) <= _LONGEST_CASE_LABEL else {}
