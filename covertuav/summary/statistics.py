"""Monte Carlo statistics over the seeds of a random layout."""

from typing import NamedTuple

import xarray as xr

CONFIDENCE = 0.95
#: For each statistic that leaves out failed draws, the variable that it averages.
AVERAGED = {f"min_rate_{part}": "min_rate" for part in ("mean", "low", "high")}


class Mean(NamedTuple):
    """A mean, the limits of its Student-t interval, and the number of draws that it has."""

    value: xr.DataArray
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


def over_seeds(summary: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return the mean rate with its interval, and the shares of all seeds by how they ended.

    An infeasible draw counts with rate 0. A failed one has no rate, and is left out of the mean.
    """
    rate = summary.min_rate.drop_attrs()
    mean = mean_over_seeds(rate)
    return {
        "min_rate_mean": mean.value,
        "min_rate_low": mean.low,
        "min_rate_high": mean.high,
        "feasible_share": (rate > 0).mean("seed"),
        "failed_share": rate.isnull().mean("seed"),
    }
