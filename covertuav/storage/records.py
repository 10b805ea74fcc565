"""Records: flat mappings of numbers, text and arrays, in which a point travels and is stored."""

import json
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from covertuav.config.parameters import PHYSICAL_KEYS, Parameters
from covertuav.problem.plan import SILENT, Attempt, Iteration, Plan, Solution
from covertuav.problem.scenario import Scenario

Record = dict[str, Any]

_PACKAGES = ("covertuav", "numpy", "scipy", "numba", "cvxpy", "clarabel", "xarray", "netCDF4")


@cache
def package_versions() -> dict[str, str]:
    """Return the installed versions of the packages that a result depends on."""
    return {package: version(package) for package in _PACKAGES}


def attempt_record(
    scenario: Scenario,
    attempt: Attempt,
    settings: Mapping[str, Any] | None = None,
    scheme_version: str = "",
) -> Record:
    """Return all that is known of a point before it is evaluated."""
    slots = scenario.n_slots
    no_plan = Plan(np.full((slots, 2), np.nan), np.full(slots, SILENT), np.full(slots, np.nan))
    solution = attempt.solution or Solution(no_plan, converged=False, note=attempt.error)
    return {
        **{key: getattr(scenario.parameters, key) for key in PHYSICAL_KEYS},
        "user_position": scenario.users,
        "position": solution.plan.position,
        "scheduled_user": solution.plan.scheduled_user.astype(np.int16),
        "an_power": solution.plan.an_power,
        "history": np.array(solution.history, float).reshape(-1, len(Iteration._fields)),
        "converged": int(solution.converged),
        "reason": solution.note,
        "solve_time": attempt.solve_time,
        "settings": json.dumps(dict(settings or {}), default=repr),
        "scheme_version": scheme_version,
        "versions": json.dumps(package_versions()),
    }


def scenario_in(record: Record) -> Scenario:
    """Return a record's scenario. A record knows no names, of users or of the layout."""
    parameters = Parameters(layout="", **{key: record[key] for key in PHYSICAL_KEYS})
    return Scenario(parameters, record["user_position"])


def attempt_in(record: Record) -> Attempt:
    """Return a record's attempt."""
    if np.isnan(record["an_power"]).all():
        return Attempt(None, record["reason"], record["solve_time"])
    plan = Plan(record["position"], record["scheduled_user"].astype(np.int64), record["an_power"])
    history = tuple(Iteration(int(start), *rest) for start, *rest in record["history"])
    solution = Solution(plan, bool(record["converged"]), history, record["reason"])
    return Attempt(solution, solve_time=record["solve_time"])
