"""A path that serves every user, for when the power limit keeps SHAF from doing so.

User k can be hidden wherever the UAV is close enough to all of its wardens. That region is an
intersection of discs, so it is convex, and placing one stop in each region is a cone programme.
"""

# CVXPY exports its atoms and operators in ways that mypy cannot follow.
# mypy: disable-error-code="attr-defined"

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import RateMaps, rate_maps
from covertuav.problem.checks import distances
from covertuav.problem.scenario import Scenario
from covertuav.schemes.psca.conic import POWER_MARGIN, solve
from covertuav.schemes.repair import flyable_path
from covertuav.schemes.shaf import hover_and_fly, nearest_neighbour_tour
from covertuav.support.arrays import Floats, Integers

# The stops are moved from the peaks (0) towards the shortest tour (1) until the tour fits.
_FRACTIONS = np.linspace(0, 1, 21)


def reaching_path(scenario: Scenario, solver: str) -> Floats | None:
    """Return a path that stops in each user's region, as near its peak as the period allows.

    If no tour is found that fits the period, the path misses a region. If some user has no region
    or no slot, or the end is out of reach, there is no path.
    """
    maps = rate_maps(scenario)
    peaks = find_peaks(maps)
    if not (peaks.rate.all() and scenario.n_slots >= scenario.n_users and scenario.can_reach_end):
        return None
    regions = _Regions(scenario, maps, peaks.position, solver)
    time_owed = scenario.weights / peaks.rate
    for order, stops in regions.ever_shorter_tours():
        moves = _moves_needed(scenario, stops)
        if moves.sum() < scenario.n_slots:
            return _path_through(scenario, stops, moves, time_owed[order])

    # Rounding each leg up to whole moves took too many. So divide the moves among the legs first,
    # and then place the stops to suit them.
    if scenario.start is None:
        last = _legs_m(scenario, stops).argmin()
        order, stops = np.roll(order, -last - 1), np.roll(stops, -last - 1, axis=0)
    moves = _moves_available(scenario, stops)
    return _path_through(scenario, regions.slowest_stops(order, moves), moves, time_owed[order])


class _Regions:
    """Tours with one stop in each user's region. Stops are in m, listed in visiting order."""

    def __init__(self, scenario: Scenario, maps: RateMaps, peaks: Floats, solver: str) -> None:
        self._scenario, self._maps, self._peaks, self._solver = scenario, maps, peaks, solver
        self._stops = cp.Variable(peaks.shape)  # In units of H.

    def ever_shorter_tours(self) -> Iterator[tuple[Integers, Floats]]:
        """Yield orders and their stops, from the tour of the peaks to the shortest one found."""
        scenario = self._scenario
        order = _visiting_order(scenario, self._peaks)
        yield order, self._peaks[order]
        stops = self._shortest_stops(order)
        while True:
            for fraction in _FRACTIONS:
                yield order, (1 - fraction) * self._peaks[order] + fraction * stops
            other = order[_visiting_order(scenario, stops)]
            other_stops = self._shortest_stops(other)
            if _legs_m(scenario, other_stops).sum() >= 0.999 * _legs_m(scenario, stops).sum():
                return
            order, stops = other, other_stops

    def slowest_stops(self, order: Integers, moves: Floats) -> Floats:
        """Return the stops that need the least speed, given the number of moves on each leg."""
        step = cp.Variable()
        return self._minimise(step, order, self._legs(order) <= moves * step)

    def _shortest_stops(self, order: Integers) -> Floats:
        return self._minimise(cp.sum(self._legs(order)), order)

    def _legs(self, order: Integers) -> cp.Expression:
        scenario = self._scenario
        if scenario.start is None:
            route = self._stops[np.append(order, order[0])]
        else:
            ends = np.array([scenario.start, scenario.end]) / scenario.altitude_m
            route = cp.vstack([ends[:1], self._stops[order], ends[1:]])
        return cp.norm(route[1:] - route[:-1], axis=1)

    def _inside(self) -> list[cp.Constraint]:
        """Require each stop to lie in the disc that each of its user's wardens allows."""
        wardens, altitude_m = self._maps.wardens, self._scenario.altitude_m
        if not len(user := wardens.user):
            return []
        range_m2 = self._maps.limit[user] * (1 - POWER_MARGIN) / wardens.cost
        # The margin must not empty a region that holds little more than its peak.
        to_peak_m2 = np.sum((self._peaks[user] - wardens.position) ** 2, axis=1)
        radius = np.sqrt(np.maximum(range_m2 - altitude_m**2, to_peak_m2)) / altitude_m
        offset = self._stops[user] - wardens.position / altitude_m
        return [cp.SOC(np.ones(len(user)), offset / np.maximum(radius, 1e-6)[:, None], 1)]

    def _minimise(self, cost: cp.Expression, order: Integers, *limits: cp.Constraint) -> Floats:
        solve(cp.Problem(cp.Minimize(cost), [*self._inside(), *limits]), self._solver)
        return self._scenario.altitude_m * np.asarray(self._stops.value)[order]


def _visiting_order(scenario: Scenario, stops: Floats) -> Integers:
    """Return the nearest-neighbour order, with parts reversed while that shortens it (2-opt)."""
    closed = scenario.start is None
    to_ends_m = None if closed else distances(stops, np.array([scenario.start, scenario.end]))
    order = nearest_neighbour_tour(distances(stops, stops), to_ends_m)
    # The stops between the route's first and last place, as a view into `order`.
    inner = order[1:] if closed else order
    while True:
        route, legs_m = _route(scenario, stops[order]), _legs_m(scenario, stops[order])
        new_legs_m = distances(route[:-1], route[:-1]) + distances(route[1:], route[1:])
        saving_m = np.triu(legs_m[:, None] + legs_m - new_legs_m, 2)
        if saving_m.max() <= 1e-9 * legs_m.sum():
            return order
        first_leg, last_leg = divmod(saving_m.argmax(), len(legs_m))
        inner[first_leg:last_leg] = inner[first_leg:last_leg][::-1]


def _route(scenario: Scenario, stops: Floats) -> Floats:
    """Return the places flown through: from start to end, or else back to the first stop."""
    if scenario.start is None or scenario.end is None:
        return np.vstack([stops, stops[0]])
    return np.vstack([scenario.start, stops, scenario.end])


def _legs_m(scenario: Scenario, stops: Floats) -> Floats:
    return np.linalg.norm(np.diff(_route(scenario, stops), axis=0), axis=1)


def _fewest_moves(scenario: Scenario) -> Floats:
    """Return 1 for each leg between two stops, since each stop needs a slot of its own.

    The first and the last slot are there anyway, so a leg that begins or ends the path needs none.
    """
    between = np.ones(scenario.n_users - 1)
    return np.append(between, 0) if scenario.start is None else np.pad(between, 1)


def _moves_needed(scenario: Scenario, stops: Floats) -> Floats:
    """Return the whole moves of each leg at full speed."""
    if scenario.max_step_m == 0:
        return np.full(len(stops), np.inf)
    moves = np.ceil(_legs_m(scenario, stops) / scenario.max_step_m)
    return np.maximum(moves, _fewest_moves(scenario))


def _moves_available(scenario: Scenario, stops: Floats) -> Floats:
    """Divide the N − 1 moves among the legs, so that the longest move is as short as can be."""
    legs_m, moves = _legs_m(scenario, stops), _fewest_moves(scenario)
    for _ in range(scenario.n_slots - scenario.n_users):
        step_m = legs_m / np.maximum(moves, 1e-4)
        moves[step_m.argmax()] += 1
    return moves


def _path_through(scenario: Scenario, stops: Floats, moves: Floats, time_owed: Floats) -> Floats:
    """Return a path through the stops, which get its spare slots in proportion to `time_owed`."""
    spare = scenario.n_slots - 1 - moves.sum()
    hovers = np.diff(np.round(spare * time_owed.cumsum() / time_owed.sum()), prepend=0)
    if scenario.start is not None:
        hovers = np.append(0, hovers)
    path = hover_and_fly(_route(scenario, stops), hovers, moves, scenario.n_slots)
    return flyable_path(scenario, path)
