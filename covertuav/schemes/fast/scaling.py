"""A scenario in the units that the solver works in."""

from typing import NamedTuple

import numpy as np

from covertuav.model.peaks import Peaks
from covertuav.model.rate_maps import RateMaps, in_units, rate_at, rates_along
from covertuav.model.wardens import Wardens
from covertuav.problem.plan import SILENT
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, kernel

# A UAV that cannot fly this share of its height in a whole period is treated as standing still.
_LEAST_REACH = 1e-5


class Problem(NamedTuple):
    """Problem (P1) with the power eliminated, scaled so that its numbers are near 1.

    Lengths are in units of H, and each user's noise power in units of its least covert power. A
    user's total, the sum of its rates over the slots, is in units of the hover bound.

    Attributes:
        maps: The rate maps.
        gain: Turns bit/s/Hz in one slot into the unit of a total.
        step: The longest move between two slots.
        slots: N.
        need: Each user's share of the slots if travel took no time.
        rate_unit: The hover bound in bit/s/Hz.
    """

    maps: RateMaps
    gain: float
    step: float
    slots: int
    need: Floats
    rate_unit: float


def scaled_problem(scenario: Scenario, maps: RateMaps, peaks: Peaks) -> Problem:
    """Return the problem for a scenario in which every user can be served somewhere."""
    hiding, ones = peaks.least_power.all(), np.ones(scenario.n_users)
    maps = in_units(maps, scenario.altitude_m, peaks.least_power if hiding else ones)
    if not hiding:
        # Without covertness, each user gets one stand-in warden that never binds.
        stand_ins = Wardens(maps.users, ones, np.arange(len(ones) + 1))
        maps = maps._replace(wardens=stand_ins, limit=np.inf * ones, self_interference=0 * ones)
    # The barrier needs a finite limit; this one is out of reach anywhere near the layout.
    cost = np.maximum.reduceat(maps.wardens.cost, maps.wardens.first_row[:-1])
    out_of_reach = 100 * cost * (np.ptp(maps.users, axis=0).max() ** 2 + 1)
    step, unit = scenario.max_step_m / scenario.altitude_m, float(1 / np.sum(1 / peaks.rate))
    return Problem(
        maps._replace(limit=np.minimum(maps.limit, out_of_reach)),
        gain=1 / (unit * scenario.n_slots),
        step=step if scenario.n_slots > 2 and step * scenario.n_slots > _LEAST_REACH else 0.0,
        slots=scenario.n_slots,
        need=unit / peaks.rate,
        rate_unit=unit,
    )


@inner_loop
def slot_rate(problem: Problem, user: int, x: float, y: float) -> float:
    """Return what one slot at (x, y) adds to a user's total."""
    return 0.0 if user == SILENT else problem.gain * rate_at(problem.maps, user, x, y)


@kernel
def scheduled_rates(problem: Problem, path: Floats, schedule: Integers) -> Floats:
    """Return what each slot adds to its user's total."""
    rates = np.empty(len(path))
    for slot, user in enumerate(schedule):
        rates[slot] = slot_rate(problem, user, path[slot, 0], path[slot, 1])
    return rates


def all_rates(problem: Problem, path: Floats) -> Floats:
    """Return what each slot would add to each user's total, shape (slot, user)."""
    return problem.gain * rates_along(problem.maps, path)
