"""The paper's statements about its results, each tested on ours."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from covertuav.layouts import PAPER_USERS
from covertuav.storage.store import DamagedBatchError
from covertuav.summary.cells import points_of, select
from covertuav.summary.csv_files import write_table
from covertuav.summary.measures import (
    hovers,
    last_iterate_rate,
    path_radius_m,
    slots_of,
    warden_distance_m,
)
from covertuav.summary.pages import write_page
from covertuav.support.errors import InputError

#: Whether a statement holds, in all or in each of its cases, and the measurements that show it.
Evidence = tuple[bool | list[bool], str]
Measure = Callable[[xr.Dataset], float]

_LEAST_OFFSET_M = 1
_LEAST_CORRELATION = 0.9
_ERROR_TOLERANCE = 1e-6
# Wardens whose 1 − ξ* differ by less than this fraction are equally strong.
_TIE = 0.01
_U1_U3, _U2_U4 = [0, 2], [1, 3]
_U2 = 1
# The variables that a point has only if its layout goes beyond the paper's model.
_ADDITIONS = {
    "warden_position": "outside wardens",
    "user_weight": "weights",
    "max_user_power_dbm": "users' own powers",
    "start_position": "a fixed start",
}

_ERROR_AT_LIMIT = "The strongest warden's detection error is 1 − ε"
_POWER_FOLLOWS_DISTANCE = "The noise power follows the distance to the strongest warden"
# Every plan is given the least covert power, which makes these true whatever P-SCA does.
_BY_CONSTRUCTION = {_ERROR_AT_LIMIT, _POWER_FOLLOWS_DISTANCE}


def check_statements(
    paths: xr.Dataset, epsilon: xr.Dataset, rho: xr.Dataset, rate: xr.Dataset
) -> pd.DataFrame:
    """Return each statement, its verdict and its evidence, from the summaries of four studies."""
    radius = "mean distance from the users' centre in m", path_radius_m
    noise = "mean noise power in W", _mean_power_w
    tests: dict[str, Callable[[], Evidence]] = {
        "P-SCA's path shrinks inward from the benchmark's": partial(_below_bm, paths, *radius),
        "P-SCA spends less noise power than the benchmark": partial(_below_bm, paths, *noise),
        "Hover points lie near the users, but off them": partial(_hovers_off_users, paths),
        "The UAV hovers longer at U2 and U4 than at U1 and U3": partial(
            _more_at_u2_u4, paths, "hover time in s", _hover_seconds
        ),
        "More noise is spent on U2 and U4 than on U1 and U3": partial(
            _more_at_u2_u4, paths, noise[0], _power_by_sender_w
        ),
        _ERROR_AT_LIMIT: partial(_warden_at_limit, paths),
        "While U2 sends, the strongest warden is one neighbour, then both, then the other": partial(
            _wardens_of_u2, paths
        ),
        _POWER_FOLLOWS_DISTANCE: partial(_power_follows_distance, paths),
        "The path expands as ε rises": partial(_trend, epsilon, "epsilon", +1, *radius),
        "The noise power falls as ε rises": partial(_trend, epsilon, "epsilon", -1, *noise),
        "The path expands as ρ falls": partial(_trend, rho, "rho_db", -1, *radius),
        "The noise power rises as ρ falls": partial(_trend, rho, "rho_db", -1, *noise),
        "P-SCA's rate rises with T": partial(_psca_gains, rate, "period_s", "T"),
        "The benchmark's rate is not monotonic in T": partial(_benchmark_dips, rate),
        "P-SCA always beats the benchmark": partial(_psca_beats_benchmark, rate),
        "The rate rises with ε": partial(_psca_gains, rate, "epsilon", "ε"),
    }
    rows = [(statement, *_verdict(statement, test)) for statement, test in tests.items()]
    return pd.DataFrame(rows, columns=["statement", "verdict", "evidence"])


def write_statements(table: pd.DataFrame, path: Path) -> None:
    """Write the table as CSV and HTML files named like `path`."""
    write_table(table, path.with_suffix(".csv"))
    counts = ", ".join(
        f"{count} × {verdict}" for verdict, count in table.verdict.value_counts().items()
    )
    rows = [table.columns, *table.itertuples(index=False)]
    write_page("The paper's statements, tested", {counts: rows}, path.with_suffix(".html"))


def _verdict(statement: str, test: Callable[[], Evidence]) -> tuple[str, str]:
    try:
        holds, evidence = test()
    except DamagedBatchError:
        raise
    except InputError as error:
        return "not tested", str(error)
    if not np.all(holds):
        return "FAILS in part" if np.any(holds) else "FAILS", evidence
    if statement in _BY_CONSTRUCTION:
        return "by construction", f"every plan is given the least covert power; {evidence}"
    return "holds", evidence


def _grid(summary: xr.Dataset, schemes: Sequence[str], *keys: str, least: int = 1) -> xr.Dataset:
    """Return the cells of `schemes`, in rising order of `keys`, the only keys that may vary."""
    cells = select(summary, {"scheme": schemes})
    varied = {str(key) for key, size in cells.sizes.items() if size > 1} - {"scheme"}
    if varied - set(keys) or any(cells.sizes.get(key, 0) < least for key in keys):
        raise InputError(
            f"the study must sweep {' and '.join(keys)}, with {least} or more values, and no more"
        )
    _check_model(next(points_of(cells)))
    if (cells.status != "ok").any():
        raise InputError("the study has points that are infeasible or failed")
    return cells.sortby(list(keys))


def _check_model(point: xr.Dataset) -> None:
    """Refuse a point beyond the paper's model, of which the paper states nothing."""
    additions = [name for variable, name in _ADDITIONS.items() if variable in point]
    additions += [key for key in ("trusted_users", "power_control") if point.attrs[key]]
    if additions:
        raise InputError(f"the study goes beyond the paper's model, with {', '.join(additions)}")


def _points(summary: xr.Dataset, scheme: str, key: str, least: int = 1) -> dict[float, xr.Dataset]:
    cells = _grid(summary, [scheme], key, least=least)
    return {point.attrs[key]: point for point in points_of(cells)}


def _by_period(findings: Mapping[float, tuple[bool, str]], subject: str) -> Evidence:
    details = "; ".join(f"{text} at T = {period:g} s" for period, (_, text) in findings.items())
    return [holds for holds, _ in findings.values()], f"{subject}: {details}"


def _listed(values: Iterable[float], form: str = ".4g") -> str:
    return ", ".join(format(value, form) for value in values)


def _mean_power_w(point: xr.Dataset) -> float:
    return point.an_power.mean().item()


def _power_by_sender_w(point: xr.Dataset) -> np.ndarray:
    return point.an_power.groupby(point.scheduled_user).mean().sel(scheduled_user=range(4)).values


def _hover_seconds(point: xr.Dataset) -> np.ndarray:
    seconds = {hover.user: hover.seconds for hover in hovers(point)}
    return np.array([seconds.get(user, 0) for user in range(4)])


def _below_bm(summary: xr.Dataset, subject: str, measure: Measure) -> Evidence:
    benchmark, findings = _points(summary, "bm", "period_s"), {}
    for period, point in _points(summary, "psca", "period_s").items():
        ours, theirs = measure(point), measure(benchmark[period])
        findings[period] = ours < theirs, f"{ours:.4g} against {theirs:.4g}"
    return _by_period(findings, subject)


def _hovers_off_users(summary: xr.Dataset) -> Evidence:
    findings = {}
    for period, point in _points(summary, "psca", "period_s").items():
        if stops := hovers(point):
            users = point.user_position.values
            # "Near" is taken to mean nearer to the user than to the middle of the layout.
            halfway_m = np.linalg.norm(users - users.mean(axis=0), axis=1) / 2
            near = all(_LEAST_OFFSET_M < each.offset_m < halfway_m[each.user] for each in stops)
            findings[period] = near, _listed((each.offset_m for each in stops), ".0f")
    if not findings:
        return False, "the UAV never hovers"
    return _by_period(
        findings, "distance in m to the nearest user (under half its way to the centre)"
    )


def _check_layout(point: xr.Dataset) -> None:
    if not np.array_equal(point.user_position, PAPER_USERS):
        raise InputError("this is a statement about the paper's layout")


def _more_at_u2_u4(summary: xr.Dataset, subject: str, measure: Callable[..., Any]) -> Evidence:
    findings = {}
    for period, point in _points(summary, "psca", "period_s").items():
        _check_layout(point)
        values = measure(point)
        findings[period] = values[_U2_U4].min() > values[_U1_U3].max(), _listed(values, ".3g")
    return _by_period(findings, f"{subject} for U1 to U4")


def _warden_at_limit(summary: xr.Dataset) -> Evidence:
    findings = {}
    for period, point in _points(summary, "psca", "period_s").items():
        miss = abs(point.detection_error.min("user") - (1 - point.attrs["epsilon"])).max().item()
        findings[period] = miss <= _ERROR_TOLERANCE, f"{miss:.1g}"
    return _by_period(findings, "largest distance from 1 − ε in any slot")


def _wardens_of_u2(summary: xr.Dataset) -> Evidence:
    # The paper shows this for its longer period only.
    period, point = max(_points(summary, "psca", "period_s").items())
    _check_layout(point)
    exposure = 1 - point.detection_error.values[slots_of(point, _U2)]
    tied = exposure >= (1 - _TIE) * np.nanmax(exposure, axis=1, keepdims=True)
    names = (" and ".join(f"U{warden + 1}" for warden in np.flatnonzero(row)) for row in tied)
    stages = [(name, len(list(slots))) for name, slots in groupby(names)]
    holds = [name for name, _ in stages] in (["U1", "U1 and U3", "U3"], ["U3", "U1 and U3", "U1"])
    # A UAV that merely flies past may be equally far from both for one slot.
    holds = holds and stages[1][1] > 1
    order = ", then ".join(f"{name} ({slots})" for name, slots in stages)
    return _by_period({period: (holds, order)}, "strongest wardens (and their slots)")


def _power_follows_distance(summary: xr.Dataset) -> Evidence:
    findings = {}
    for period, point in _points(summary, "psca", "period_s").items():
        if point.attrs["epsilon"] == 1:
            raise InputError("at ε = 1 there is no noise")
        correlation = pd.Series(point.an_power).corr(pd.Series(warden_distance_m(point)))
        findings[period] = correlation >= _LEAST_CORRELATION, f"{correlation:.2f}"
    return _by_period(findings, f"correlation over the slots ({_LEAST_CORRELATION} is asked)")


def _trend(summary: xr.Dataset, key: str, sign: int, subject: str, measure: Measure) -> Evidence:
    points = _points(summary, "psca", key, least=2)
    values = list(map(measure, points.values()))
    evidence = f"{subject}: {_listed(values)} at {key} = {_listed(points, 'g')}"
    if "fast" in summary.scheme:
        # A second solver shows whether a broken trend is the model's or a local optimum's.
        others = map(measure, _points(summary, "fast", key).values())
        evidence += f"; the plans of fast give {_listed(others)}"
    return [sign * (after - before) > 0 for before, after in pairwise(values)], evidence


def _steps(summary: xr.Dataset, scheme: str, key: str) -> xr.DataArray:
    """Return the change in rate from each value of `key` to the next."""
    return _grid(summary, [scheme], "period_s", "epsilon", least=2).min_rate.diff(key)


def _least(steps: xr.DataArray) -> str:
    cell = steps.isel(steps.argmin(...))
    return (
        f"{cell.item():+.4f} bit/s/Hz at T = {cell.period_s.item():g} s, "
        f"ε = {cell.epsilon.item():g}"
    )


def _all_positive(steps: xr.DataArray, subject: str) -> Evidence:
    evidence = f"{(steps > 0).sum().item()} of {steps.size} {subject}; the least is {_least(steps)}"
    return bool((steps > 0).all()), evidence


def _psca_gains(summary: xr.Dataset, key: str, symbol: str) -> Evidence:
    return _all_positive(_steps(summary, "psca", key), f"steps in {symbol} gain")


def _benchmark_dips(summary: xr.Dataset) -> Evidence:
    steps = _steps(summary, "bm", "period_s")
    dipping = (steps < 0).any("period_s")
    evidence = f"it falls somewhere for {dipping.sum().item()} of {dipping.size} values of ε"
    return dipping.values.ravel().tolist(), f"{evidence}; the lowest step is {_least(steps)}"


def _psca_beats_benchmark(summary: xr.Dataset) -> Evidence:
    # The reported plan falls back on the benchmark's, so it could never lose.
    benchmark = _grid(summary, ["bm"], "period_s", "epsilon").min_rate
    points = points_of(_grid(summary, ["psca"], "period_s", "epsilon"))
    last = np.reshape([last_iterate_rate(point) for point in points], benchmark.shape)
    return _all_positive(-benchmark + last, "scenarios gain on P-SCA's last iterate")
