"""The successive hover-and-fly (SHAF) path of Section IV-C of the paper."""

import math

import numpy as np

from covertuav.problem.checks import MIN_SEPARATION_M, distances
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers

_BISECTIONS = 40


def shaf_path(scenario: Scenario) -> Floats:
    """Return positions, shape (slot, axis), that tour the users and hover above each.

    Hover times are in proportion to weight/d_k, where d_k is the distance to the nearest warden.
    At ε = 1 outside wardens do not count. If the period is too short for the tour, the tour
    shrinks: a closed one towards the users' centre, and one with fixed ends towards the direct
    flight.
    """
    start, end = scenario.start, scenario.end
    if start is None or end is None:
        return _closed_path(scenario)
    if not scenario.can_reach_end:
        farthest = start + (end - start) * scenario.reach_m / math.dist(start, end)
        return np.linspace(start, farthest, scenario.n_slots)
    to_ends_m = distances(scenario.users, np.array([start, end]))
    order = nearest_neighbour_tour(scenario.user_distance_m, to_ends_m)
    stops = np.vstack([start, scenario.users[order], end])
    hovers_m = np.append(0, _hovers_m(scenario, order, _legs_m(stops).sum()))
    stops = _straightened(stops, scenario.reach_m)
    return hover_and_fly(stops, hovers_m, _legs_m(stops), scenario.n_slots)


def nearest_neighbour_tour(distance: Floats, to_ends: Floats | None = None) -> Integers:
    """Return the shortest of the nearest-neighbour tours from every starting user.

    With `to_ends`, each user's distance to a start and to an end, a tour runs between those.
    """
    users = np.arange(len(distance))
    tours = np.tile(users[:, None], len(users))
    visited = np.eye(len(users), dtype=bool)
    for stop in users[1:]:
        tours[:, stop] = np.where(visited, np.inf, distance[tours[:, stop - 1]]).argmin(axis=1)
        visited[users, tours[:, stop]] = True
    if to_ends is None:
        lengths = distance[tours, np.roll(tours, -1, axis=1)].sum(axis=1)
    else:
        tours = np.vstack([tours, tours[:, ::-1]])
        lengths = distance[tours[:, :-1], tours[:, 1:]].sum(axis=1)
        lengths += to_ends[tours[:, 0], 0] + to_ends[tours[:, -1], 1]
    # The same tour from another start differs only by rounding, which must not pick the winner.
    return tours[np.argmax(lengths <= lengths.min() * (1 + 1e-9))]


def _closed_path(scenario: Scenario) -> Floats:
    order = nearest_neighbour_tour(scenario.user_distance_m)
    stops = scenario.users[np.append(order, order[0])]
    legs_m = _legs_m(stops)
    scale = scenario.reach_m / legs_m.sum() if legs_m.sum() > scenario.reach_m else 1.0
    centre = scenario.users.mean(axis=0)
    hovers_m = _hovers_m(scenario, order, legs_m.sum())
    shrunk = centre + scale * (stops - centre)
    return hover_and_fly(shrunk, hovers_m, scale * legs_m, scenario.n_slots)


def _hovers_m(scenario: Scenario, order: Integers, tour_m: float) -> Floats:
    """Share out the spare time, measured by the distance that could be flown in it."""
    # A lone user has no neighbour, and takes all the time whatever its distance.
    nearest_m = scenario.user_distance_m.min(axis=1, initial=np.finfo(np.float32).max)
    if scenario.n_wardens and scenario.epsilon < 1:
        outside_m = scenario.clearance_m.min(axis=1)
        nearest_m = outside_m if scenario.trusted_users else np.minimum(outside_m, nearest_m)
    share = (scenario.weights / np.maximum(nearest_m, MIN_SEPARATION_M))[order]
    return max(0.0, scenario.reach_m - tour_m) * share / share.sum()


def _straightened(stops: Floats, reach_m: float) -> Floats:
    """Draw the stops towards the line from the first to the last, until the way is short enough."""
    flown_m = np.append(0, _legs_m(stops).cumsum())
    if flown_m[-1] <= reach_m:
        return stops
    direct = stops[0] + np.outer(flown_m / flown_m[-1], stops[-1] - stops[0])
    fits, too_long = 0.0, 1.0
    for _ in range(_BISECTIONS):
        scale = (fits + too_long) / 2
        if _legs_m(direct + scale * (stops - direct)).sum() <= reach_m:
            fits = scale
        else:
            too_long = scale
    return direct + fits * (stops - direct)


def hover_and_fly(stops: Floats, hovers: Floats, legs: Floats, slots: int) -> Floats:
    """Sample a flight that hovers at each stop but the last, and then flies the leg after it.

    `hovers` and `legs` are how long each takes, in any one unit.
    """
    knots = np.append(0, np.column_stack([hovers, legs]).cumsum())
    corners = np.repeat(stops, 2, axis=0)[:-1]
    times = np.linspace(0, knots[-1], slots)
    return np.column_stack([np.interp(times, knots, axis) for axis in corners.T])


def _legs_m(stops: Floats) -> Floats:
    return np.linalg.norm(np.diff(stops, axis=0), axis=1)
