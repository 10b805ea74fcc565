"""Choosing which part of a study's grid a figure shows."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from covertuav.config.figures import Axis
from covertuav.config.numbers import NUMBERS
from covertuav.config.quantities import BASELINE, Reported, has_order
from covertuav.figures.parts.drawing import spread
from covertuav.figures.parts.short_means import short_means_note
from covertuav.figures.text import labels
from covertuav.figures.text.naming import Naming
from covertuav.problem.status import outcome
from covertuav.summary.cells import declared_number
from covertuav.summary.statistics import mean_over_seeds, over_seeds

MOST_CATEGORIES = 30
_FOOTNOTE_CHARACTERS = 80
_LONGEST_CASE_LABEL = 36


def numeric_axes(summary: xr.Dataset) -> list[str]:
    """Return the numeric keys that take several values, the one with the most values first."""
    keys = [key for key in map(str, summary.min_rate.dims) if has_order(key, summary[key])]
    varied = [key for key in keys if summary.sizes[key] > 1]
    return sorted(varied, key=lambda key: -summary.sizes[key])


def category_axes(summary: xr.Dataset) -> list[str]:
    """Return the other keys that take several values, except the scheme and the seed."""
    varied = [str(key) for key, size in summary.min_rate.sizes.items() if size > 1]
    return [key for key in varied if key not in ("scheme", "seed", *numeric_axes(summary))]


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
    return [key for key in case_keys(summary) if has_order(key, summary[key])]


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
        number: The column that is shown. Over seeds it is a mean, or one of their statistics.
        declared: Its declaration.
        title: Its name and units.
    """

    table: pd.DataFrame
    fixed: dict[str, Any]
    thinned: list[str]
    seeds: int
    case_names: dict[Any, str]
    naming: Naming
    number: str
    declared: Reported
    title: str

    @property
    def has_interval(self) -> bool:
        """Whether the number is a mean with confidence limits."""
        return self.seeds > 1 and f"{self.number}_high" in self.table

    def values(self, rows: pd.DataFrame) -> pd.Series:
        """Return what is shown of some rows. A rate of 0 is none, and has a mark of its own."""
        values = rows[self.number]
        return values.where(rows.status == "ok") if self.number == "min_rate" else values

    def band(self, rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        """Return the ends of the intervals, or else the values. Rates are never negative."""
        values = self.values(rows)
        if not self.has_interval:
            return values, values
        low, high = (rows[f"{self.number}_{end}"].where(values.notna()) for end in ("low", "high"))
        return low if self.number == "gain" or self.number not in NUMBERS else low.clip(0), high

    def lacks(self, rows: pd.DataFrame) -> pd.Series:
        """Return why each row shows no value, or "ok". A gain has none if its baseline failed."""
        why = "failed" if BASELINE in self.declared.needs else rows.outcome
        return pd.Series(np.where(self.values(rows).isna(), why, "ok"), rows.index)

    def tick(self, key: str, value: Any) -> str:
        """Return the words for a key's value alone."""
        return (key == "case" and self.case_names.get(value)) or self.naming.tick(key, value)

    def label(self, values: Mapping[str, Any], keys: Iterable[str]) -> str:
        """Return the words for some keys of a row."""
        return ", ".join(
            (key == "case" and self.case_names.get(values[key])) or self.naming.label(values, [key])
            for key in keys
        )

    def short_means_note(self) -> str:
        """Explain the marks on the means that lack some seeds, if there are any."""
        others = "have no plan" if self.declared.of_plan else "failed"
        return short_means_note(self.table, self.seeds, self.naming, others)

    def off_scale_note(self, axis: Axis) -> str:
        """Count the values that a logarithmic axis cannot show, if there are any."""
        count = (self.values(self.table) <= 0).sum() * (axis.scale == "log")
        return f"{count} value(s) of 0 or less are not shown." if count else ""

    def footnote(self, with_band: bool, *more: str) -> str:
        """Say which keys are fixed, thinned or averaged."""
        parts = [f"At {self.label(self.fixed, self.fixed)}."] if self.fixed else []
        if self.thinned:
            keys = " and ".join(map(labels.key_name, self.thinned))
            parts.append(f"Not all values of {keys} are shown.")
        if self.seeds > 1:
            band = f", with its {'paired ' * (self.number == 'gain')}95% interval"
            what = "Mean of" if self.has_interval else "Of"
            parts.append(f"{what} {self.seeds:,} seeds{band * (with_band and self.has_interval)}.")
            parts.append(self.short_means_note())
        sentences = " ".join(filter(None, [*parts, *more]))
        return textwrap.fill(sentences, _FOOTNOTE_CHARACTERS)


def slice_of(
    summary: xr.Dataset,
    naming: Naming,
    most: dict[str, int | None],
    number: str = "min_rate",
    least: Sequence[str] = (),
) -> Slice:
    """Return the cells that a figure has room for.

    Args:
        summary: A study's summary.
        naming: The words for its values.
        most: For each key that the figure shows, the most values to keep, or None for all. Any
            other key is fixed at its middle value, except the seed, which is averaged over.
        number: The summary's variable to show.
        least: Further variables for the table. Over seeds, each takes its least value among
            the draws that have a rate.
    """
    if number.endswith("_mean") and number in NUMBERS:
        number = NUMBERS[number].averages
    declared = declared_number(summary, number)
    if BASELINE in declared.needs and summary.sizes["scheme"] > 1:
        summary = summary.drop_sel(scheme=summary.attrs["baseline"], errors="ignore")
    fixed, keys_of_cases = {}, case_keys(summary)
    thinned = [key for key, count in most.items() if count and summary.sizes[key] > count]
    for key in map(str, summary.min_rate.dims):
        if key == "seed" or has_order(key, summary[key]):
            summary = summary.sortby(key)
        size = summary.sizes[key]
        if key in most:
            summary = summary.isel({key: spread(size, most[key] or size)})
        elif key != "seed" and size > 1:
            summary = summary.isel({key: [size // 2]})
            fixed[key] = summary[key].item()

    of_plans = [name for name in (number, *least) if declared_number(summary, name).of_plan]
    summary = summary.assign({name: summary[name].where(summary.min_rate > 0) for name in of_plans})
    if seeds := summary.sizes.get("seed", 0):
        cells = _over_seeds(summary, number).assign(
            {one: summary[one].min("seed") for one in least}
        )
    else:
        cells = summary[list(dict.fromkeys([number, "min_rate", "upper_bound", *least]))]
    cells = cells.assign(status=statuses(cells), outcome=outcomes(cells))
    table = cells.to_dataframe(dim_order=cells.min_rate.dims).reset_index()
    first = [*cells.min_rate.dims, "n_users", number]
    table = table[list(dict.fromkeys([*first, *table.columns.drop("outcome"), "outcome"]))]
    case_names = _case_names(table, naming, keys_of_cases)
    title = naming.number_title(number, summary)
    return Slice(table, fixed, thinned, seeds, case_names, naming, number, declared, title)


def _over_seeds(summary: xr.Dataset, number: str) -> xr.Dataset:
    """Return a number's statistics, over the seeds that are selected, and those of the rate."""
    statistics = over_seeds(summary)
    draws: xr.DataArray | int = summary.sizes["seed"]  # A share is one of all seeds.
    if "seed" in summary[number].dims:
        value, low, high, draws = mean_over_seeds(summary[number])
        shown = {number: value, f"{number}_low": low, f"{number}_high": high}
    else:
        shown = {number: statistics[number]}
        if averaged := NUMBERS[number].averages:
            draws = summary[averaged].count("seed")
    failed = (
        "gain_failed_share"
        if BASELINE in declared_number(summary, number).needs
        else "failed_share"
    )
    cells = {
        "min_rate": statistics["min_rate_mean"],
        **shown,
        "feasible_share": statistics["feasible_share"],
        "upper_bound": summary.upper_bound.mean("seed"),
        "failed_share": statistics[failed],
        "draws": draws,
    }
    return xr.Dataset(cells)


def _case_names(table: pd.DataFrame, naming: Naming, keys: list[str]) -> dict[Any, str]:
    if not keys or table.case.dtype.kind != "i" or table.case.nunique() > MOST_CATEGORIES:
        return {}
    rows = table.drop_duplicates("case").to_dict("records")
    described = labels.distinct(naming.label(row, keys) for row in rows)
    names = dict(zip((row["case"] for row in rows), described, strict=True))
    return names if max(map(len, names.values())) <= _LONGEST_CASE_LABEL else {}
