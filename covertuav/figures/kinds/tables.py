"""A study's numbers as a LaTeX table for booktabs: a row for each scenario, a column a scheme."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from covertuav.config.cases import declared_key
from covertuav.config.figures import FigureSection
from covertuav.figures.selection.slicing import Slice, slice_of
from covertuav.figures.text import labels, latex
from covertuav.figures.text.naming import Naming
from covertuav.problem.status import NO_PLAN_FOUND, PROVED_IMPOSSIBLE
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.atomic import write_text
from covertuav.summary.csv_files import write_table

_LACKS = {PROVED_IMPOSSIBLE: "impossible", NO_PLAN_FOUND: "no plan"}
#: A column is taken to be so many characters wide, for breaking the notes into lines.
_COLUMN_CHARACTERS = 13


@dataclass(frozen=True)
class Typeset:
    """A table's LaTeX, and its numbers in full."""

    tex: str
    table: pd.DataFrame

    def save(self, path: Path) -> None:
        """Write the .tex file, and a CSV file named like it."""
        write_text(path.with_suffix(".tex"), self.tex)
        write_table(self.table, path.with_suffix(".csv"))


def typeset_table(summary: xr.Dataset, naming: Naming, section: FigureSection) -> Typeset:
    """Return the `tabular` of an entry under `figures`, with a group of columns for each number."""
    dimensions = [str(key) for key in summary.min_rate.dims if key != "seed"]
    numbers = dict.fromkeys(section.y or ["min_rate"])
    parts = [slice_of(summary, naming, dict.fromkeys(dimensions), number) for number in numbers]
    keys = dimensions[:-1]

    def text(words: str) -> str:
        return latex.mixed(words, naming.written_names)

    scenarios = parts[0].table.drop_duplicates(keys or "n_users").to_dict("records")
    stubs = [[text(parts[0].tick(key, row[key])) for key in keys] for row in scenarios]
    groups = [_columns(part) for part in parts]
    schemes = [text(naming.tick("scheme", scheme)) for group in groups for scheme in group]
    columns = [cells for group in groups for cells in group.values()]
    width = len(keys) + len(columns)
    notes = (sentence for part in parts for sentence in part.notes_on_draws(with_interval=True))
    lines = [
        f"% format_version {FORMAT_VERSION}. This needs \\usepackage{{booktabs}}.",
        f"\\begin{{tabular}}{{{'l' * len(keys)}{'r' * len(columns)}}}",
        r"\toprule",
        *_group_headings(len(keys), [text(part.title) for part in parts], list(map(len, groups))),
        _row([*map(_key_heading, keys), *schemes]),
        r"\midrule",
        *(_row([*stub, *cells]) for stub, *cells in zip(stubs, *columns, strict=True)),
        r"\bottomrule",
        *(
            _row([f"\\multicolumn{{{width}}}{{l}}{{\\footnotesize {text(line)}}}"])
            for line in textwrap.wrap(
                " ".join(dict.fromkeys(filter(None, notes))), _COLUMN_CHARACTERS * width
            )
        ),
        r"\end{tabular}",
    ]
    return Typeset("\n".join(lines) + "\n", pd.concat([_tidy(part, dimensions) for part in parts]))


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _key_heading(key: str) -> str:
    """Return a key's symbol and units, which is narrower than its axis's title."""
    name, units = labels.key_name(key), declared_key(key).units
    heading = f"${name}$" if re.fullmatch("[A-Za-z]", name) else latex.escaped(name)
    return f"{heading} ({latex.escaped(units)})" if units else heading


def _group_headings(stubs: int, titles: list[str], sizes: list[int]) -> list[str]:
    pairs = list(zip(titles, sizes, strict=True))
    headings = [f"\\multicolumn{{{size}}}{{c}}{{{title}}}" for title, size in pairs]
    lasts = stubs + np.cumsum(sizes)
    spans = zip(lasts - sizes + 1, lasts, strict=True)
    return [_row([""] * stubs + headings), " ".join(f"\\cmidrule(lr){{{a}-{b}}}" for a, b in spans)]


def _columns(part: Slice) -> dict[str, list[str]]:
    """Return each scheme's cells."""
    table = _tidy(part, ["scheme"])
    table = table.assign(lack=part.lacks(part.table), mark=part.cells.mark)
    decimals = _decimals(table)
    return {
        str(scheme): [_cell(row, decimals) for row in rows.itertuples()]
        for scheme, rows in table.groupby("scheme", sort=False)
    }


def _decimals(table: pd.DataFrame) -> int:
    """Show two digits of a typical interval, or four of the largest value; and two of the least."""

    def for_digits(digits: int, size: float) -> int:
        return digits - 1 - math.floor(math.log10(size))

    half_widths = table.high - table.value
    sizes = np.fmax(table.value.abs(), half_widths)
    if not (largest := sizes.max()) > 0:
        return 0
    decimals = for_digits(4, largest)
    if (typical := half_widths[half_widths > 0].median()) > 0:
        decimals = min(decimals, for_digits(2, typical))
    if table.number.iloc[0].endswith("_share"):
        decimals = 2
    # A value so much smaller than the rest may as well print as 0.
    return max(decimals, for_digits(2, sizes[sizes > 1e-3 * largest].min()), 0)


def _cell(row: Any, decimals: int) -> str:
    if math.isnan(row.value):
        return _LACKS.get(row.lack, row.lack)
    value = f"{row.value:z.{decimals}f}"
    if not math.isnan(row.high):
        value += f" \\pm {row.high - row.value:.{decimals}f}"
    return f"${value}$" + (f" ({row.mark})" if row.mark else "")


def _tidy(part: Slice, keys: list[str]) -> pd.DataFrame:
    """Return a row for each cell, with columns that are the same whichever number it has."""
    table, ends = part.table, {end: f"{part.number}_{end}" for end in ("low", "high")}
    listed = table[keys].assign(number=part.number, value=part.values(table))
    listed = listed.assign(**{end: table.get(name, np.nan) for end, name in ends.items()})
    return listed.join(table.filter(["draws", "failed_share", "outcome", "with_plan"]))
