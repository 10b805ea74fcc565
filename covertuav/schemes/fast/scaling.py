"""A scenario in the units that the solver works in."""

import math
from typing import NamedTuple

import numpy as np

from covertuav.model.peaks import Peaks
from covertuav.model.rate_maps import RateMaps, in_units, rate_at, rates_along
from covertuav.problem.plan import SILENT
from covertuav.problem.scenario import Scenario
from covertuav.schemes.fast import tuning
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, kernel

# A UAV that cannot fly this share of its height in a whole period is treated as standing still.
_LEAST_REACH = 1e-5


class Problem(NamedTuple):
    """Problem (P1) with the power eliminated, scaled so that its numbers are near 1.

    Lengths are in units of H, and each user's noise power in units of its least covert power. A
    user's total, its mean rate over its weight, is in units of the hover bound.

    Attributes:
        maps: The rate maps.
        gain: Turns bit/s/Hz in one slot into the unit of a total, by user.
        has_fixed_ends: Whether the flight has a start and an end, or else is closed.
        ends: The fixed start and end, shape (2, axis). It has no rows for a closed flight.
        step: The longest move between two slots.
        slots: N.
        need: Each user's share of the slots if travel took no time.
        rate_unit: The hover bound in bit/s/Hz.
        coarseness: The factor on every tolerance of the searches, 1 or more.
    """

    maps: RateMaps
    gain: Floats
    has_fixed_ends: bool
    ends: Floats
    step: float
    slots: int
    need: Floats
    rate_unit: float
    coarseness: float

    @property
    def effort_divisor(self) -> float:
        """The factor, 1 or more, by which coarse tolerances or many users shorten the searches.

        The budget of the wide search is divided by the square of this factor. Fewer drafts are
        rounded, and a candidate must lose more rate before the slower roundings are tried.
        """
        return max(math.sqrt(self.coarseness), len(self.need) / tuning.MANY_USERS)

    @property
    def tie(self) -> float:
        """The share by which two rates may differ and still count as equal."""
        return tuning.TIE * self.coarseness


def scaled_problem(scenario: Scenario, maps: RateMaps, peaks: Peaks) -> Problem:
    """Return the problem for a scenario in which every user can be served somewhere."""
    height_m, best = scenario.altitude_m, peaks.rate / scenario.weights
    step, unit = scenario.max_step_m / height_m, float(1 / np.sum(1 / best))
    ends_m = [end for end in (scenario.start, scenario.end) if end is not None]
    moves = (scenario.n_slots > 2 or ends_m) and step * scenario.n_slots > _LEAST_REACH
    return Problem(
        in_units(maps, height_m, np.where(peaks.least_power > 0, peaks.least_power, 1.0)),
        gain=1 / (unit * scenario.n_slots * scenario.weights),
        has_fixed_ends=bool(ends_m),
        ends=np.reshape(ends_m, (-1, 2)) / height_m,
        step=step if moves else 0.0,
        slots=scenario.n_slots,
        need=unit / best,
        rate_unit=unit,
        coarseness=tuning.POWER_CONTROL_COARSENESS if scenario.power_control else 1.0,
    )


@inner_loop
def slot_rate(problem: Problem, user: int, x: float, y: float) -> float:
    """Return what one slot at (x, y) adds to a user's total."""
    return 0.0 if user == SILENT else problem.gain[user] * rate_at(problem.maps, user, x, y)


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
