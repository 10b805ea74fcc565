"""One point as a labelled dataset, and the scenario, plan and simulation in such a dataset."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from covertuav.bounds.stale_hover_bounds import hover_bound_may_be_stale
from covertuav.config.numbers import NUMBERS
from covertuav.config.parameters import MISSION_KEYS, PHYSICAL_KEYS, Parameters
from covertuav.evaluation.result import Result
from covertuav.problem.plan import Iteration, Plan
from covertuav.problem.scenario import Scenario
from covertuav.problem.status import stated_reason
from covertuav.storage import Record
from covertuav.storage.netcdf import annotated
from covertuav.storage.records import (
    ESTIMATE_SUFFIXES,
    is_at_full_power,
    provenance_record,
    result_record,
)
from covertuav.storage.scenario import AIRCRAFT_KEYS, SCENARIO_ARRAYS, key_attributes, scenario_in
from covertuav.support.errors import InputError
from covertuav.support.versions import package_versions

if TYPE_CHECKING:
    from covertuav.evaluation.simulation import Simulation

_METRICS = {
    "rate": ("slot",),
    "speed": ("slot",),
    "detection_error": ("slot", "user"),
    "warden_detection_error": ("slot", "warden"),
    "user_rate": ("user",),
}
_KEPT = [name for name, number in NUMBERS.items() if number.kept_in == "points"]
_TOTALS = ("min_rate", *_KEPT, "flight_energy")
_DIMENSIONS = {
    **{name: dimensions for name, (_, dimensions) in SCENARIO_ARRAYS.items()},
    "position": ("slot", "axis"),
    **dict.fromkeys(["scheduled_user", "an_power", "user_power"], ("slot",)),
    **_METRICS,
    **dict.fromkeys([*_TOTALS, "upper_bound", "solve_time"], ()),
}
_REQUIRED = ("user_position", "position", "scheduled_user", "an_power")
_RECOMPUTED = ("position", "user_power", *_METRICS, *_TOTALS)
#: The variables and attributes that a point of an earlier format version may lack.
_ADDED_LATER = {"user_power", *_TOTALS, *MISSION_KEYS, *AIRCRAFT_KEYS} - {"min_rate"}


def point_dataset(result: Result, scheme: str, provenance: Record | None = None) -> xr.Dataset:
    """Return a result as a dataset, with the names that its scenario gives."""
    scenario = result.scenario
    record = result_record(result)
    sizes = {
        "slot": scenario.n_slots,
        "user": scenario.n_users,
        "iteration": len(record["history"]),
    }
    names = {"user_name": ("user", list(scenario.names))}
    if scenario.n_wardens:
        sizes["warden"] = scenario.n_wardens
        names["warden_name"] = "warden", list(scenario.warden_names)
    record |= _metrics(result, sizes)
    history = dict(zip(Iteration._fields, record["history"].T, strict=True))
    history["start"] = history["start"].astype(np.int32)
    provenance = provenance or provenance_record()
    dataset = xr.Dataset(
        {
            **{name: (over, record[name]) for name, over in _DIMENSIONS.items() if name in record},
            **{f"history_{name}": ("iteration", column) for name, column in history.items()},
        },
        coords={
            **{name: np.arange(size, dtype=np.int32) for name, size in sizes.items()},
            "time": ("slot", np.arange(scenario.n_slots) * scenario.slot_s),
            **names,
            "axis": ["x", "y"],
        },
        attrs={
            **key_attributes(scenario.parameters, Parameters.model_fields),
            **{key: getattr(scenario.aircraft, name) for key, name in AIRCRAFT_KEYS.items()},
            **({"crs": scenario.crs} if scenario.crs else {}),
            "scheme": scheme,
            "scheme_version": provenance["scheme_version"],
            "status": record["status"],
            "reason": stated_reason(record["status"], record["reason"], result.upper_bound),
            **({"adjustment": record["adjustment"]} if "adjustment" in record else {}),
            "converged": record["converged"],
            "solver_settings": provenance["settings"],
            **{f"{name}_version": of for name, of in json.loads(provenance["versions"]).items()},
        },
    )
    return annotated(dataset)


def with_simulation(point: xr.Dataset, result: Result, simulation: Record) -> xr.Dataset:
    """Return the point with simulated estimates, and the outage that theory expects."""
    variables: dict[str, Any] = {"expected_outage": ("slot", result.expected_outage())}
    for name, values in simulation.items():
        if name.startswith("simulated_outage"):
            variables[name] = "slot", values
        elif name.startswith("simulated_"):
            by_users, by_wardens = np.hsplit(values, [result.scenario.n_users])
            variables[name] = ("slot", "user"), by_users
            if by_wardens.size:
                variables[name.replace("_", "_warden_", 1)] = ("slot", "warden"), by_wardens
    return annotated(
        point.assign(variables).assign_attrs(simulation_settings=simulation["settings"])
    )


def reassessed(point: xr.Dataset, result: Result) -> xr.Dataset:
    """Return a new point from `result`, its plan's evaluation, with the origin that it states."""
    fresh = point_dataset(result, scheme_of(point))
    return fresh.assign_attrs(
        {key: point.attrs[key] for key in {"adjustment"} & point.attrs.keys()}
    )


def verified(point: xr.Dataset, result: Result) -> xr.Dataset:
    """Return the point if its numbers agree with `result`, its plan's evaluation, or else that.

    A point of an earlier format version keeps all it has, and gains what it lacks.
    """
    fresh = reassessed(point, result)
    # The software that is installed now did not make the point.
    software = {f"{package}_version" for package in package_versions()}
    attributes = {key: value for key, value in fresh.attrs.items() if key not in software}
    lacking = {*fresh.variables, *attributes} - {*point.variables, *point.attrs}
    agrees = (
        lacking <= _ADDED_LATER
        and all(
            point[name].dims == fresh[name].dims
            and np.allclose(point[name], fresh[name], equal_nan=True)
            for name in _RECOMPUTED
            if name in fresh and name in point
        )
        and point.attrs["status"] == fresh.attrs["status"]
        and not point.upper_bound < fresh.min_rate
    )
    if not agrees:
        return fresh
    whole = point.assign({name: fresh[name].variable for name in fresh if name in lacking})
    if point.attrs["format_version"] == 1 and hover_bound_may_be_stale(result.scenario.users):
        whole["upper_bound"] = fresh.upper_bound
    return annotated(whole.assign_attrs(attributes | point.attrs))


def scenario_of(point: xr.Dataset) -> Scenario:
    """Return the scenario that a point, from any source, states.

    Example:
        >>> import covertuav
        >>> point = covertuav.shaf(covertuav.make_scenario(epsilon=0.1))
        >>> covertuav.scenario_of(point).epsilon
        0.1
    """
    source = _check_is_point(point)
    if missing := [key for key in PHYSICAL_KEYS if key not in point.attrs]:
        raise InputError(
            f"{source} lacks the attributes {', '.join(missing)}; add them, or give the scenario "
            "with --config"
        )
    record = plain_attributes(point)
    record |= {name: _values(point, name) for name in SCENARIO_ARRAYS if name in point}
    for key, name in ("names", "user_name"), ("warden_names", "warden_name"):
        record[key] = point[name].values.ravel() if name in point.variables else ()
    return scenario_in(record, source)


def plan_of(point: xr.Dataset) -> Plan:
    """Return a point's plan as it stands, unchecked."""
    source = _check_is_point(point)
    if point.attrs.get("status") == "failed" and point.an_power.isnull().all():
        raise InputError(f"{source} holds no plan: {point.attrs.get('reason')}")
    plan = Plan(*(_values(point, name) for name in _REQUIRED[1:]))
    if "user_power" not in point:
        return plan
    stated = replace(plan, user_power=point.user_power.values)
    return plan if _only_repeats_the_scenario(point, stated) else stated


def simulation_of(point: xr.Dataset) -> "Simulation":
    """Return the estimates of a simulated point."""
    from covertuav.evaluation.simulation import Estimate, Simulation  # SciPy is slow to import.

    def values(name: str) -> np.ndarray:
        name = f"simulated_{name}"
        return point[name].values if name in point else np.empty((point.sizes["slot"], 0))

    def estimate(name: str) -> Estimate:
        return Estimate(**{part: values(name + end) for part, end in ESTIMATE_SUFFIXES.items()})

    return Simulation(
        detection_error=estimate("detection_error"),
        threshold_w=values("threshold"),
        outage=estimate("outage"),
        warden_detection_error=estimate("warden_detection_error"),
        warden_threshold_w=values("warden_threshold"),
    )


def scheme_of(point: xr.Dataset) -> str:
    """Return the name of the scheme that made a point, which another tool may not state."""
    return str(point.attrs.get("scheme", "external"))


def plain_attributes(dataset: xr.Dataset) -> Record:
    """Return a dataset's attributes as Python's own numbers and text."""
    return {key: np.asarray(value).squeeze().tolist() for key, value in dataset.attrs.items()}


def _metrics(result: Result, sizes: dict[str, int]) -> Record:
    """Return what a point has beyond its record, with NaN for what it cannot be credited with."""
    evaluation, failed = result.verdict.evaluation, result.verdict.status == "failed"
    metrics = {"flight_energy": result.flight_energy(), "user_power": result.user_power()}
    for name, dimensions in _METRICS.items():
        if set(dimensions) <= sizes.keys():
            known = evaluation and not (failed and name in ("rate", "user_rate"))
            shape = [sizes[each] for each in dimensions]
            metrics[name] = getattr(evaluation, name) if known else np.full(shape, np.nan)
    return metrics


def _only_repeats_the_scenario(point: xr.Dataset, plan: Plan) -> bool:
    """Tell whether a plan's `user_power` is just the full power that its scenario prescribes.

    Such a power is left out of the plan, so that under another scenario it follows that one's.
    """
    try:
        scenario = scenario_of(point)
        return not scenario.power_control and is_at_full_power(scenario, plan)
    except (InputError, IndexError):  # The point does not state its scenario, or misstates it.
        return False


def _check_is_point(point: xr.Dataset) -> str:
    """Refuse anything but a single point, and return its name for messages."""
    if not isinstance(point, xr.Dataset):
        raise InputError(f"a point is an xarray dataset, not {type(point).__name__}")
    source = str(point.encoding.get("source", "the dataset"))
    if missing := [name for name in _REQUIRED if name not in point]:
        raise InputError(f"{source} is not a single point: it lacks {', '.join(missing)}")
    return source


def _values(point: xr.Dataset, name: str) -> np.ndarray:
    """Return a variable with `axis` last, even from MATLAB, which reverses the dimensions."""
    return point[name].transpose(..., "axis", missing_dims="ignore").values
