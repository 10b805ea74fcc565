"""Choosing which part of a study's grid a figure shows."""

import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd
import xarray as xr

from covertuav.figures.drawing import spread
from covertuav.figures.labels import label
from covertuav.summary.statistics import over_seeds

_CATEGORIES = ("layout", "scheme")
_FOOTNOTE_CHARACTERS = 80


def numeric_axes(summary: xr.Dataset) -> list[str]:
    """Return the numeric keys that take several values, the one with the most values first."""
    keys = [str(key) for key in summary.min_rate.dims if key not in (*_CATEGORIES, "seed")]
    varied = [key for key in keys if summary.sizes[key] > 1]
    return sorted(varied, key=lambda key: -summary.sizes[key])


@dataclass(frozen=True)
class Slice:
    """The part of a summary that a figure shows.

    Attributes:
        table: A row for each cell. Seeds are reduced to statistics; nothing else is averaged.
        fixed: The value chosen for each swept key that the figure has no room for.
        thinned: The swept keys of which only some values are shown.
        seeds: The number of seeds behind each row, or 0 if the seed is not swept.
    """

    table: pd.DataFrame
    fixed: dict[str, Any]
    thinned: list[str]
    seeds: int

    def footnote(self, interval: bool) -> str:
        """Say which keys are fixed, thinned or averaged. `interval` mentions the band as well."""
        parts = [f"At {label(self.fixed)}."] if self.fixed else []
        if self.thinned:
            parts.append(f"Not all values of {' and '.join(self.thinned)} are shown.")
        if self.seeds > 1:
            parts.append(f"Mean of {self.seeds:,} seeds{', with its 95% interval' * interval}.")
        return textwrap.fill(" ".join(parts), _FOOTNOTE_CHARACTERS)


def slice_of(summary: xr.Dataset, most: dict[str, int | None]) -> Slice:
    """Return the cells that a figure has room for.

    Args:
        summary: A study's summary.
        most: For each key that the figure shows, the most values to keep, or None for all. Any
            other key is fixed at its middle value, except the seed, which is averaged over.
    """
    fixed = {}
    thinned = [key for key, count in most.items() if count and summary.sizes[key] > count]
    for key in map(str, summary.min_rate.dims):
        if key not in _CATEGORIES:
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
        cells = xr.Dataset(statistics | {"upper_bound": summary.upper_bound.mean("seed")})
    else:
        cells = summary[["min_rate", "upper_bound"]]
    table = cells.to_dataframe(dim_order=cells.min_rate.dims).reset_index()
    status = pd.Series("ok", table.index).mask(table.min_rate == 0, "infeasible")
    table["status"] = status.mask(table.min_rate.isna(), "failed")
    first = [*cells.min_rate.dims, "n_users", "min_rate"]
    return Slice(table[list(dict.fromkeys([*first, *table]))], fixed, thinned, seeds)
