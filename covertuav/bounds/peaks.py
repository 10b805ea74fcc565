"""Where each user's rate map is highest, and how high it can be."""

from dataclasses import dataclass

import numpy as np

from covertuav.bounds.link import exact_link, lenient_link, rate_above
from covertuav.bounds.peak_search import search_peaks
from covertuav.model.channel import squared_range
from covertuav.model.maps import uplink_rate
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Peaks:
    """The maximum R_k* of every user's rate map, enclosed from both sides.

    Attributes:
        position: A best point in m, shape (user, axis). For a user that can be served nowhere,
            the point that needs the least noise power.
        rate: The rate at that point in bit/s/Hz; 0 if it needs too much power.
        ceiling: No slot of any valid plan gives the user more. 0 proves that none can serve it.
        least_power_w: The least noise power that hides the user, over the whole plane.
    """

    position: Floats
    rate: Floats
    ceiling: Floats
    least_power_w: Floats


def find_peaks(scenario: Scenario) -> Peaks:
    """Return the global maximum of each user's rate map."""
    link = exact_link(scenario)
    position, _, least_power_w = search_peaks(link)
    power_w = (link.cost * squared_range(scenario, position)).max(axis=1)
    rate = np.where(power_w <= link.limit_w, uplink_rate(scenario, position, power_w).diagonal(), 0)
    return Peaks(position, rate, rate_ceilings(scenario), least_power_w)


def rate_ceilings(scenario: Scenario) -> Floats:
    """Return an upper bound on each R_k* in bit/s/Hz, 0 for a user that can be served nowhere."""
    _, inverse_sinr, _ = search_peaks(lenient_link(scenario))
    return rate_above(inverse_sinr)
