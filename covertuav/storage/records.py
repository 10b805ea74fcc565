"""Attempts, results and simulations as records, and back."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from covertuav.config.simulation import SimulationSettings
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.evaluation.result import Result
from covertuav.evaluation.verdict import Verdict
from covertuav.problem.names import with_names
from covertuav.problem.plan import SILENT, Attempt, Iteration, Plan, Solution, user_power_of
from covertuav.problem.scenario import Scenario
from covertuav.schemes.choice import SchemeChoice
from covertuav.storage import Record
from covertuav.storage.scenario import scenario_in, scenario_record
from covertuav.support.versions import package_versions

if TYPE_CHECKING:
    from covertuav.evaluation.simulation import Simulation

#: How the names of a simulated estimate and of its confidence limits end.
ESTIMATE_SUFFIXES = {"value": "", "low": "_low", "high": "_high"}


def provenance_record(scheme: SchemeChoice | None = None) -> Record:
    """Return what a plan is made with, here and now."""
    return {
        "settings": json.dumps(scheme.settings if scheme else {}, default=repr),
        "scheme_version": scheme.version if scheme else "",
        "versions": json.dumps(package_versions()),
    }


def attempt_record(scenario: Scenario, attempt: Attempt) -> Record:
    """Return what a scheme made. Without a plan, its arrays hold NaN."""
    slots = scenario.n_slots
    solution = attempt.solution or Solution(
        Plan(np.full((slots, 2), np.nan), np.full(slots, SILENT), np.full(slots, np.nan)),
        converged=False,
        note=attempt.error,
    )
    plan = solution.plan
    return {
        "position": plan.position,
        "scheduled_user": plan.scheduled_user.astype(np.int16),
        "an_power": plan.an_power,
        **({} if is_at_full_power(scenario, plan) else {"user_power": plan.user_power}),
        "history": np.array(solution.history, float).reshape(-1, len(Iteration._fields)),
        "converged": np.nan if solution.converged is None else int(solution.converged),
        "reason": solution.note,
        **({"adjustment": solution.adjustment} if solution.adjustment else {}),
        "solve_time": attempt.solve_time,
    }


def is_at_full_power(scenario: Scenario, plan: Plan) -> bool:
    """Tell whether every sender of a plan uses the full power that its scenario gives it."""
    full_w = user_power_of(scenario, replace(plan, user_power=None))
    return plan.user_power is None or np.array_equal(plan.user_power, full_w)


def result_record(result: Result) -> Record:
    """Return all of a result but its names and its metrics by slot, which the store leaves out."""
    return {
        **attempt_record(result.scenario, result.attempt),
        **scenario_record(result.scenario),
        **{name: getattr(result.verdict, name) for name in ("status", "reason", "min_rate")},
        **result.totals(),
        "upper_bound": result.upper_bound,
    }


def simulation_record(simulation: "Simulation", settings: SimulationSettings) -> Record:
    """Return a simulation's estimates. Outside wardens have the columns after the users'."""
    record = {
        "settings": settings.model_dump_json(),
        "simulated_threshold": np.hstack([simulation.threshold_w, simulation.warden_threshold_w]),
    }
    errors = simulation.detection_error, simulation.warden_detection_error
    for part, suffix in ESTIMATE_SUFFIXES.items():
        record[f"simulated_detection_error{suffix}"] = np.hstack([vars(of)[part] for of in errors])
        record[f"simulated_outage{suffix}"] = vars(simulation.outage)[part]
    return record


def attempt_in(record: Record) -> Attempt:
    """Return a record's attempt."""
    if np.isnan(record["an_power"]).all():
        return Attempt(None, record["reason"], record["solve_time"])
    # Full power is not stored.
    user_power = record["user_power"] if np.size(record.get("user_power", ())) else None
    schedule = record["scheduled_user"].astype(np.int64)
    plan = Plan(record["position"], schedule, record["an_power"], user_power)
    history = tuple(Iteration(int(start), *rest) for start, *rest in record["history"])
    converged = None if np.isnan(record["converged"]) else bool(record["converged"])
    solution = Solution(plan, converged, history, record["reason"], record.get("adjustment", ""))
    return Attempt(solution, solve_time=record["solve_time"])


def result_in(record: Record) -> Result:
    """Return a stored result, with its metrics by slot restored from its plan."""
    scenario, attempt = scenario_in(record), attempt_in(record)
    evaluation = evaluate_plan(scenario, attempt.solution.plan) if attempt.solution else None
    reason = with_names(record["reason"], scenario.names, scenario.warden_names)
    verdict = Verdict(record["status"], reason, evaluation)
    return Result(scenario, attempt, verdict, record["upper_bound"])
