"""A user's metrics, computed from the whole point of each cell. Each has a process of its own."""

import math
import reprlib
from collections.abc import Callable
from contextlib import ExitStack
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from covertuav.summary.cells import served_points
from covertuav.support.errors import InputError
from covertuav.support.user_code import report_error, watch_files
from covertuav.support.user_function import Hazards, UserFunction
from covertuav.sweep.definition.study import Study
from covertuav.sweep.running.isolation import Death, Isolated
from covertuav.sweep.store.workspace import Workspace


class _Call(NamedTuple):
    """One call of a metric. `where` names the cell in a message."""

    point: xr.Dataset
    options: dict[str, Any]
    where: str


def own_metrics(study: Study, summary: xr.Dataset, workspace: Workspace) -> dict[str, xr.Variable]:
    """Return a variable for each of the study's metrics, with NaN in the cells without a value."""
    metrics, shape = study.metrics, summary.key.shape
    checks = [watch_files(own.files, study.metric_versions[name]) for name, own in metrics.items()]
    values = {name: np.full(shape, np.nan) for name in metrics}
    for name, own in metrics.items():
        if own.without_plan is not None:
            values[name][summary.status.values == "infeasible"] = own.without_plan
    with ExitStack() as stack:
        processes = {name: stack.enter_context(Isolated(_Metric(study, name))) for name in metrics}

        def ask(name: str, call: _Call | None) -> Any:
            if isinstance(answer := processes[name](call), Death):
                where = call.where if call else "as it loaded"
                raise InputError(f"the metric {name} failed {where}: {answer.cause}")
            return answer

        for index, cell, point in served_points(summary, workspace.stores):
            where = "in the cell " + ", ".join(f"{key} = {value}" for key, value in cell.items())
            for name in metrics:
                options = study.metric_options(name, int(np.ravel_multi_index(index, shape)))
                values[name][index] = ask(name, _Call(point, options, where))
        for name in metrics:
            ask(name, None).warn("metric", name)
    for check_unchanged in checks:
        check_unchanged()
    return {
        name: xr.Variable(summary.key.dims, column, study.numbers[name].attributes)
        for name, column in values.items()
    }


class _Metric:
    """A metric in its own process. It answers a call with a number, and None with its hazards."""

    def __init__(self, study: Study, name: str) -> None:
        self._name, self._own = name, study.metrics[name]
        self._function = UserFunction("metric", self._own.name, self._own.files, study.folder)

    def __call__(self, call: _Call | None) -> float | Hazards:
        function = self._guarded(self._function.load, "as it loaded")
        if call is None:
            return self._function.hazards()
        value = self._guarded(lambda: self._value(call), call.where)
        if isinstance(value, Real) and math.isfinite(value):
            return float(value)
        shown = f"an array of shape {tuple(value.shape)}" if getattr(value, "shape", ()) else value
        code = getattr(function, "__code__", None)
        line = f", line {code.co_firstlineno}" if code else ""
        raise InputError(
            f"the metric {self._name} ({self._own.file}{line}) returned {reprlib.repr(shown)} "
            f"{call.where}; it must return one finite number"
        )

    def _value(self, call: _Call) -> Any:
        with self._function.calling(call.options, call.point.user_position.values) as function:
            value = function(call.point)
        # Arrays and tensors of all libraries give their one number in this way.
        is_scalar = getattr(value, "shape", None) == () and not np.ma.is_masked(value)
        return value.item() if is_scalar and hasattr(value, "item") else value

    def _guarded(self, step: Callable[[], Any], where: str) -> Any:
        try:
            return step()
        except (Exception, SystemExit) as error:
            cause = report_error(error, f"the metric {self._name}")
            raise InputError(f"the metric {self._name} failed {where}: {cause}") from None
