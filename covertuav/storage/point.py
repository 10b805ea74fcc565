"""One point as a labelled dataset, and the scenario and plan in such a dataset."""

import json

import numpy as np
import xarray as xr

from covertuav.config.parameters import PHYSICAL_KEYS
from covertuav.points.result import Result
from covertuav.problem.plan import Iteration, Plan
from covertuav.problem.scenario import Scenario
from covertuav.storage import Record
from covertuav.storage.netcdf import annotated
from covertuav.storage.records import provenance_record, result_record, scenario_in
from covertuav.support.errors import InputError

#: The dimensions of the variables that state a plan, and of those that its evaluation adds.
_PLAN = {
    "user_position": ("user", "axis"),
    "position": ("slot", "axis"),
    "scheduled_user": ("slot",),
    "an_power": ("slot",),
}
_METRICS = {
    "rate": ("slot",),
    "speed": ("slot",),
    "detection_error": ("slot", "user"),
    "user_rate": ("user",),
}


def point_dataset(result: Result, scheme: str, provenance: Record | None = None) -> xr.Dataset:
    """Return a result as a dataset, with the names that its scenario gives."""
    scenario, evaluation = result.scenario, result.verdict.evaluation
    record = (provenance or provenance_record()) | result_record(result)
    history = dict(zip(Iteration._fields, record["history"].T, strict=True))
    history["start"] = history["start"].astype(np.int32)
    sizes = {
        "slot": scenario.n_slots,
        "user": scenario.n_users,
        "iteration": len(record["history"]),
    }
    for name, dimensions in _METRICS.items():
        # A plan that breaks a constraint is credited with no rate at all.
        known = evaluation and not (name.endswith("rate") and record["status"] == "failed")
        shape = [sizes[each] for each in dimensions]
        record[name] = getattr(evaluation, name) if known else np.full(shape, np.nan)
    dataset = xr.Dataset(
        {
            **{name: (dimensions, record[name]) for name, dimensions in (_PLAN | _METRICS).items()},
            **{name: record[name] for name in ("min_rate", "upper_bound", "solve_time")},
            **{f"history_{name}": ("iteration", column) for name, column in history.items()},
        },
        coords={
            **{name: np.arange(size, dtype=np.int32) for name, size in sizes.items()},
            "time": ("slot", np.arange(scenario.n_slots) * scenario.slot_s),
            "user_name": ("user", list(scenario.names)),
            "axis": ["x", "y"],
        },
        attrs={
            **scenario.parameters.model_dump(),
            **({"crs": scenario.crs} if scenario.crs else {}),
            "scheme": scheme,
            **{name: record[name] for name in ("scheme_version", "status", "reason", "converged")},
            "solver_settings": record["settings"],
            **{f"{name}_version": of for name, of in json.loads(record["versions"]).items()},
        },
    )
    return annotated(dataset)


def with_simulation(point: xr.Dataset, result: Result, simulation: Record) -> xr.Dataset:
    """Return the point with simulated estimates, and the outage that theory expects."""
    arrays = {name: values for name, values in simulation.items() if name.startswith("simulated_")}
    arrays["expected_outage"] = result.expected_outage()
    point = point.assign(
        {name: (("slot", "user")[: values.ndim], values) for name, values in arrays.items()}
    )
    return annotated(point.assign_attrs(simulation_settings=simulation["settings"]))


def verified(point: xr.Dataset, result: Result) -> xr.Dataset:
    """Return the point if it is whole and agrees with its plan's result, and else that result."""
    fresh = point_dataset(result, scheme_of(point))
    agrees = (
        fresh.variables.keys() <= point.variables.keys()
        and fresh.attrs.keys() <= point.attrs.keys()
        and all(
            point[name].dims == fresh[name].dims
            and np.allclose(point[name], fresh[name], equal_nan=True)
            for name in ("position", *_METRICS, "min_rate")
        )
        and point.status == fresh.status
        and not point.upper_bound < fresh.min_rate
    )
    return point if agrees else fresh


def scenario_of(point: xr.Dataset) -> Scenario:
    """Return the scenario that a point, from any source, states in its attributes."""
    source = _check_is_point(point)
    if missing := [key for key in PHYSICAL_KEYS if key not in point.attrs]:
        raise InputError(
            f"{source} lacks the attributes {', '.join(missing)}; add them, or give the scenario "
            "with --config"
        )
    record = {key: np.asarray(value).squeeze().tolist() for key, value in point.attrs.items()}
    record["names"] = point.user_name.values if "user_name" in point.variables else ()
    return scenario_in(record | {"user_position": _values(point, "user_position")}, source)


def plan_of(point: xr.Dataset) -> Plan:
    """Return a point's plan as it stands, unchecked."""
    source = _check_is_point(point)
    if point.attrs.get("status") == "failed" and point.an_power.isnull().all():
        raise InputError(f"{source} holds no plan: {point.attrs.get('reason')}")
    return Plan(*(_values(point, name) for name in ("position", "scheduled_user", "an_power")))


def scheme_of(point: xr.Dataset) -> str:
    """Return the name of the scheme that made a point, which another tool may not state."""
    return str(point.attrs.get("scheme", "external"))


def _check_is_point(point: xr.Dataset) -> str:
    """Return the dataset's name for messages."""
    source = str(point.encoding.get("source", "the dataset"))
    if missing := [name for name in _PLAN if name not in point]:
        raise InputError(f"{source} is not a single point: it lacks {', '.join(missing)}")
    return source


def _values(point: xr.Dataset, name: str) -> np.ndarray:
    """MATLAB writes dimensions in the opposite order."""
    return point[name].transpose(..., "axis", missing_dims="ignore").values
