"""A study's numbers as a LaTeX table, in the first layout that fits an IEEE page."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from covertuav.config.figures import FigureSection
from covertuav.figures.parts.finishing import notes_to_show
from covertuav.figures.parts.tabular import PAGE_HEIGHT_PT, PAGE_WIDTH_PT, Tabular
from covertuav.figures.selection.slicing import Slice, slice_of
from covertuav.figures.text import latex
from covertuav.figures.text.naming import Naming
from covertuav.problem.status import NO_PLAN_FOUND, PROVED_IMPOSSIBLE
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.atomic import write_text
from covertuav.summary.csv_files import write_table
from covertuav.support.errors import warn

_WITHOUT_VALUE = {PROVED_IMPOSSIBLE: "impossible", NO_PLAN_FOUND: "no plan", "ok": "--"}
#: If a table is too wide, its names are broken into lines of these widths in turn.
_NAME_WIDTHS_PT = (250, 150, 130, 110, 80, 55, 35)
#: A value below this share of its column's largest gets a power of ten, and no more decimals.
_SMALL = 1e-3
#: An interval below this share of its value is within the solvers' tolerances, and is left out.
_NEGLIGIBLE = 1e-6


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
    """Return the `tabular` of an entry under `figures`."""
    dimensions = [str(key) for key in summary.min_rate.dims if key != "seed"]
    naming = naming.uncut()
    numbers = section.y or ["min_rate"]
    parts = [slice_of(summary, naming, dict.fromkeys(dimensions), number) for number in numbers]

    def text(words: str) -> str:
        return latex.mixed(words, naming.written_names)

    tabular = _first_that_fits(*_layouts(parts, dimensions[:-1], text))
    notes = text(notes_to_show(" ".join(_notes(parts)), section))
    cells = [notes, *(title for title, _ in tabular.groups), *np.ravel(tabular.rows)]
    if left := "".join(sorted({one for cell in cells for one in cell if not one.isascii()})):
        warn(f"pdfLaTeX cannot print {' '.join(left)}; use other names, or use XeLaTeX")
    lines = [f"% format_version {FORMAT_VERSION}. This needs {latex.preamble(cells)}."]
    tex = "\n".join([*lines, *tabular.lines(notes)]) + "\n"
    return Typeset(tex, pd.concat([_tidy(part, dimensions) for part in parts]))


def _notes(parts: list[Slice]) -> Iterator[str]:
    """Yield each note once, after the titles of the columns that it is true of."""
    titles: dict[str, list[str]] = {}
    on_draws: set[str] = set()
    for part in parts:
        on_draws.update(part.shown.treatment_notes(partial(part.naming.tick, "scheme")))
        for note in part.notes_on_draws(with_interval=True):
            titles.setdefault(note, []).append(
                part.title.removesuffix(f" ({part.shown.number.units})")
            )
    for note in sorted(titles, key=lambda note: note in on_draws):
        is_general = len(titles[note]) == len(parts) and note not in on_draws
        yield note if is_general or len(parts) == 1 else f"{'; '.join(titles[note])}: {note}"


def _layouts(
    parts: list[Slice], keys: list[str], text: Callable[[str], str]
) -> tuple[Tabular, Tabular]:
    """Return the table with a column for each scheme, and with a row for each scheme."""
    first, groups = parts[0], [_columns(part) for part in parts]
    scenarios = first.table.drop_duplicates(keys or "n_users").to_dict("records")
    stubs = [[text(first.tick(key, row[key])) for key in keys] for row in scenarios]
    headings = [_key_heading(key, first.naming, text) for key in keys]
    titles = [text(part.title) for part in parts]
    names = {one: text(first.naming.tick("scheme", one)) for group in groups for one in group}

    columns = [cells for group in groups for cells in group.values()]
    across = [[*stub, *cells] for stub, *cells in zip(stubs, *columns, strict=True)]
    schemes = [names[scheme] for group in groups for scheme in group]
    spans = tuple(zip(titles, map(len, groups), strict=True))

    down = [
        [
            *([""] * len(keys) if place else stub),
            names[scheme],
            *(group[scheme][at] if scheme in group else "--" for group in groups),
        ]
        for at, stub in enumerate(stubs)
        for place, scheme in enumerate(names)
    ]
    return (
        Tabular([headings + schemes, *across], len(keys), spans),
        Tabular([[*headings, "Scheme", *titles], *down], len(keys) + 1),
    )


def _first_that_fits(across: Tabular, down: Tabular) -> Tabular:
    layouts = [across, down, *map(down.with_text_within, _NAME_WIDTHS_PT)]
    fitting = (one for one in layouts if one.width_pt <= PAGE_WIDTH_PT)
    chosen = next(fitting, None) or min(layouts, key=lambda one: one.width_pt)
    if chosen.width_pt > PAGE_WIDTH_PT:
        excess_pt = chosen.width_pt - PAGE_WIDTH_PT
        warn(
            f"in every layout this table is about {excess_pt:.0f} pt wider than an IEEE page; "
            "give it fewer numbers under `y`, or shorter names"
        )
    if chosen.height_pt > PAGE_HEIGHT_PT:
        warn("this table is taller than an IEEE page; choose fewer rows with `where`")
    return chosen


def _key_heading(key: str, naming: Naming, text: Callable[[str], str]) -> str:
    """Return a key's symbol and units, which is narrower than its axis's title."""
    name, units = naming.key_name(key), naming.units(key)
    heading = f"${name}$" if re.fullmatch("[A-Za-z]", name) else text(name)
    return f"{heading} ({text(units)})" if units else heading


def _columns(part: Slice) -> dict[str, list[str]]:
    """Return each scheme's cells."""
    table = _tidy(part, ["scheme"]).assign(
        missing_reason=part.missing_reasons(part.table), mark=part.cells.mark
    )
    half_width = table.high - table.value
    table["half_width"] = half_width.where(half_width > _NEGLIGIBLE * table.value.abs())
    table["extent"] = np.fmax(table.value.abs(), table.half_width)
    table["is_small"] = table.extent.between(0, _SMALL * table.extent.max(), "right")
    decimals = _decimals(table, part.shown.number.is_share)
    return {
        str(scheme): [_cell(row, decimals) for row in rows.itertuples()]
        for scheme, rows in table.groupby("scheme", sort=False)
    }


def _decimals(table: pd.DataFrame, is_share: bool) -> int:
    """Show two digits of a typical interval, or four of the largest value; and two of the least."""
    if not (largest := table.extent.max()) > 0:
        return 0
    decimals = 2 if is_share else _for_digits(4, largest)
    if (typical := table.half_width[table.half_width > _NEGLIGIBLE * largest].median()) > 0:
        decimals = min(decimals, _for_digits(2, typical))
    decimals = max(decimals, _for_digits(2, table.extent[table.extent > _SMALL * largest].min()), 0)
    # Values such as 0.25 and 0.6 are exact with fewer decimals.
    numbers = pd.concat([table.value, table.half_width]).dropna()
    exact = (fewer for fewer in range(decimals) if numbers.round(fewer).equals(numbers))
    return next(exact, decimals)


def _for_digits(digits: int, size: float) -> int:
    """Return the number of decimals that show so many significant digits of `size`."""
    return digits - 1 - math.floor(math.log10(size))


def _cell(row: Any, decimals: int) -> str:
    if math.isnan(row.value):
        return _WITHOUT_VALUE.get(row.missing_reason, row.missing_reason)
    power = math.floor(math.log10(row.extent)) if row.is_small else 0
    numbers = [one / 10**power for one in (row.value, row.half_width) if not math.isnan(one)]
    decimals = 1 if row.is_small else decimals
    if numbers[1:] and round(numbers[1], decimals) == 0:
        decimals = _for_digits(1, numbers[1])
    value = r" \pm ".join(f"{one:z.{decimals}f}" for one in numbers)
    if power:
        value = (f"({value})" if numbers[1:] else value) + rf" \times 10^{{{power}}}"
    return f"${value}$" + (f" ({latex.mixed(row.mark, ())})" if row.mark else "")


def _tidy(part: Slice, keys: list[str]) -> pd.DataFrame:
    """Return a row for each cell, with columns that are the same whichever number it has."""
    listed = part.table[keys].assign(number=part.number).join(part.cells[["value", "low", "high"]])
    return listed.join(part.table.filter(["draws", "failed_share", "outcome", "with_plan"]))
