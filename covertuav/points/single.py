"""One point from start to finish, by the same steps that a sweep takes in batches."""

import numpy as np
import xarray as xr

from covertuav.config.simulation import SimulationSettings
from covertuav.config.studies import Bound
from covertuav.model.channel import squared_range
from covertuav.problem.plan import Attempt, Plan, Solution, checked_plan
from covertuav.problem.scenario import Scenario
from covertuav.schemes.centring import centred, uncentred
from covertuav.schemes.choice import SchemeChoice
from covertuav.schemes.repair import covert_plan
from covertuav.schemes.running import Solver, attempt, load_solver, starting_path
from covertuav.storage.assessment import evaluated, simulation_record
from covertuav.storage.point import plan_of, point_dataset, scenario_of, with_simulation
from covertuav.storage.records import attempt_record
from covertuav.support.progress import track

_METRICS = ("position", "rate", "speed", "detection_error", "user_rate", "min_rate")


def solved_point(
    scenario: Scenario, scheme: SchemeChoice, bound: Bound, solver: Solver | None = None
) -> xr.Dataset:
    """Solve and evaluate a scenario. `solver` stands in for a scheme that has no file."""
    scheme.check_size(scenario.n_users, scenario.n_slots)
    result = attempt(solver or load_solver(scheme), scenario, starting_path(scenario))
    record = evaluated(attempt_record(scenario, result, scheme.settings, scheme.version))
    if bound == "flight":
        from covertuav.bounds.flight import flight_bound

        record["upper_bound"] = min(record["upper_bound"], flight_bound(scenario))
    return point_dataset(scenario, scheme.name, record)


def scored_point(scenario: Scenario, plan: Plan, scheme: str = "external") -> xr.Dataset:
    """Evaluate a plan from any source."""
    given = Attempt(Solution(checked_plan(scenario, plan)))
    return point_dataset(scenario, scheme, evaluated(attempt_record(scenario, given)))


def rescored_point(point: xr.Dataset, scenario: Scenario | None = None) -> xr.Dataset:
    """Evaluate the plan of a point from any source, in its own scenario or in another."""
    scenario = scenario or scenario_of(point)
    scheme = str(point.attrs.get("scheme", "external"))
    return scored_point(scenario, plan_of(point, scenario), scheme)


def verified_point(point: xr.Dataset) -> xr.Dataset:
    """Return the point itself if it is whole and its metrics are true, and else a rescored one."""
    fresh = rescored_point(point)
    whole = (
        fresh.variables.keys() <= point.variables.keys()
        and fresh.attrs.keys() <= point.attrs.keys()
    )
    true = whole and all(
        point[name].dims == fresh[name].dims
        and np.allclose(point[name], fresh[name], equal_nan=True)
        for name in _METRICS
    )
    claims_hold = true and point.status == fresh.status and not point.upper_bound < fresh.min_rate
    return point if claims_hold else fresh


def shaf_point(scenario: Scenario) -> xr.Dataset:
    """Return the SHAF path, with the nearest user sending in each slot where it can hide."""
    frame, path = centred(scenario), starting_path(scenario)
    plan = covert_plan(frame, path, squared_range(frame, path).argmin(axis=1))
    return scored_point(scenario, uncentred(scenario, plan), "shaf")


def simulated_point(point: xr.Dataset, settings: SimulationSettings) -> xr.Dataset:
    """Return the point with the estimates of a Monte Carlo simulation."""
    point = verified_point(point)
    record = simulation_record(
        scenario_of(point), plan_of(point), settings, lambda slots: track(slots, "Simulating slots")
    )
    return with_simulation(point, record)
