"""Ceilings on the rate maps over the square cells of a grid."""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.link import SLACK, Link, rate_above
from covertuav.support.arrays import Floats

_MOST_CELLS_A_SIDE = 2000
# Leaving out a warden only raises a ceiling, and distant wardens hear little.
_MOST_WARDENS = 8


class Grid(NamedTuple):
    """Cells that cover the users' bounding box, starting at its lower left corner.

    Attributes:
        cell_m: The side of a cell.
        ceiling: At least R_k(q) for every q in the cell, shape (user, x, y).
    """

    cell_m: float
    ceiling: Floats


def ceiling_grid(link: Link, cells: int, finest_m: float) -> Grid:
    """Return a grid of about so many cells, unless they would be smaller than `finest_m`."""
    link = link._replace(users=link.users - link.users.min(axis=0))
    size_m = link.users.max(axis=0)
    cell_m = max(math.sqrt(size_m.prod() / cells), size_m.max() / _MOST_CELLS_A_SIDE, finest_m)
    x, y = (cell_m * np.arange(side_m // cell_m + 2) for side_m in size_m)
    floors = [_inverse_sinr_floor(link, user, x, y) for user in range(len(link.users))]
    return Grid(cell_m, rate_above(np.array(floors)))


def least_of_four(values: Floats) -> Floats:
    """Return the minimum of each 2 × 2 block in the last two axes."""
    pairs = np.minimum(values[..., :-1, :], values[..., 1:, :])
    return np.minimum(pairs[..., :-1], pairs[..., 1:])


def _inverse_sinr_floor(link: Link, user: int, x: Floats, y: Floats) -> Floats:
    own_least_m2, own_tangent_m2 = _squared_range_floors(link, user, x, y)
    floor = own_least_m2 * link.noise
    for warden in np.argsort(-link.cost[user], kind="stable")[:_MOST_WARDENS]:
        least_w, tangent_w = (
            link.cost[user, warden] * range_m2
            for range_m2 in _squared_range_floors(link, warden, x, y)
        )
        # The product of tangents errs by the square of the cell size, so it wins on small cells.
        disturbance = np.maximum(link.noise + link.jamming * tangent_w, 0)
        by_tangents = least_of_four(own_tangent_m2 * disturbance)
        by_factors = own_least_m2 * (link.noise + link.jamming * least_w)
        floor = np.maximum(floor, np.maximum(by_tangents, by_factors))
        floor[least_w > link.limit_w] = np.inf
    return floor


def _squared_range_floors(link: Link, user: int, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the least ‖q − w‖² + H² in each cell, and its mid-cell tangent at the corners."""
    east, north = x - link.users[user, 0], y - link.users[user, 1]
    gap_east, gap_north = (np.clip(0, side[:-1], side[1:]) for side in (east, north))
    least_m2 = np.add.outer(gap_east**2, gap_north**2 + link.height_m2)
    sag_m2 = x[1] ** 2 / 2 * (1 + SLACK)
    return least_m2, np.add.outer(east**2, north**2 + link.height_m2) - sag_m2
