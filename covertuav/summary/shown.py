"""What a cell shows of a number, and which draws that rests on. Every view asks here.

One rule holds for all numbers. A draw *has a plan* if the scheme serves every user in it; for a
comparison, the baseline must do so too. If only some of a cell's draws have a plan, its value is
marked with their count. If no draw has a plan, the cell shows the reason in place of a value.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from covertuav.config.numbers import NUMBERS
from covertuav.config.quantities import BASELINE, Reported
from covertuav.problem.status import (
    BASELINE_FAILED,
    NO_BASELINE_PLAN,
    NO_PLAN_FOUND,
    OUTCOMES,
    PROVED_IMPOSSIBLE,
)
from covertuav.summary.cells import declared_number
from covertuav.summary.statistics import mean_over_seeds, over_seeds

#: How a note says why a draw has no plan.
_CAUSES = {
    PROVED_IMPOSSIBLE: "no plan exists",
    NO_PLAN_FOUND: "{schemes} found no plan",
    NO_BASELINE_PLAN: "{baseline} found no plan",
    BASELINE_FAILED: "{baseline} failed",
    "failed": "{schemes} failed",
}
_FAILURES = (BASELINE_FAILED, "failed")


@dataclass(frozen=True)
class Shown:
    """One number in the cells of a summary.

    Attributes:
        cells: For each cell, these variables.
            defined: The number by its definition, or its mean over the seeds.
            low, high: The limits of that mean's 95% interval, or NaN.
            value: What to show, which is NaN if the cell shows its outcome instead.
            outcome: "ok" if some draw has a plan, and else the reason why none has.
            lack: The outcome if it is shown in place of a value, and else "ok".
            draws, with_plan: The draws that `defined` is made of, and those that have a plan.
            mark: The text to put beside the value, such as "3/10", if any.
        seeds: The draws in each cell, or 0 if no seeds are combined.
        causes: For each reason why a draw of a marked cell has no plan, the schemes concerned.
    """

    name: str
    number: Reported
    cells: xr.Dataset
    seeds: int
    causes: dict[str, list[str]]
    baseline: str
    has_targets: bool

    @property
    def has_interval(self) -> bool:
        """Whether the number is a mean with confidence limits."""
        return bool(self.cells.high.notnull().any())

    def notes(self, name_of: Callable[[str], str]) -> list[str]:
        """Return the sentences that explain the marks and any caveat, given the schemes' names."""
        notes = []
        if self.name == "upper_bound" and self.has_targets:
            notes.append("The bound holds only for the ε that each point chose.")
        if self.seeds > 1 and self.number.shares_random_draws:
            notes.append(
                "All layouts share the simulation's random draws, so there is no interval."
            )
        if not self.causes:
            return notes
        notes.append(
            f"A mark k/{self.seeds} means that only k of the {self.seeds} draws have a plan."
        )
        if baseline := BASELINE in self.number.needs and name_of(self.baseline):
            notes.append(f"In a comparison, {baseline} must have a plan too.")
        by_treatment: dict[str, list[str]] = {}
        for cause, schemes in self.causes.items():
            words = _CAUSES[cause].format(
                schemes=" or ".join(map(name_of, schemes)), baseline=baseline
            )
            by_treatment.setdefault(self._treatment(cause), []).append(words)
        return notes + [
            f"Draws in which {', or '.join(causes)}{',' * (len(causes) > 1)} {treatment}."
            for treatment, causes in by_treatment.items()
        ]

    def _treatment(self, cause: str) -> str:
        if self.number.of_plan:
            return "are left out"
        if self.name == "win_share":
            return "count as a win" if cause == NO_BASELINE_PLAN else "count as no win"
        if not self.number.over_weight or self.name == "upper_bound":
            return "are included"
        return "are left out" if cause in _FAILURES else "count with rate 0"


def shown_cells(summary: xr.Dataset, name: str, each_draw: bool = False) -> Shown:
    """Decide each cell's value, counts and mark, over the seeds that the summary has.

    With `each_draw`, a number that every draw has is not averaged, and the seed stays a dimension.
    """
    number, ended = declared_number(summary, name), draw_outcomes(summary, name)
    if name.endswith("_mean") and name in NUMBERS:
        name, each_draw = number.averages, False
    is_by_draw = summary[name].dims == ended.dims
    seeds = 0 if each_draw and is_by_draw else summary.sizes.get("seed", 0)
    values = summary[name].where(ended == 0) if number.of_plan else summary[name]
    cells = _statistics(summary, name, values) if seeds else xr.Dataset({"defined": values})
    if "low" not in cells or number.shares_random_draws:
        cells["low"] = cells["high"] = xr.full_like(cells.defined, np.nan, float)

    over = ["seed"] if seeds else []
    with_plan = (ended == 0).sum(over)
    # Of several reasons, the one that is most in need of attention is given.
    outcome = ended.max(over).where(with_plan == 0, 0)
    is_marked = (with_plan > 0) & (with_plan < seeds) & (not number.counts_draws)
    marks = np.char.add(with_plan.values.astype(str), f"/{seeds}")
    cells = cells.assign(
        value=cells.defined.where((with_plan > 0) | number.counts_draws | (name == "upper_bound")),
        outcome=outcome.copy(data=np.array(OUTCOMES, object)[outcome.values]),
        with_plan=with_plan,
        mark=with_plan.copy(data=np.where(is_marked, marks, "")),
    )
    cells["lack"] = cells.outcome.where(cells.value.isnull(), "ok")
    schemes = ended.scheme.broadcast_like(ended).values
    in_marked = ended.where(is_marked, 0).values
    causes = {
        cause: list(dict.fromkeys(schemes[in_marked == code].tolist()))
        for code, cause in enumerate(OUTCOMES)
        if code and (in_marked == code).any()
    }
    baseline, has_targets = summary.attrs.get("baseline", ""), "flight_epsilon" in summary.coords
    return Shown(name, number, cells, seeds, causes, baseline, has_targets)


def draw_outcomes(summary: xr.Dataset, name: str = "min_rate") -> xr.DataArray:
    """Return how each draw ended, as far as it concerns a number, as an index into `OUTCOMES`."""
    rate = summary.min_rate
    # The gain tells how the baseline ended, even where the baseline is not among the cells.
    is_comparison = BASELINE in declared_number(summary, name).needs
    baseline_rate = rate - summary.gain if is_comparison else xr.ones_like(rate)
    tests = {
        "failed": rate.isnull(),
        BASELINE_FAILED: baseline_rate.isnull(),
        PROVED_IMPOSSIBLE: (rate == 0) & (summary.upper_bound == 0),
        NO_PLAN_FOUND: rate == 0,
        NO_BASELINE_PLAN: baseline_rate == 0,
    }
    codes = np.select([test.values for test in tests.values()], list(map(OUTCOMES.index, tests)))
    return rate.copy(data=codes).drop_attrs()


def _statistics(summary: xr.Dataset, name: str, values: xr.DataArray) -> xr.Dataset:
    """Return a number's statistics over the seeds. The summary's own may cover more seeds."""
    if "seed" in values.dims:
        mean = mean_over_seeds(values)
        return xr.Dataset(dict(zip(["defined", "low", "high", "draws"], mean, strict=True)))
    averaged = NUMBERS[name].averages
    draws = summary[averaged].count("seed") if averaged else summary.sizes["seed"]
    return xr.Dataset({"defined": over_seeds(summary)[name], "draws": draws})
