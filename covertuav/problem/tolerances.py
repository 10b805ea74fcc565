"""How far a plan may miss a constraint. The evaluation lets this pass, so bounds allow for it."""

import math

import numpy as np

from covertuav.problem.scenario import Scenario

#: The relative slack on the speed, noise power and covertness limits.
TOLERANCE = 1e-7
#: That on the user's power, which is small enough for the bounds to count it as rounding.
USER_POWER_TOLERANCE = 1e-8
#: How far a path may be from its start or its end.
CLOSURE_TOLERANCE_M = 1e-6


def longest_accepted_step_m(scenario: Scenario) -> float:
    """Return the longest move that passes. Far out, as in UTM, the coordinates round a step."""
    places = [scenario.users, scenario.start, scenario.end]
    farthest_m = max(np.abs(place).max() for place in places if place is not None)
    return float(scenario.max_step_m * (1 + TOLERANCE) + 4 * np.spacing(farthest_m))


def highest_accepted_exposure(scenario: Scenario) -> float:
    """Return the largest 1 − ξ* that passes. Certain detection passes only at ε = 1."""
    return min(scenario.epsilon * (1 + TOLERANCE), math.nextafter(1, scenario.epsilon))
