"""A user's metrics, computed from the whole point of each cell."""

import math
import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from covertuav.config.own import OwnMetric
from covertuav.summary.cells import served_points
from covertuav.support.errors import InputError, warn
from covertuav.support.files_read import FilesRead
from covertuav.support.user_code import (
    fingerprint_files,
    load_function,
    report_error,
    seed_global_generators,
)
from covertuav.sweep.definition.study import Study
from covertuav.sweep.store.workspace import Workspace


def own_metrics(study: Study, summary: xr.Dataset, workspace: Workspace) -> dict[str, xr.Variable]:
    """Return a variable for each of the study's metrics, with NaN in the cells without a rate."""
    metrics = [_Metric(name, own) for name, own in study.metrics.items()]
    values = np.full((len(metrics), *summary.key.shape), np.nan)
    for index, cell, point in served_points(summary, workspace.stores):
        for at, metric in enumerate(metrics, start=1):
            # No metric sees what another has done to the point.
            own_copy = point if at == len(metrics) else point.copy(deep=True)
            values[at - 1, *index] = metric.value(own_copy, cell)
    for metric in metrics:
        if fingerprint_files(metric.own.files) != study.metric_versions[metric.name]:
            raise InputError(f"the metric {metric.name} changed during the run; start it again")
        if files := metric.files.unwatched():
            warn(unwatched_warning("metric", metric.name, files))
    return {
        metric.name: xr.Variable(summary.key.dims, column, metric.attributes)
        for metric, column in zip(metrics, values, strict=True)
    }


def unwatched_warning(kind: str, name: str, files: list[str]) -> str:
    """Return the warning that a scheme or a metric reads files whose edits go unnoticed."""
    return (
        f"the {kind} {name} reads {', '.join(files)}. An edit there does not renew its stored "
        f"results, which may be out of date; list each such file under {kind}s.{name}.depends_on"
    )


class _Metric:
    def __init__(self, name: str, own: OwnMetric) -> None:
        self.name, self.own, self.files = name, own, FilesRead(own.files)
        self.attributes = {"long_name": own.label or name}
        self.attributes |= {"units": own.units} if own.units else {}
        self._function = self._guarded(lambda: load_function(own.file, own.name), "as it loaded")

    def value(self, point: xr.Dataset, cell: dict[str, Any]) -> float:
        where = "in the cell " + ", ".join(f"{key} = {value}" for key, value in cell.items())
        value = self._guarded(lambda: self._function(point, **self.own.options), where)
        is_number = np.isscalar(value) or getattr(value, "shape", None) == ()
        if not (is_number and np.asarray(value).dtype.kind in "biuf" and math.isfinite(value)):
            shown = f"an array of shape {value.shape}" if getattr(value, "shape", ()) else value
            code = getattr(self._function, "__code__", None)
            line = f", line {code.co_firstlineno}" if code else ""
            raise InputError(
                f"the metric {self.name} ({self.own.file}{line}) returned {reprlib.repr(shown)} "
                f"{where}; it must return one finite number"
            )
        return float(value)

    def _guarded(self, call: Callable[[], Any], where: str) -> Any:
        seed_global_generators()
        try:
            with self.files.noting(self.own.options.values()):
                return call()
        except (Exception, SystemExit) as error:
            cause = report_error(error, f"the metric {self.name}")
            raise InputError(f"the metric {self.name} failed {where}: {cause}") from None
