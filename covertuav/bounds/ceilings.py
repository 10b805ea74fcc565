"""Ceilings on the rate maps over the square tiles of a grid."""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.lattice import least_of_four
from covertuav.bounds.tolerance_margins import SLACK, maps_with_margin, step_with_margin_m
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import RateMaps, disturbance_lines, rate_of
from covertuav.model.wardens import Wardens
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers

_MOST_TILES_A_SIDE = 2000
# Tiles much smaller than a move gain nothing.
_MOST_TILES_A_STEP = 16
# Leaving out a warden only raises a ceiling, and a few of them decide a rate map.
_MOST_WARDENS = 8


class Grid(NamedTuple):
    """A scenario as the flight bound sees it. Rates are over the users' weights.

    Lengths are in tile sides, from the lower left corner of the grid.

    Attributes:
        ceiling: At least R_k(q) for every q in the tile, shape (user, x, y).
        peak: At least R_k(q) for every q, by user.
        slots: N.
        step: More than the longest move.
        ends: The start and the end, shape (2, axis); with no rows for a closed path.
    """

    ceiling: Floats
    peak: Floats
    slots: int
    step: float
    ends: Floats

    def tile_of(self, place: Floats) -> tuple[Integers, ...]:
        """Return the index of the tile that holds each place, for places of shape (..., axis)."""
        last = np.subtract(self.ceiling.shape[1:], 1)
        return tuple(np.clip(place.astype(int), 0, last).T)

    @property
    def time_share(self) -> Floats:
        """The share of the slots that each user takes in the hover bound."""
        return 1 / self.peak / (1 / self.peak).sum()

    @property
    def way_back(self) -> float:
        """The distance from the end to the start."""
        return math.dist(*self.ends) if len(self.ends) else 0.0

    @property
    def middles(self) -> Floats:
        """The middle of each tile, shape (x, y, axis)."""
        return np.moveaxis(np.indices(self.ceiling.shape[1:], float), 0, -1) + 0.5


def ceiling_grid(scenario: Scenario, tiles: int) -> Grid:
    """Return a grid of up to about so many tiles, over the users, wardens and end points.

    Every user must have a rate somewhere.
    """
    maps, step_m = maps_with_margin(scenario), step_with_margin_m(scenario)
    peaks = find_peaks(maps)
    maps = maps._replace(wardens=_deciding_wardens(maps, peaks.position))
    ends = np.empty((0, 2)) if scenario.start is None else np.array([scenario.start, scenario.end])
    places = np.vstack([maps.users, maps.wardens.position, ends])
    corner, size_m = places.min(axis=0), np.ptp(places, axis=0)
    tile_m = max(
        math.sqrt(size_m.prod() / tiles),
        size_m.max() / _MOST_TILES_A_SIDE,
        step_m / _MOST_TILES_A_STEP,
    )
    lines = [tile_m * np.arange(side_m // tile_m + 2) for side_m in size_m]
    scale = (1 + SLACK) / scenario.weights
    peak = peaks.ceiling * scale
    ceiling = np.empty((scenario.n_users, len(lines[0]) - 1, len(lines[1]) - 1))
    for user in range(scenario.n_users):
        rate = rate_of(_inverse_sinr_floor(maps, user, corner, lines))
        ceiling[user] = np.minimum(rate * scale[user], peak[user])
    return Grid(ceiling, peak, scenario.n_slots, step_m / tile_m, (ends - corner) / tile_m)


def _deciding_wardens(maps: RateMaps, best_places: Floats) -> Wardens:
    """Return a table with only those rows of each user that matter most around its best place."""
    position, cost, first_row = maps.wardens
    height = math.sqrt(maps.squared_height)
    radii = np.geomspace(height / 16, height + np.ptp(maps.users), 12)
    rings = np.outer(radii, np.exp(2j * np.pi * np.arange(16) / 16)).ravel()
    kept = []
    for user, place in enumerate(best_places):
        rows = np.arange(first_row[user], first_row[user + 1])
        if len(rows) > _MOST_WARDENS:
            offset = ((position[rows] - place) @ [1, 1j])[:, None] - rings
            demand = cost[rows, None] * (np.abs(offset) ** 2 + maps.squared_height)
            rows = rows[_greedy_cover(demand / demand.max(axis=0))]
        kept.append(rows)
    rows = np.concatenate(kept)
    return Wardens(position[rows], cost[rows], np.cumsum([0, *map(len, kept)]))


def _greedy_cover(share: Floats) -> Integers:
    """Pick rows in turn, each to raise the sum of the columns' maxima the most."""
    picked, reached = [], np.zeros(share.shape[1])
    for _ in range(_MOST_WARDENS):
        picked.append(np.maximum(share, reached).sum(axis=1).argmax())
        reached = np.maximum(share[picked[-1]], reached)
    return np.unique(picked)


def _inverse_sinr_floor(maps: RateMaps, user: int, corner: Floats, lines: list[Floats]) -> Floats:
    """Return a floor in each tile under the product of the squared range and the disturbance."""
    own_least, own_tangent = _squared_range_floors(maps, maps.users[user] - corner, lines)
    position, cost, first_row = maps.wardens
    least_power, by_tangents = np.zeros((2, *own_least.shape))
    pieces = disturbance_lines(maps, user)
    for row in range(first_row[user], first_row[user + 1]):
        least, tangent = _squared_range_floors(maps, position[row] - corner, lines)
        least_power = np.maximum(least_power, cost[row] * least)
        # The product of tangents errs by the square of the tile size, so it wins on small tiles.
        for intercept, slope in pieces:
            at_corners = own_tangent * np.maximum(intercept + slope * cost[row] * tangent, 0)
            by_tangents = np.maximum(by_tangents, least_of_four(at_corners))
    disturbance = np.max([intercept + slope * least_power for intercept, slope in pieces], axis=0)
    floor: Floats = np.maximum(own_least * disturbance, by_tangents)
    if not maps.power_control:
        floor[least_power > maps.limit[user]] = np.inf
    return floor


def _squared_range_floors(
    maps: RateMaps, spot: Floats, lines: list[Floats]
) -> tuple[Floats, Floats]:
    """Return two floors under ‖q − spot‖² + H², for the grid's lines along each axis.

    The first is its least value in each tile. The second is its tangent plane at the middle of a
    tile, given at the corners. That plane is equally far below it at every corner of every tile.
    """
    east, north = lines[0] - spot[0], lines[1] - spot[1]
    to_east, to_north = (np.clip(0, side[:-1], side[1:]) for side in (east, north))
    least_m2 = np.add.outer(to_east**2, to_north**2 + maps.squared_height)
    below_m2 = lines[0][1] ** 2 / 2 * (1 + SLACK)
    return least_m2, np.add.outer(east**2, north**2 + maps.squared_height) - below_m2
