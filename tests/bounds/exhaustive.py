"""The best of all plans on a lattice, for scenarios small enough to try them all."""

from itertools import product

import numpy as np

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.covert import rate_map
from covertuav.schemes.repair import covert_plan


def best_hexagonal_rate(scenario):
    """Try every schedule on every path of a hexagonal lattice, from several starts if free."""
    slots, users = scenario.n_slots, scenario.n_users
    moves = scenario.max_step_m * np.append(0, np.exp(1j * np.pi / 3 * np.arange(6)))
    walks = np.array(list(product([0], *[moves] * (slots - 1)))).cumsum(axis=1)
    closed = scenario.start is None
    way = 0 if closed else complex(*(scenario.end - scenario.start))
    walks = walks[np.abs(walks[:, -1] - way) < 1e-9]
    loops = np.stack([walks.real, walks.imag], axis=-1)
    schedules = np.array(list(product(range(users), repeat=slots)))
    served = np.arange(users)[:, None, None] == schedules.T

    def best_from(start):
        places, visits = np.unique(walks.round(9), return_inverse=True)
        rates = rate_map(scenario, start + np.column_stack([places.real, places.imag]))
        totals = ((rates / scenario.weights)[visits].transpose(2, 0, 1) @ served).min(axis=0)
        loop, schedule = np.unravel_index(totals.argmax(), totals.shape)
        return totals.max(), start + loops[loop], schedules[schedule]

    starts = np.linspace(scenario.users, scenario.users.mean(axis=0), 5).reshape(-1, 2)
    _, path, schedule = max(
        map(best_from, starts if closed else [scenario.start]), key=lambda found: found[0]
    )
    return evaluate_plan(scenario, covert_plan(scenario, path, schedule)).min_rate


def best_rate_on_line(scenario, stops):
    """Try every schedule on every path over evenly spaced stops between two users.

    Of the plans that reach a stop in a slot, only those that no other beats for both users go on.
    """
    places = np.linspace(*scenario.users, stops)
    rates = rate_map(scenario, places) / scenario.weights
    in_reach = np.linalg.norm(places[:, None] - places, axis=-1) <= scenario.max_step_m + 1e-9
    best, ends = 0.0, [(stop, stop) for stop in range(stops)]
    if scenario.start is not None:
        ends = [np.linalg.norm(places - [[scenario.start], [scenario.end]], axis=-1).argmin(axis=1)]
    for start, end in ends:
        totals = [np.diag(rates[stop])[: 2 * (stop == start)] for stop in range(stops)]
        for _ in range(scenario.n_slots - 1):
            totals = [
                _unbeaten([totals[before] for before in np.flatnonzero(near)], rate)
                for near, rate in zip(in_reach, rates, strict=True)
            ]
        best = max(best, totals[end].min(axis=1).max())
    return best / scenario.n_slots


def _unbeaten(arrivals, rate):
    totals = (np.concatenate(arrivals)[:, None] + np.diag(rate)).reshape(-1, 2).round(12)
    totals = totals[np.lexsort(-totals.T)]
    best_before = np.maximum.accumulate(np.append(-1, totals[:, 0]))[:-1]
    return totals[totals[:, 0] > best_before]
