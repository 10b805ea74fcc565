"""Tours that serve a user right at a fixed start or end.

With few slots, a plan may have to serve users in the first and the last slot too. The other tours
miss such plans, since they give every user its own stop and a move to reach that stop.
"""

from itertools import islice, product

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.regions import shorten
from covertuav.schemes.fast.scaling import Problem, all_rates
from covertuav.schemes.fast.sketch import Tour


def tours_serving_at_ends(problem: Problem, tour: Tour, size: tuple[float, float]) -> list[Tour]:
    """Return the shortest tours through regions of a size, with some user served only at an end."""
    if not problem.has_fixed_ends:
        return []
    choices = product(*([*users, SILENT] for users in _users_at_ends(problem)))
    pairs = ((first, last) for first, last in choices if first != last)
    found = []
    for first, last in islice(pairs, tuning.MOST_DRAFTS):
        others = (tour.user != first) & (tour.user != last)
        length, rest = _shortened(problem, Tour(tour.user[others], tour.position[others]), size)
        found.append((length, _with_end_stops(problem, rest, first, last)))
    found.sort(key=lambda entry: entry[0])
    return [each for _, each in found[: tuning.REGION_SEARCHES]]


def _shortened(problem: Problem, tour: Tour, size: tuple[float, float]) -> tuple[float, Tour]:
    """Return a short tour that touches each user's region of a size, and its length."""
    user = np.pad(tour.user, 1)
    place = np.vstack([problem.ends[0], tour.position, problem.ends[1]]) @ [1, 1j]
    length = shorten(problem, size, user, place)
    return length, Tour(user[1:-1], place[1:-1, None].view(float))


def _users_at_ends(problem: Problem) -> list[list[int]]:
    """Return the users who can be served at the start and at the end, the best first."""
    return [
        np.argsort(-rates, kind="stable")[: np.count_nonzero(rates)].tolist()
        for rates in all_rates(problem, problem.ends)
    ]


def _with_end_stops(problem: Problem, tour: Tour, first: int, last: int) -> Tour:
    user = np.array([first, *tour.user, last])
    position = np.vstack([problem.ends[0], tour.position, problem.ends[1]])
    return Tour(user[user != SILENT], position[user != SILENT])
