"""Rate maps and a speed limit with a margin, so that a bound covers all that evaluation accepts."""

import numpy as np

from covertuav.model.detection import cover_ratio
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import RateMaps, rate_maps
from covertuav.problem.scenario import Scenario
from covertuav.problem.tolerances import CLOSURE_TOLERANCE_M, longest_accepted_step_m
from covertuav.support.arrays import Floats

#: How far the bounds relax each limit: twice what the evaluation lets pass, so that the second
#: half covers rounding.
SLACK = 2e-7


def maps_with_margin(scenario: Scenario) -> RateMaps:
    """Return rate maps that lie above the rate of every slot that the evaluation accepts."""
    maps = rate_maps(scenario, safe=False)
    ratio = cover_ratio(scenario.epsilon * (1 + SLACK))
    discount = ratio / cover_ratio(scenario.epsilon) if ratio else 0.0
    cost = discount * maps.wardens.cost
    if scenario.warden_uncertainty_m:
        cost *= _rim_allowance(scenario, maps)
    wardens = maps.wardens._replace(cost=cost)
    return maps._replace(wardens=wardens, limit=maps.limit * (1 + SLACK))


def rate_ceilings(scenario: Scenario) -> Floats:
    """Return an upper bound on each R_k* in bit/s/Hz, 0 for a user that can be served nowhere."""
    return find_peaks(maps_with_margin(scenario)).ceiling * (1 + SLACK)


def step_with_margin_m(scenario: Scenario) -> float:
    """Return a length above any accepted move, plus how far a path may miss each end."""
    return longest_accepted_step_m(scenario) * (1 + SLACK) + 2 * CLOSURE_TOLERANCE_M


def _rim_allowance(scenario: Scenario, maps: RateMaps) -> Floats:
    """Return a discount for each row, since rounding may put a rim point just outside its disc."""
    position = maps.wardens.position
    ground_m = np.linalg.norm(position - maps.users[maps.wardens.user], axis=1)
    rounding_m = 4 * np.spacing(np.abs(position).max(axis=1))
    return (ground_m / (ground_m + rounding_m)) ** scenario.path_loss_exponent
