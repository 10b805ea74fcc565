"""Choosing which part of a study's grid a figure shows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from covertuav.config.figures import Axis
from covertuav.config.quantities import BASELINE, has_order
from covertuav.figures.parts.draw_counts import STAR
from covertuav.figures.parts.drawing import spread
from covertuav.figures.text import labels
from covertuav.figures.text.naming import Naming
from covertuav.figures.text.wrapping import wrapped
from covertuav.summary.cell_values import DAGGER, CellValues, cell_values
from covertuav.summary.cells import declared_number
from covertuav.summary.statistics import over_seeds

MOST_CATEGORIES = 30
#: If a figure has more marks than this, each becomes a star, because counts would hide the data.
_MOST_COUNTS = 40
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


def drawn_schemes(summary: xr.Dataset, number: str) -> xr.Dataset:
    """Return the summary without its baseline, if the number is a comparison with the baseline."""
    if BASELINE in declared_number(summary, number).needs and summary.sizes["scheme"] > 1:
        return summary.drop_sel(scheme=summary.attrs["baseline"], errors="ignore")
    return summary


@dataclass(frozen=True)
class Slice:
    """The part of a summary that a figure shows.

    Attributes:
        table: A row for each cell. Seeds are reduced to statistics; nothing else is averaged.
        fixed: The value chosen for each swept key that the figure has no room for.
        thinned: The swept keys of which only some values are shown.
        case_names: What each case sets, in words, if the cases have no names and that is short.
        shown: The number that is shown.
        cells: Its cells, in the rows of `table`.
        title: Its name and units.
    """

    table: pd.DataFrame
    fixed: dict[str, Any]
    thinned: list[str]
    case_names: dict[Any, str]
    naming: Naming
    shown: CellValues
    cells: pd.DataFrame
    title: str

    @property
    def number(self) -> str:
        """The column of `table` that is shown."""
        return self.shown.name

    def values(self, rows: pd.DataFrame) -> pd.Series:
        """Return what is shown of some rows."""
        return self.cells.value[rows.index]

    def band(self, rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        """Return the ends of the intervals, or else the values. A rate is never negative."""
        values = self.values(rows)
        if not self.shown.has_interval:
            return values, values
        low, high = (self.cells[end][rows.index].where(values.notna()) for end in ("low", "high"))
        return low if self.shown.number.is_signed else low.clip(0), high

    def missing_reasons(self, rows: pd.DataFrame) -> pd.Series:
        """Return why each row shows no value, or "ok"."""
        return self.cells.missing_reason[rows.index]

    def marks(self, rows: pd.DataFrame, x: Any, y: Any, colour: Any) -> pd.DataFrame:
        """Return the marks of some rows, with where and in which colour they are drawn."""
        marks = self.cells[["mark"]].loc[rows.index].assign(x=x, y=y, colour=colour)
        if not self._has_stars:
            return marks
        return marks.replace({"mark": {f"^.+{DAGGER}$": DAGGER, r"^.+\d$": STAR}}, regex=True)

    @property
    def _has_stars(self) -> bool:
        return bool((self.cells.mark != "").sum() > _MOST_COUNTS)

    def tick(self, key: str, value: Any) -> str:
        """Return the words for a key's value alone."""
        return (key == "case" and self.case_names.get(value)) or self.naming.tick(key, value)

    def label(self, values: Mapping[str, Any], keys: Iterable[str]) -> str:
        """Return the words for some keys of a row."""
        return ", ".join(
            (key == "case" and self.case_names.get(values[key])) or self.naming.label(values, [key])
            for key in keys
        )

    def off_scale_note(self, axis: Axis) -> str:
        """Count the values that a logarithmic axis cannot show, if there are any."""
        count = (self.values(self.table) <= 0).sum() if axis.scale == "log" else 0
        return f"{count} value(s) of 0 or less are not shown." if count else ""

    def notes_on_draws(self, with_interval: bool) -> list[str]:
        """Say which draws the values are made of."""
        shown, notes = self.shown, []
        if shown.seeds > 1:
            interval = ", with 95% intervals" if with_interval and shown.has_interval else ""
            what = "Shares of" if shown.number.is_share else "Means over"
            notes.append(f"{what} {shown.seeds:,} random layouts{interval}.")
            if interval and shown.number.statistic == "gain":
                notes.append("The gain's interval is paired.")
        return notes + shown.notes(partial(self.naming.tick, "scheme"))

    def footnote(self, with_band: bool, *more: str) -> str:
        """Say which keys are fixed, thinned or averaged."""
        parts = [f"At {self.label(self.fixed, self.fixed)}."] if self.fixed else []
        if self.thinned:
            keys = " and ".join(map(self.naming.key_name, self.thinned))
            parts.append(f"Not all values of {keys} are shown.")
        parts += self.notes_on_draws(with_band)
        if self._has_stars:
            counts = self.cells.with_plan[self.cells.mark != ""]
            signs = f"a star or a {DAGGER}" if self.shown.has_daggers else "a star"
            parts.append(
                f"Each such mark is drawn as {signs}, and k is {counts.min()} to {counts.max()}."
            )
        sentences = " ".join(filter(None, [*parts, *more]))
        return "\n".join(
            wrapped(sentences, lambda line: labels.shown_length(line) <= _FOOTNOTE_CHARACTERS)
        )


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
    summary = drawn_schemes(summary, number)
    fixed, thinned, keys_of_cases = {}, [], case_keys(summary)
    along = {key: summary[key].dims[0] for key in most}
    for key in map(str, summary.min_rate.dims):
        if key == "seed" or has_order(key, summary[key]):
            summary = summary.sortby(key)
        if key not in ("seed", *along.values()) and summary.sizes[key] > 1:
            summary = summary.isel({key: [summary.sizes[key] // 2]})
            fixed[key] = summary[key].item()
    for key, count in most.items():
        if count and len(values := pd.unique(summary[key].values)) > count:
            kept = np.isin(summary[key], values[spread(len(values), count)])
            summary = summary.isel({along[key]: kept})
            thinned.append(key)

    shown = cell_values(summary, number)
    dimensions = shown.cells.value.dims
    listed = _listed(summary, shown, least).to_dataframe(dim_order=dimensions).reset_index()
    first = [*dimensions, "n_users", shown.name]
    table = listed[list(dict.fromkeys([*first, *listed.columns.drop("outcome"), "outcome"]))]
    cells = shown.cells.reset_coords(drop=True).to_dataframe(dim_order=dimensions)
    return Slice(
        table,
        fixed,
        thinned,
        _case_names(table, naming, keys_of_cases),
        naming,
        shown,
        cells.reset_index(drop=True),
        naming.number_title(shown.name, summary),
    )


def _listed(summary: xr.Dataset, shown: CellValues, least: Sequence[str]) -> xr.Dataset:
    """Return the columns of a figure's CSV file. They follow the definitions of the summary."""
    name, cells, rate = shown.name, shown.cells, summary.min_rate
    further = {one: summary[one].where(rate > 0) for one in least}
    if shown.seeds:
        statistics = over_seeds(summary)
        rate = statistics["min_rate_mean"]
        is_mean = "seed" in summary[name].dims
        failed = "gain_failed_share" if BASELINE in shown.number.needs else "failed_share"
        columns = {
            "min_rate": rate,
            name: cells.defined,
            **{f"{name}_{end}": cells[end] for end in ("low", "high") if is_mean},
            "feasible_share": statistics["feasible_share"],
            "upper_bound": summary.upper_bound.mean("seed"),
            "failed_share": statistics[failed],
            "draws": cells.draws,
            **{one: values.min("seed") for one, values in further.items()},
        }
    else:
        columns = {name: cells.defined, "min_rate": rate, "upper_bound": summary.upper_bound}
        columns |= further
    status = np.select([rate > 0, rate.isnull()], ["ok", "failed"], "infeasible")
    columns |= {"status": rate.copy(data=status), "outcome": cells.outcome}
    return xr.Dataset(columns | ({"with_plan": cells.with_plan} if shown.seeds else {}))


def _case_names(table: pd.DataFrame, naming: Naming, keys: list[str]) -> dict[Any, str]:
    if not keys or table.case.dtype.kind != "i" or table.case.nunique() > MOST_CATEGORIES:
        return {}
    rows = table.drop_duplicates("case").to_dict("records")
    described = labels.distinct(naming.label(row, keys) for row in rows)
    names = dict(zip((row["case"] for row in rows), described, strict=True))
    return names if max(map(labels.shown_length, described)) <= _LONGEST_CASE_LABEL else {}
