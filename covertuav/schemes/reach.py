"""A path that serves every user, for when the power limit keeps SHAF from doing so.

User k can be hidden wherever the UAV is close enough to all of its wardens. That region is an
intersection of discs, so it is convex, and placing one stop in each region is a cone programme.
"""

# CVXPY exports its atoms and operators in ways that mypy cannot follow.
# mypy: disable-error-code="attr-defined"

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from covertuav.model.channel import squared_range
from covertuav.model.covert import cover_cost
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.scenario import Scenario
from covertuav.schemes.conic import POWER_MARGIN, solve
from covertuav.schemes.repair import flyable_path
from covertuav.schemes.shaf import nearest_neighbour_tour
from covertuav.support.arrays import Floats, Integers

# The stops are moved from the peaks (0) towards the shortest tour (1) until the tour fits.
_FRACTIONS = np.linspace(0, 1, 21)


def reaching_path(scenario: Scenario, solver: str) -> Floats | None:
    """Return a path that stops in each user's region, as near its peak as the period allows.

    If no tour is found that fits the period, the path misses a region. If some user has no region
    or no slot, there is no path.
    """
    peaks = find_peaks(rate_maps(scenario))
    if not peaks.rate.all() or scenario.n_slots < scenario.n_users:
        return None
    regions = _Regions(scenario, peaks.position, solver)
    for order, stops in regions.ever_shorter_tours():
        moves = _moves_needed(scenario, stops)
        if moves.sum() < scenario.n_slots:
            return _hover_and_fly(scenario, stops, moves, 1 / peaks.rate[order])

    # Rounding each leg up to whole moves took too many. So divide the moves among the legs first,
    # and then place the stops to suit them.
    moves = _moves_available(scenario, stops)
    first = -(moves.argmin() + 1)
    order, moves = np.roll(order, first), np.roll(moves, first)
    return _hover_and_fly(
        scenario, regions.slowest_stops(order, moves), moves, 1 / peaks.rate[order]
    )


class _Regions:
    """Tours with one stop in each user's region. Stops are in m, listed in visiting order."""

    def __init__(self, scenario: Scenario, peaks: Floats, solver: str) -> None:
        self._peaks, self._solver, self._altitude_m = peaks, solver, scenario.altitude_m
        cost = cover_cost(scenario)
        user, warden = np.nonzero(cost)
        range_m2 = scenario.max_an_power_w * (1 - POWER_MARGIN) / cost[user, warden]
        # The margin must not empty a region that holds little more than its peak.
        range_m2 = np.maximum(range_m2, squared_range(scenario, peaks)[user, warden])
        radius = np.sqrt(range_m2 / self._altitude_m**2 - 1)
        self._stops = cp.Variable(peaks.shape)
        offset = self._stops[user] - scenario.users[warden] / self._altitude_m
        self._inside = cp.SOC(np.ones(len(user)), offset / np.maximum(radius, 1e-6)[:, None], 1)

    def ever_shorter_tours(self) -> Iterator[tuple[Integers, Floats]]:
        """Yield orders and their stops, from the tour of the peaks to the shortest one found."""
        order = _visiting_order(self._peaks)
        yield order, self._peaks[order]
        stops = self._shortest_stops(order)
        while True:
            for fraction in _FRACTIONS:
                yield order, (1 - fraction) * self._peaks[order] + fraction * stops
            other = order[_visiting_order(stops)]
            other_stops = self._shortest_stops(other)
            if _legs_m(other_stops).sum() >= 0.999 * _legs_m(stops).sum():
                return
            order, stops = other, other_stops

    def slowest_stops(self, order: Integers, moves: Floats) -> Floats:
        """Return the stops that need the least speed, given the number of moves on each leg."""
        step = cp.Variable()
        return self._minimise(step, order, self._legs(order) <= moves * step)

    def _shortest_stops(self, order: Integers) -> Floats:
        return self._minimise(cp.sum(self._legs(order)), order)

    def _legs(self, order: Integers) -> cp.Expression:
        return cp.norm(self._stops[np.roll(order, -1)] - self._stops[order], axis=1)

    def _minimise(self, cost: cp.Expression, order: Integers, *limits: cp.Constraint) -> Floats:
        solve(cp.Problem(cp.Minimize(cost), [self._inside, *limits]), self._solver)
        return self._altitude_m * np.asarray(self._stops.value)[order]


def _visiting_order(stops: Floats) -> Integers:
    return nearest_neighbour_tour(np.linalg.norm(stops[:, None] - stops, axis=-1))


def _legs_m(stops: Floats) -> Floats:
    return np.linalg.norm(np.roll(stops, -1, axis=0) - stops, axis=1)


def _moves_needed(scenario: Scenario, stops: Floats) -> Floats:
    """Return the whole moves of each leg at full speed. Each stop needs a slot of its own."""
    if scenario.max_step_m == 0:
        return np.full(len(stops), np.inf)
    return np.maximum(np.ceil(_legs_m(stops) / scenario.max_step_m), 1)


def _moves_available(scenario: Scenario, stops: Floats) -> Floats:
    """Share the N − 1 moves among the legs, so that the longest move is as short as can be.

    The shortest leg may get none: the first and the last slot serve two users from one place.
    """
    legs_m = _legs_m(stops)
    moves = np.ones(len(stops))
    moves[legs_m.argmin()] = 0
    for _ in range(scenario.n_slots - scenario.n_users):
        step_m = legs_m / np.maximum(moves, 1e-4)
        moves[step_m.argmax()] += 1
    return moves


def _hover_and_fly(scenario: Scenario, stops: Floats, moves: Floats, weight: Floats) -> Floats:
    """Return a closed path through the stops that spends its spare slots on them by weight."""
    spare = scenario.n_slots - 1 - moves.sum()
    hovers = np.diff(np.round(spare * weight.cumsum() / weight.sum()), prepend=0)
    knots = np.append(0, np.column_stack([hovers, moves]).cumsum())
    corners = np.vstack([np.repeat(stops, 2, axis=0), stops[:1]])
    slots = np.arange(scenario.n_slots)
    position = np.column_stack([np.interp(slots, knots, axis) for axis in corners.T])
    return flyable_path(scenario, position)
