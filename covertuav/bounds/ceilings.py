"""Ceilings on the rate maps over the square cells of a grid."""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.lenient import SLACK
from covertuav.model.rate_maps import RateMaps, disturbance, rate_of
from covertuav.support.arrays import Floats

_MOST_CELLS_A_SIDE = 2000
# Leaving out a warden only raises a ceiling, and distant wardens hear little.
_MOST_WARDENS = 8
# NumPy runs the model's formulas on whole grids as they are, with nothing to compile.
_rate_of, _disturbance = (getattr(each, "py_func", each) for each in (rate_of, disturbance))


class Grid(NamedTuple):
    """Cells that cover the users' bounding box, starting at its lower left corner.

    Attributes:
        cell_m: The side of a cell.
        ceiling: At least R_k(q) for every q in the cell, shape (user, x, y).
    """

    cell_m: float
    ceiling: Floats


def ceiling_grid(maps: RateMaps, cells: int, finest_m: float) -> Grid:
    """Return a grid of about so many cells, unless they would be smaller than `finest_m`."""
    corner, size_m = maps.users.min(axis=0), np.ptp(maps.users, axis=0)
    cell_m = max(math.sqrt(size_m.prod() / cells), size_m.max() / _MOST_CELLS_A_SIDE, finest_m)
    lines = [cell_m * np.arange(side_m // cell_m + 2) for side_m in size_m]
    floors = [_inverse_sinr_floor(maps, user, corner, lines) for user in range(len(maps.users))]
    return Grid(cell_m, _rate_of(np.array(floors)) * (1 + SLACK))


def least_of_four(values: Floats) -> Floats:
    """Return the minimum of each 2 × 2 block in the last two axes."""
    pairs = np.minimum(values[..., :-1, :], values[..., 1:, :])
    return np.minimum(pairs[..., :-1], pairs[..., 1:])


def _inverse_sinr_floor(maps: RateMaps, user: int, corner: Floats, lines: list[Floats]) -> Floats:
    """Return a floor in each cell under the product of the squared range and the disturbance."""
    own_least, own_tangent = _squared_range_floors(maps, maps.users[user] - corner, lines)
    floor: Floats = own_least * _disturbance(maps, user, 0.0)
    position, cost, _ = maps.wardens
    rows = np.flatnonzero(maps.wardens.user == user)
    for row in rows[np.argsort(-cost[rows], kind="stable")[:_MOST_WARDENS]]:
        least, tangent = _squared_range_floors(maps, position[row] - corner, lines)
        by_factors = own_least * _disturbance(maps, user, cost[row] * least)
        # The product of tangents errs by the square of the cell size, so it wins on small cells.
        at_corners = own_tangent * np.maximum(_disturbance(maps, user, cost[row] * tangent), 0)
        floor = np.maximum(floor, np.maximum(least_of_four(at_corners), by_factors))
        floor[cost[row] * least > maps.limit[user]] = np.inf
    return floor


def _squared_range_floors(
    maps: RateMaps, spot: Floats, lines: list[Floats]
) -> tuple[Floats, Floats]:
    """Return two floors under ‖q − spot‖² + H², for the grid's lines along each axis.

    The first is its least value in each cell. The second is its tangent plane at the middle of a
    cell, given at the corners. That plane is equally far below it at every corner of every cell.
    """
    east, north = lines[0] - spot[0], lines[1] - spot[1]
    gap_east, gap_north = (np.clip(0, side[:-1], side[1:]) for side in (east, north))
    least_m2 = np.add.outer(gap_east**2, gap_north**2 + maps.squared_height)
    below_m2 = lines[0][1] ** 2 / 2 * (1 + SLACK)
    return least_m2, np.add.outer(east**2, north**2 + maps.squared_height) - below_m2
