"""Rate maps that allow for the tolerance of the evaluation, as a bound must."""

from covertuav.model.detection import cover_ratio
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import RateMaps, rate_maps
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats

#: How far the bounds relax each limit: twice what the evaluation lets pass, so that the second
#: half covers rounding.
SLACK = 2e-7


def lenient_maps(scenario: Scenario) -> RateMaps:
    """Return rate maps that lie above the rate of every slot that the evaluation accepts."""
    maps = rate_maps(scenario)
    ratio = cover_ratio(scenario.epsilon * (1 + SLACK))
    discount = ratio / cover_ratio(scenario.epsilon) if ratio else 0.0
    wardens = maps.wardens._replace(cost=discount * maps.wardens.cost)
    return maps._replace(wardens=wardens, limit=maps.limit * (1 + SLACK))


def rate_ceilings(scenario: Scenario) -> Floats:
    """Return an upper bound on each R_k* in bit/s/Hz, 0 for a user that can be served nowhere."""
    return find_peaks(lenient_maps(scenario)).ceiling * (1 + SLACK)
