"""The frame in which built-in schemes work, so that a large offset changes no plan."""

from dataclasses import replace

import numpy as np

from covertuav.model.covert import least_covert_power
from covertuav.problem.plan import SILENT, Plan
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats

# Coarser than the rounding of a UTM coordinate, and far finer than the evaluation's tolerance.
_DECIMALS = 8


def centred(scenario: Scenario) -> Scenario:
    """Return the scenario with the users' centre at the origin."""
    relative = _relative_to_first(scenario)
    return replace(scenario, users=relative - relative.mean(axis=0))


def uncentred(scenario: Scenario, plan: Plan) -> Plan:
    """Return a plan for `centred(scenario)` in the frame of `scenario`."""
    position = plan.position + (scenario.users[0] + _relative_to_first(scenario).mean(axis=0))
    schedule = plan.scheduled_user
    power_w = least_covert_power(scenario, position)[np.arange(len(schedule)), schedule]
    power_w = np.minimum(power_w, scenario.max_an_power_w)
    return Plan(position, schedule, np.where(schedule == SILENT, 0.0, power_w))


def _relative_to_first(scenario: Scenario) -> Floats:
    return np.round(scenario.users - scenario.users[0], _DECIMALS)
