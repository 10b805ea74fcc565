"""One point as a labelled dataset, and the scenario and plan in such a dataset."""

import json

import numpy as np
import xarray as xr

from covertuav.config.document import Document
from covertuav.config.parameters import PHYSICAL_KEYS, Parameters
from covertuav.config.validation import validate
from covertuav.evaluation.metrics import Evaluation, evaluate_plan
from covertuav.model import air_gain, mean_outage_probability
from covertuav.problem.plan import SILENT, Iteration, Plan, checked_plan
from covertuav.problem.scenario import Scenario, with_names
from covertuav.storage.netcdf import annotated
from covertuav.storage.records import Record, attempt_in
from covertuav.support.errors import InputError

_PLAN_VARIABLES = ("user_position", "position", "scheduled_user", "an_power")


def point_dataset(scenario: Scenario, scheme: str, record: Record) -> xr.Dataset:
    """Return an evaluated record as a dataset, with the names that `scenario` gives."""
    solution = attempt_in(record).solution
    evaluation = evaluate_plan(scenario, solution.plan) if solution else _unknown(scenario)
    # A plan that breaks a constraint is credited with no rate at all.
    credit = np.nan if record["status"] == "failed" else 1.0
    history = dict(zip(Iteration._fields, record["history"].T, strict=True))
    history["start"] = history["start"].astype(np.int32)
    slots = np.arange(scenario.n_slots, dtype=np.int32)
    dataset = xr.Dataset(
        {
            "user_position": (("user", "axis"), scenario.users.copy()),
            "position": (("slot", "axis"), record["position"]),
            "scheduled_user": ("slot", record["scheduled_user"]),
            "an_power": ("slot", record["an_power"]),
            "rate": ("slot", evaluation.rate * credit),
            "speed": ("slot", evaluation.speed),
            "detection_error": (("slot", "user"), evaluation.detection_error),
            "user_rate": ("user", evaluation.user_rate * credit),
            **{name: record[name] for name in ("min_rate", "upper_bound", "solve_time")},
            **{f"history_{name}": ("iteration", column) for name, column in history.items()},
        },
        coords={
            "slot": slots,
            "time": ("slot", slots * scenario.slot_s),
            "user": np.arange(scenario.n_users, dtype=np.int32),
            "user_name": ("user", list(scenario.names)),
            "axis": ["x", "y"],
            "iteration": np.arange(len(record["history"]), dtype=np.int32),
        },
        attrs={
            **scenario.parameters.model_dump(),
            **({"crs": scenario.crs} if scenario.crs else {}),
            "scheme": scheme,
            "scheme_version": record["scheme_version"],
            "status": record["status"],
            "reason": with_names(record["reason"], scenario.names),
            "converged": record["converged"],
            "solver_settings": record["settings"],
            **{f"{name}_version": of for name, of in json.loads(record["versions"]).items()},
        },
    )
    return annotated(dataset)


def with_simulation(point: xr.Dataset, simulation: Record) -> xr.Dataset:
    """Return the point with simulated estimates, and the outage that theory expects."""
    scenario, plan = scenario_of(point), plan_of(point)
    signal_w = scenario.user_power_w * air_gain(scenario, plan.position)
    expected = mean_outage_probability(
        evaluate_plan(scenario, plan).rate,
        signal_w[np.arange(scenario.n_slots), plan.scheduled_user],
        scenario.leakage * np.maximum(plan.an_power, 0),
        scenario.noise_w,
    )
    arrays = {name: values for name, values in simulation.items() if name.startswith("simulated_")}
    arrays["expected_outage"] = np.where(plan.scheduled_user == SILENT, np.nan, expected)
    point = point.assign(
        {name: (("slot", "user")[: values.ndim], values) for name, values in arrays.items()}
    )
    return annotated(point.assign_attrs(simulation_settings=simulation["settings"]))


def scenario_of(point: xr.Dataset) -> Scenario:
    """Return the scenario that a point, from any source, states in its attributes."""
    source = _check_is_point(point)
    if missing := [key for key in PHYSICAL_KEYS if key not in point.attrs]:
        raise InputError(
            f"{source} lacks the attributes {', '.join(missing)}; add them, or give the scenario "
            "with --config"
        )
    keys = {
        key: np.asarray(value).squeeze().tolist()
        for key, value in point.attrs.items()
        if key in Parameters.model_fields
    }
    parameters = validate(Parameters, Document(source, {"layout": ""} | keys))
    names = tuple(map(str, point.user_name.values)) if "user_name" in point.variables else ()
    return Scenario(parameters, _pairs(point.user_position), names, point.attrs.get("crs", ""))


def plan_of(point: xr.Dataset, scenario: Scenario | None = None) -> Plan:
    """Return a point's plan, checked against `scenario` or else against its own."""
    source = _check_is_point(point)
    if point.attrs.get("status") == "failed" and point.an_power.isnull().all():
        raise InputError(f"{source} holds no plan: {point.attrs.get('reason')}")
    plan = Plan(_pairs(point.position), point.scheduled_user.values, point.an_power.values)
    return checked_plan(scenario or scenario_of(point), plan)


def _check_is_point(point: xr.Dataset) -> str:
    """Return the dataset's name for messages."""
    source = str(point.encoding.get("source", "the dataset"))
    if missing := [name for name in _PLAN_VARIABLES if name not in point]:
        raise InputError(f"{source} is not a single point: it lacks {', '.join(missing)}")
    return source


def _pairs(variable: xr.DataArray) -> np.ndarray:
    """MATLAB writes dimensions in the opposite order."""
    return variable.transpose(..., "axis", missing_dims="ignore").values


def _unknown(scenario: Scenario) -> Evaluation:
    by_slot_and_user = np.full((scenario.n_slots, scenario.n_users), np.nan)
    by_slot, by_user = by_slot_and_user[:, 0], by_slot_and_user[0]
    return Evaluation(by_slot, by_slot, by_slot_and_user, by_user, ())
