"""The successive hover-and-fly (SHAF) path of Section IV-C of the paper."""

import numpy as np

from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers


def shaf_path(scenario: Scenario) -> Floats:
    """Return positions, shape (slot, axis), that tour the users and hover above each.

    Hover times are in proportion to 1/d_k, where d_k is the distance to the nearest other user.
    If the period is too short for the tour, the tour shrinks towards the users' centre.
    """
    order = nearest_neighbour_tour(scenario.user_distance_m)
    stops = scenario.users[np.append(order, order[0])]
    legs_m = np.linalg.norm(np.diff(stops, axis=0), axis=1)
    # Time is measured by the distance that could be flown in it.
    reach_m = (scenario.n_slots - 1) * scenario.max_step_m
    scale = min(1.0, reach_m / legs_m.sum())
    centre = scenario.users.mean(axis=0)
    stops = centre + scale * (stops - centre)

    weight = 1 / scenario.user_distance_m.min(axis=1)[order]
    hovers_m = max(0.0, reach_m - legs_m.sum()) * weight / weight.sum()
    knots_m = np.append(0, np.column_stack([hovers_m, scale * legs_m]).cumsum())
    corners = np.repeat(stops, 2, axis=0)[:-1]
    samples_m = np.linspace(0, knots_m[-1], scenario.n_slots)
    return np.column_stack([np.interp(samples_m, knots_m, axis) for axis in corners.T])


def nearest_neighbour_tour(distance: Floats) -> Integers:
    """Return the shortest of the nearest-neighbour tours from every starting user."""
    users = np.arange(len(distance))
    tours = np.tile(users[:, None], len(users))
    visited = np.eye(len(users), dtype=bool)
    for stop in users[1:]:
        tours[:, stop] = np.where(visited, np.inf, distance[tours[:, stop - 1]]).argmin(axis=1)
        visited[users, tours[:, stop]] = True
    lengths = distance[tours, np.roll(tours, -1, axis=1)].sum(axis=1)
    # The same tour from another start differs only by rounding, which must not pick the winner.
    return tours[np.argmax(lengths <= lengths.min() * (1 + 1e-9))]
