"""Attempts, results and simulations as records, and back."""

import json
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING

import numpy as np

from covertuav.config.document import Document
from covertuav.config.parameters import PHYSICAL_KEYS, Parameters
from covertuav.config.simulation import SimulationSettings
from covertuav.config.validation import validate
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.evaluation.verdict import Verdict
from covertuav.points.result import Result
from covertuav.problem.plan import SILENT, Attempt, Iteration, Plan, Solution
from covertuav.problem.scenario import Scenario, with_names
from covertuav.schemes.choice import SchemeChoice
from covertuav.storage import Record as Record

if TYPE_CHECKING:
    from covertuav.evaluation.simulation import Simulation

_PACKAGES = ("covertuav", "numpy", "scipy", "numba", "cvxpy", "clarabel", "xarray", "netCDF4")


@cache
def package_versions() -> dict[str, str]:
    """Return the installed versions of the packages that a result depends on."""
    return {package: version(package) for package in _PACKAGES}


def provenance_record(scheme: SchemeChoice | None = None) -> Record:
    """Return what a plan is made with, here and now."""
    return {
        "settings": json.dumps(scheme.settings if scheme else {}, default=repr),
        "scheme_version": scheme.version if scheme else "",
        "versions": json.dumps(package_versions()),
    }


def attempt_record(attempt: Attempt, slots: int) -> Record:
    """Return what a scheme made. Without a plan, its arrays hold NaN."""
    no_plan = Plan(np.full((slots, 2), np.nan), np.full(slots, SILENT), np.full(slots, np.nan))
    solution = attempt.solution or Solution(no_plan, converged=False, note=attempt.error)
    return vars(solution.plan) | {
        "scheduled_user": solution.plan.scheduled_user.astype(np.int16),
        "history": np.array(solution.history, float).reshape(-1, len(Iteration._fields)),
        "converged": int(solution.converged),
        "reason": solution.note,
        "solve_time": attempt.solve_time,
    }


def result_record(result: Result) -> Record:
    """Return all of a result but its names and its metrics by slot, which the store leaves out."""
    record = attempt_record(result.attempt, result.scenario.n_slots)
    return record | {
        **{key: getattr(result.scenario.parameters, key) for key in PHYSICAL_KEYS},
        "user_position": result.scenario.users.copy(),
        **{name: getattr(result.verdict, name) for name in ("status", "reason", "min_rate")},
        "upper_bound": result.upper_bound,
        "mean_an_power": float(record["an_power"].mean()),
        "path_length": float(np.linalg.norm(np.diff(record["position"], axis=0), axis=1).sum()),
    }


def simulation_record(simulation: "Simulation", settings: SimulationSettings) -> Record:
    """Return a simulation's estimates, and its settings as JSON."""
    record = {"settings": settings.model_dump_json(), "simulated_threshold": simulation.threshold_w}
    return record | {
        f"simulated_{name}{'' if part == 'value' else f'_{part}'}": values
        for name in ("detection_error", "outage")
        for part, values in vars(getattr(simulation, name)).items()
    }


def scenario_in(record: Record, source: str = "the store") -> Scenario:
    """Return a record's scenario, with the names of the layout and its users if it has them."""
    keys = {key: record[key] for key in Parameters.model_fields if key in record}
    parameters = validate(Parameters, Document(source, {"layout": ""} | keys))
    names = tuple(map(str, record.get("names", ())))
    return Scenario(parameters, record["user_position"], names, record.get("crs", ""))


def attempt_in(record: Record) -> Attempt:
    """Return a record's attempt."""
    if np.isnan(record["an_power"]).all():
        return Attempt(None, record["reason"], record["solve_time"])
    plan = Plan(record["position"], record["scheduled_user"].astype(np.int64), record["an_power"])
    history = tuple(Iteration(int(start), *rest) for start, *rest in record["history"])
    solution = Solution(plan, bool(record["converged"]), history, record["reason"])
    return Attempt(solution, solve_time=record["solve_time"])


def result_in(record: Record) -> Result:
    """Return a stored result, with its metrics by slot restored from its plan."""
    scenario, attempt = scenario_in(record), attempt_in(record)
    evaluation = evaluate_plan(scenario, attempt.solution.plan) if attempt.solution else None
    verdict = Verdict(record["status"], with_names(record["reason"], scenario.names), evaluation)
    return Result(scenario, attempt, verdict, record["upper_bound"])
