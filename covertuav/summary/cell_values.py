"""What a cell shows of a number, and which draws that rests on. Every view asks here.

One rule holds for all numbers. A draw *has a plan* if the scheme serves every user in it; for a
comparison, the baseline must do so too. If only some of a cell's draws have a plan, its value is
marked with their count. If no draw has a plan, the cell shows the reason in place of a value.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from covertuav.config.quantities import BASELINE, Reported
from covertuav.config.scheme_keys import setting_key
from covertuav.problem.status import (
    BASELINE_FAILED,
    NO_BASELINE_PLAN,
    NO_PLAN_FOUND,
    OUTCOMES,
    PROVED_IMPOSSIBLE,
)
from covertuav.summary.cells import declared_number
from covertuav.summary.statistics import mean_over_seeds, over_seeds, wins

#: Ends the mark of a mean from which failed draws are left out.
DAGGER = "†"
#: How a note says why a draw has no plan.
_CAUSES = {
    PROVED_IMPOSSIBLE: "no plan exists",
    NO_PLAN_FOUND: "{schemes} found no plan",
    NO_BASELINE_PLAN: "only {baseline} found no plan",
    BASELINE_FAILED: "{baseline} failed",
    "failed": "{schemes} failed",
}
_FAILURES = [OUTCOMES.index(BASELINE_FAILED), OUTCOMES.index("failed")]


@dataclass(frozen=True)
class CellValues:
    """One number in the cells of a summary.

    Attributes:
        cells: For each cell, these variables.
            defined: The number by its definition, or its mean over the seeds.
            low, high: The limits of that mean's 95% interval, or NaN.
            value: What to show, which is NaN if the cell shows its outcome instead.
            outcome: "ok" if some draw has a plan, and else the reason why none has.
            missing_reason: The outcome if it is shown in place of a value, and else "ok".
            draws, with_plan: The draws that `defined` is made of, and those that have a plan.
            mark: The text to put beside the value, such as "3/10", if any.
        seeds: The draws in each cell, or 0 if no seeds are combined.
        treatments: For each way in which the marked cells count a draw without a plan, the
            reasons why such draws have none, each with the schemes concerned.
        other_metrics: The metrics whose options vary, although the number does not come from them.
    """

    name: str
    number: Reported
    cells: xr.Dataset
    seeds: int
    treatments: dict[str, dict[str, list[str]]]
    baseline: str
    has_targets: bool
    other_metrics: list[str]

    @property
    def has_interval(self) -> bool:
        """Whether the number is a mean with confidence limits."""
        return bool(self.cells.high.notnull().any())

    @property
    def has_daggers(self) -> bool:
        """Whether some mean lacks failed draws."""
        return bool(np.char.endswith(self.cells.mark.values, DAGGER).any())

    def notes(self, name_of: Callable[[str], str]) -> list[str]:
        """Return the sentences that explain the marks and any caveat, given the schemes' names."""
        notes, number = [], self.number
        if self.has_targets and number.note_under_target:
            notes.append(number.note_under_target)
        if number.better == "lower" and BASELINE in number.needs:
            wins_with = "A lower value wins." if number.is_share else "A negative gain is better."
            notes.append(wins_with)
        for metric in self.other_metrics:
            notes.append(f"The options of the metric {metric} do not change this number.")
        if self.seeds > 1 and number.shares_random_draws:
            notes.append(
                "All layouts share the simulation's random draws, so there is no interval."
            )
        if not self.treatments:
            return notes
        notes.append(
            f"A mark k/{self.seeds} means that only k of the {self.seeds} draws have a plan."
        )
        if self.has_daggers:
            notes.append(f"A {DAGGER} marks a mean that lacks failed draws.")
        if BASELINE in number.needs:
            notes.append(f"In a comparison, {name_of(self.baseline)} must have a plan too.")
        return notes + self.treatment_notes(name_of)

    def treatment_notes(self, name_of: Callable[[str], str]) -> list[str]:
        """Return the sentences that say how the draws without a plan are counted."""
        notes, baseline = [], self.baseline and name_of(self.baseline)
        for treatment, causes in self.treatments.items():
            words = [
                _CAUSES[cause].format(schemes=" or ".join(map(name_of, schemes)), baseline=baseline)
                for cause, schemes in causes.items()
            ]
            comma = "," if len(words) > 1 else ""
            notes.append(f"Draws in which {', or '.join(words)}{comma} {treatment}.")
        return notes


def cell_values(summary: xr.Dataset, name: str, each_draw: bool = False) -> CellValues:
    """Decide each cell's value, counts and mark, over the seeds that the summary has.

    With `each_draw`, a number that every draw has is not averaged, and the seed stays a dimension.
    """
    if (number := declared_number(summary, name)).statistic == "mean":
        return cell_values(summary, number.source)
    ended, baseline = draw_outcomes(summary, name), summary.attrs.get("baseline", "")
    is_by_draw = summary[name].dims == ended.dims
    seeds = 0 if each_draw and is_by_draw else summary.sizes.get("seed", 0)
    by_draw = _by_draw(summary, name, number, ended)
    number = replace(number, is_signed=number.is_signed or bool((by_draw < 0).any()))
    cells = _statistics(summary, name, by_draw) if seeds else xr.Dataset({"defined": by_draw})
    if "low" not in cells or number.shares_random_draws:
        cells["low"] = cells["high"] = xr.full_like(cells.defined, np.nan, float)

    over = ["seed"] if seeds else []
    with_plan = (ended == 0).sum(over)
    # Of several reasons, the one that is most in need of attention is given.
    outcome = ended.max(over).where(with_plan == 0, 0)
    is_marked = (with_plan > 0) & (with_plan < seeds) & (not number.counts_draws)
    lacks_failed = (ended.isin(_FAILURES) & by_draw.isnull()).any(over)
    ending = np.where(lacks_failed, f"/{seeds}{DAGGER}", f"/{seeds}")
    marks = np.where(is_marked, np.char.add(with_plan.values.astype(str), ending), "")
    cells = cells.assign(
        value=cells.defined.where((with_plan > 0) | number.counts_draws | number.of_scenario),
        outcome=outcome.copy(data=np.array(OUTCOMES, object)[outcome.values]),
        with_plan=with_plan,
        mark=with_plan.copy(data=marks),
    )
    cells["missing_reason"] = cells.outcome.where(cells.value.isnull(), "ok")
    treatments = _treatments(number, ended.where(is_marked, 0), by_draw, baseline)
    has_targets = "flight_epsilon" in summary.coords
    others = _other_metrics(summary, name)
    return CellValues(name, number, cells, seeds, treatments, baseline, has_targets, others)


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


def _other_metrics(summary: xr.Dataset, name: str) -> list[str]:
    """A flat curve of our rate against the loss in a user's channel must not pass for a finding."""
    while source := declared_number(summary, name).source:
        name = source
    keys = (setting_key(key) for key, values in summary.coords.items() if values.size > 1)
    return sorted({key.owner for key in keys if key and key.of_metric} - {name})


def _by_draw(summary: xr.Dataset, name: str, number: Reported, ended: xr.DataArray) -> xr.DataArray:
    """Return what each draw adds to a number, which is NaN if the draw is left out."""
    if number.statistic == "wins":
        return wins(summary, number)
    values = summary[number.source if number.statistic in ("low", "high") else name]
    return values.where(ended == 0) if number.of_plan else values


def _statistics(summary: xr.Dataset, name: str, by_draw: xr.DataArray) -> xr.Dataset:
    """Return a number's statistics over the seeds. The summary's own may cover more seeds."""
    if "seed" in summary[name].dims:
        mean = mean_over_seeds(by_draw)
        return xr.Dataset(dict(zip(["defined", "low", "high", "draws"], mean, strict=True)))
    draws = by_draw.count("seed") if "seed" in by_draw.dims else summary.sizes["seed"]
    return xr.Dataset({"defined": over_seeds(summary)[name], "draws": draws})


def _treatments(
    number: Reported, ended: xr.DataArray, by_draw: xr.DataArray, baseline: str
) -> dict[str, dict[str, list[str]]]:
    """Find how the draws without a plan were counted, by looking at what they added."""
    if BASELINE in number.needs and ended.scheme.size > 1:
        ended = ended.where(ended.scheme != baseline, 0)  # Nothing is compared with itself.
    schemes, added = (one.broadcast_like(ended).values for one in (ended.scheme, by_draw))
    in_order = np.ravel(ended.scheme).tolist()
    treatments: dict[str, dict[str, list[str]]] = {}
    for code in np.unique(ended.values[ended.values > 0]):
        draws = ended.values == code
        causes = treatments.setdefault(_treatment(number, added[draws]), {})
        causes[OUTCOMES[code]] = [one for one in in_order if one in schemes[draws]]
    return treatments


def _treatment(number: Reported, added: np.ndarray) -> str:
    if number.statistic == "wins" and added.all() == added.any():
        return "count as a win" if added.any() else "count as no win"
    if np.isnan(added).all():
        return "are left out"
    if number.without_plan is not None:
        value = f"{'rate' if number.over_weight else 'the value'} {number.without_plan:g}"
        if BASELINE in number.needs:  # The gain itself does not have this value.
            return f"are included, with {value} for a scheme without a plan"
        return f"count with {value}"
    return "are included if they have a value" if np.isnan(added).any() else "are included"
