"""Statistics of a summary: gains over a baseline, and means over the seeds of a random layout.

The rate and a user's metrics are treated alike, as their declarations say.
"""

from typing import NamedTuple

import xarray as xr

from covertuav.config.quantities import Reported
from covertuav.problem.tolerances import TOLERANCE
from covertuav.summary.cells import declared_numbers

CONFIDENCE = 0.95


class Mean(NamedTuple):
    """A mean, the limits of its Student-t interval, and the number of draws that it has."""

    mean: xr.DataArray
    low: xr.DataArray
    high: xr.DataArray
    draws: xr.DataArray


def mean_over_seeds(values: xr.DataArray) -> Mean:
    """Return the mean of the draws that are not NaN."""
    from scipy.special import stdtrit  # Slow to import, and most studies have no seeds.

    values = values.drop_attrs()
    draws = values.count("seed")
    mean = values.sum("seed") / draws.where(draws > 0)
    freedom = (draws - 1).where(draws > 1)
    variance = ((values - mean) ** 2).sum("seed") / freedom
    half_width = stdtrit(freedom, (1 + CONFIDENCE) / 2) * (variance / draws) ** 0.5
    return Mean(mean, mean - half_width, mean + half_width, draws)


def gains(summary: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return each objective less the baseline's in the same scenario; NaN if either has none."""
    baseline = summary.sel(scheme=summary.attrs["baseline"], drop=True)
    return {
        name: (summary[number.source] - baseline[number.source]).drop_attrs()
        for name, number in declared_numbers(summary).items()
        if number.statistic == "gain"
    }


def over_seeds(summary: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return the means with their intervals, and the shares of all seeds by how they ended.

    A gain is taken draw by draw, so its interval is that of the paired t-test.
    """
    rate = summary.min_rate.drop_attrs()
    statistics = {
        "feasible_share": (rate > 0).mean("seed"),
        "failed_share": rate.isnull().mean("seed"),
    }
    if "gain" in summary:
        statistics["gain_failed_share"] = summary.gain.drop_attrs().isnull().mean("seed")
    for name, number in declared_numbers(summary).items():
        if number.source in summary and number.statistic in Mean._fields:
            statistics[name] = getattr(mean_over_seeds(summary[number.source]), number.statistic)
        elif number.source in summary and number.statistic == "wins":
            statistics[name] = wins(summary, number).mean("seed")
    return {name: statistics[name] for name in declared_numbers(summary) if name in statistics}


def wins(summary: xr.Dataset, win_share: Reported) -> xr.DataArray:
    """Return whether the scheme beats the baseline in each draw. Rounding wins no draw."""
    value = summary[declared_numbers(summary)[win_share.source].source]
    lead = summary[win_share.source] * (1 if win_share.better == "higher" else -1)
    return (lead > TOLERANCE * abs(value)).drop_attrs()
