"""A second start for sites so wide that the UAV can come near to few of the users.

Shrinking the tour of the peaks treats all users alike, although some rate maps are far sharper than
others. Here each stop must give its user a common rate, which is raised while the tour still fits.
"""

import numpy as np

from covertuav.model.rate_maps import disturbance_lines, rate_of
from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.regions import shorten
from covertuav.schemes.fast.scaling import Problem, scheduled_rates
from covertuav.schemes.fast.sketch import Tour
from covertuav.support.arrays import Floats

_BISECTIONS = 10
_LEAST_RATE = 1e-12
#: The noise powers at which a region may end, in units of the least.
_POWERS = np.geomspace(1.2, 1e12, 300)


def compromise(problem: Problem, tour: Tour) -> tuple[Problem, Floats] | None:
    """Return the problem rescaled as if the new stops were the peaks, and the stops by user."""
    if not np.diff(problem.maps.wardens.first_row).all():
        return None
    fixed, rates = int(problem.has_fixed_ends), _rates_by_power(problem)
    user = np.pad(tour.user, fixed)
    place = np.vstack([problem.ends[:1], tour.position, problem.ends[1:]]) @ [1, 1j]
    low, high, stops = _LEAST_RATE, rates.max(axis=1).min(), None
    for _ in range(_BISECTIONS):
        common = np.sqrt(low * high)
        power = _POWERS[np.maximum((rates >= common).sum(axis=1) - 1, 0)]
        limit = power if problem.maps.power_control else np.minimum(power, problem.maps.limit)
        regions = problem._replace(maps=problem.maps._replace(limit=limit, power_control=False))
        shorten(regions, tuning.FULL_REGIONS, user, place)
        way = np.abs(place - np.roll(place, 1))[fixed:].sum()
        if way <= tuning.FLYING_SHARE * problem.step * (problem.slots - 1):
            inner = slice(fixed, len(user) - fixed)
            low, stops = common, place[inner][np.argsort(user[inner]), None].view(float)
        else:
            high = common
    if stops is None:
        return None
    best = problem.slots * scheduled_rates(problem, stops, np.arange(len(stops)))
    if not best.all():
        return None
    unit = float(1 / np.sum(1 / best))
    gain, rate_unit = problem.gain / unit, problem.rate_unit * unit
    return problem._replace(gain=gain, need=unit / best, rate_unit=rate_unit), stops


def _rates_by_power(problem: Problem) -> Floats:
    """Return a slot's rate where hiding takes each of the `_POWERS`, shape (user, power).

    From far away, a user is about as distant as its warden with the highest cost.
    """
    maps, rates = problem.maps, []
    for user, cost in enumerate(
        np.maximum.reduceat(maps.wardens.cost, maps.wardens.first_row[:-1])
    ):
        lines = [base + slope * _POWERS for base, slope in disturbance_lines(maps, user)]
        rates.append(problem.gain[user] * rate_of(_POWERS / cost * np.max(lines, axis=0)))
    return np.array(rates)
