"""A scenario in the units that the solver works in."""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.link import exact_link
from covertuav.model.peaks import Peaks
from covertuav.problem.plan import SILENT
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel

# A UAV that cannot fly this share of its height in a whole period is treated as standing still.
_LEAST_REACH = 1e-5


class Problem(NamedTuple):
    """R_k(q) = gain·ln(1 + 1/((‖q − w_k‖² + 1)·(noise + jamming_k·P_k(q)))) where P_k ≤ limit_k.

    Lengths are in units of H, and each user's power in units of its least covert power. A user's
    rates summed over the slots are in units of the hover bound.

    Attributes:
        users: Ground positions w_k, shape (user, axis).
        wardens: Rows (x, y, c), for P_k(q) = max of c·(‖q − (x, y)‖² + 1) over user k's rows.
        first_warden: User k's rows start at entry k and end before entry k + 1.
        limit: The largest noise power, by user.
        jamming: The self-interference of a unit of noise power, by user.
        noise: The receiver noise.
        gain: Turns nats in one slot into the unit of rate.
        step: The longest move between two slots.
        slots: N.
        need: Each user's share of the slots if travel took no time.
        rate_unit: The hover bound in bit/s/Hz.
    """

    users: Floats
    wardens: Floats
    first_warden: Integers
    limit: Floats
    jamming: Floats
    noise: float
    gain: float
    step: float
    slots: int
    need: Floats
    rate_unit: float


def scaled_problem(scenario: Scenario, peaks: Peaks, users: Integers) -> Problem:
    """Return the problem of serving `users`, in that order, while all users act as wardens."""
    link = exact_link(scenario)
    spots = link.users / scenario.altitude_m
    unit_w = peaks.least_power[users]
    if unit_w.all():
        cost, limit = link.cost[users] * link.height_m2 / unit_w[:, None], link.limit_w / unit_w
    else:
        # Without covertness, each user gets one stand-in warden that never binds.
        cost, limit = np.eye(len(spots))[users], np.full(len(users), np.inf)
    # The barrier needs a finite limit; this one is out of reach anywhere near the layout.
    limit = np.minimum(limit, 100 * cost.max(axis=1) * (np.ptp(spots, axis=0).max() ** 2 + 1))
    step = scenario.max_step_m / scenario.altitude_m
    unit = float(1 / np.sum(1 / peaks.rate[users]))
    wardens, first_warden = _strongest_wardens(spots, cost)
    return Problem(
        users=spots[users],
        wardens=wardens,
        first_warden=first_warden,
        limit=limit,
        jamming=link.jamming * link.height_m2 * unit_w,
        noise=link.noise * link.height_m2,
        gain=1 / (math.log(2) * unit * scenario.n_slots),
        step=step if scenario.n_slots > 2 and step * scenario.n_slots > _LEAST_REACH else 0.0,
        slots=scenario.n_slots,
        need=unit / peaks.rate[users],
        rate_unit=unit,
    )


@kernel
def _strongest_wardens(spots: Floats, cost: Floats) -> tuple[Floats, Integers]:
    """Leave out each warden that needs less noise than some other one does, wherever q is."""
    wardens = np.empty((cost.size, 3))
    first = np.zeros(len(cost) + 1, np.int64)
    count = 0
    for user in range(len(cost)):
        for warden, weak in enumerate(cost[user]):
            x, y = spots[warden, 0], spots[warden, 1]
            for other, strong in enumerate(cost[user]):
                apart = (spots[other, 0] - x) ** 2 + (spots[other, 1] - y) ** 2
                if strong > weak and (strong - weak) ** 2 >= strong * weak * apart:
                    break
            else:
                wardens[count, 0], wardens[count, 1], wardens[count, 2] = x, y, weak
                count += 1
        first[user + 1] = count
    return wardens[:count].copy(), first


@kernel
def squared_range(spots: Floats, row: int, x: float, y: float) -> float:
    """Return ‖q − w‖² + 1 for the spot w in a row."""
    return (x - spots[row, 0]) ** 2 + (y - spots[row, 1]) ** 2 + 1


@kernel
def covert_power(problem: Problem, user: int, x: float, y: float) -> float:
    """Return P_k(q)."""
    power = 0.0
    for row in range(problem.first_warden[user], problem.first_warden[user + 1]):
        power = max(power, problem.wardens[row, 2] * squared_range(problem.wardens, row, x, y))
    return power


@kernel
def rate_at(problem: Problem, user: int, x: float, y: float) -> float:
    """Return R_k(q), which is 0 beyond the power limit."""
    power = covert_power(problem, user, x, y)
    disturbance = problem.noise + problem.jamming[user] * power
    rate = problem.gain * math.log1p(1 / (squared_range(problem.users, user, x, y) * disturbance))
    return rate if power <= problem.limit[user] else 0.0


@kernel
def all_rates(problem: Problem, path: Floats) -> Floats:
    """Return every user's rate along a path, shape (slot, user)."""
    rates = np.empty((len(path), len(problem.users)))
    for slot in range(len(path)):
        for user in range(len(problem.users)):
            rates[slot, user] = rate_at(problem, user, path[slot, 0], path[slot, 1])
    return rates


@kernel
def scheduled_rates(problem: Problem, path: Floats, schedule: Integers) -> Floats:
    """Return the rate of each slot's user."""
    rates = np.zeros(len(path))
    for slot, user in enumerate(schedule):
        if user != SILENT:
            rates[slot] = rate_at(problem, user, path[slot, 0], path[slot, 1])
    return rates
