"""Turning a nearly feasible path and schedule into a plan that meets every constraint."""

import numpy as np

from covertuav.model.covert import least_covert_power
from covertuav.problem.plan import SILENT, Plan
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers


def flyable_path(scenario: Scenario, position: Floats) -> Floats:
    """Return the path closed, and shrunk about its centre just enough to obey the speed limit."""
    closed = np.vstack([position[:-1], position[:1]])
    longest_m = np.linalg.norm(np.diff(closed, axis=0), axis=1).max()
    if longest_m <= scenario.max_step_m:
        return closed
    centre = closed.mean(axis=0)
    return centre + (closed - centre) * (scenario.max_step_m / longest_m)


def covert_plan(scenario: Scenario, position: Floats, schedule: Integers) -> Plan:
    """Add the least covert power to a schedule, and silence slots where it exceeds the limit."""
    power_w = least_covert_power(scenario, position)[np.arange(len(schedule)), schedule]
    active = (schedule != SILENT) & (power_w <= scenario.max_an_power_w)
    return Plan(position, np.where(active, schedule, SILENT), np.where(active, power_w, 0.0))
