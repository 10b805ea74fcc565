"""The frame in which built-in schemes work, so that a large offset changes no plan."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from covertuav.problem.plan import Plan
from covertuav.problem.scenario import Scenario
from covertuav.schemes.repair import covert_plan
from covertuav.support.arrays import Floats

# Coarser than the rounding of a UTM coordinate, and far finer than the evaluation's tolerance.
_DECIMALS = 8
# Rounding may lift a slot just over the power limit. The evaluation lets twice this much pass.
_POWER_SLACK = 5e-8


@lru_cache(maxsize=1)  # The starting path and the scheme of one point both ask for it.
def centred(scenario: Scenario) -> Scenario:
    """Return the scenario with the users' centre at the origin."""
    centre = _from_first_user(scenario, scenario.users).mean(axis=0)
    places = {
        name: _from_first_user(scenario, place) - centre
        for name in ("users", "wardens", "start", "end")
        if (place := getattr(scenario, name)) is not None
    }
    return replace(scenario, **places)


def uncentred(scenario: Scenario, plan: Plan) -> Plan:
    """Return a plan for `centred(scenario)` in the frame of `scenario`."""
    origin = scenario.users[0] + _from_first_user(scenario, scenario.users).mean(axis=0)
    return covert_plan(scenario, plan.position + origin, plan.scheduled_user, _POWER_SLACK)


def _from_first_user(scenario: Scenario, places: Floats) -> Floats:
    return np.round(places - scenario.users[0], _DECIMALS)
