"""Statistics of a summary: gains over a baseline, and means over the seeds of a random layout."""

from typing import NamedTuple

import xarray as xr

from covertuav.problem.tolerances import TOLERANCE

CONFIDENCE = 0.95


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


def gain_over(baseline: str, rate: xr.DataArray) -> xr.DataArray:
    """Return each cell's rate less the baseline's in the same scenario; NaN if either failed."""
    return (rate - rate.sel(scheme=baseline, drop=True)).drop_attrs()


def over_seeds(summary: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return the means with their intervals, and the shares of all seeds by how they ended.

    An infeasible draw counts with rate 0. A failed one has no rate, and is left out of the means.
    The gain is taken draw by draw, so its interval is that of the paired t-test.
    """
    rate = summary.min_rate.drop_attrs()
    statistics = _with_interval("min_rate", rate) | {
        "feasible_share": (rate > 0).mean("seed"),
        "failed_share": rate.isnull().mean("seed"),
    }
    if "gain" in summary:
        gain = summary.gain.drop_attrs()
        statistics |= _with_interval("gain", gain) | {
            "win_share": (gain > TOLERANCE * rate).mean("seed"),  # Rounding wins no draw.
            "gain_failed_share": gain.isnull().mean("seed"),
        }
    return statistics


def _with_interval(name: str, values: xr.DataArray) -> dict[str, xr.DataArray]:
    mean = mean_over_seeds(values)
    return {f"{name}_mean": mean.value, f"{name}_low": mean.low, f"{name}_high": mean.high}
