"""Tidy tables as CSV files in which no text can run as a spreadsheet formula."""

from pathlib import Path

import pandas as pd
import xarray as xr

from covertuav.storage import FORMAT_VERSION
from covertuav.storage.atomic import replacing
from covertuav.storage.exchange import inert


def tidy(summary: xr.Dataset) -> pd.DataFrame:
    """Return one row for each cell of a summary."""
    dimensions = summary.min_rate.dims
    by_cell = summary[[name for name in summary if summary[name].dims == dimensions]]
    table = by_cell.to_dataframe(dim_order=dimensions).reset_index()
    table = table.astype({"converged": "Int8"})  # An own scheme's gaps must not turn 1 into 1.0.
    # The keys of the cases, and n_users, are coordinates but need not be dimensions.
    return table[list(dict.fromkeys([*dimensions, *summary.coords, *by_cell]))]


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a table atomically, with a `format_version` column."""
    table = table.assign(format_version=FORMAT_VERSION)
    for name, column in table.select_dtypes(exclude="number").items():
        texts = {text: inert(text) for text in column.unique() if isinstance(text, str)}
        if changed := {text: safe for text, safe in texts.items() if safe != text}:
            table[name] = column.replace(changed)
    with replacing(path) as scratch:
        table.to_csv(scratch, index=False, lineterminator="\n", compression=None)
