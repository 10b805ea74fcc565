"""Floors under the cost of flying, for a cost per length that is constant on each tile.

The lattice joins the tiles' corners along sides and diagonals. Values at corners, interpolated
along the sides, rise along any curve by no more than its cost; docs/methods/bounds.md proves it.
"""

import math

import numpy as np

from covertuav.support.arrays import Booleans, Floats, Integers
from covertuav.support.kernels import inner_loop, kernel

# With these lengths for a tile's side and diagonal, no lattice path is longer than a straight line.
_SIDE = math.cos(math.pi / 8)
_DIAGONAL = _SIDE + math.sin(math.pi / 8)


class Lattice:
    """The corners of a grid, numbered as in `at_corners`, and the costs between neighbours."""

    def __init__(self, running_cost: Floats) -> None:
        """`running_cost` ≥ 0 is a tile's cost for a stretch as long as its side, shape (x, y)."""
        walled = np.pad(running_cost, 1, mode="edge")
        # A move along a side pays the lower cost of the two tiles beside it.
        self._east = _SIDE * np.minimum(walled[1:-1, :-1], walled[1:-1, 1:])
        self._north = _SIDE * np.minimum(walled[:-1, 1:-1], walled[1:, 1:-1])
        self._diagonal = np.ascontiguousarray(_DIAGONAL * running_cost)

    def spread(self, start_cost: Floats) -> tuple[Floats, Integers]:
        """Return the least cost of reaching each corner, starting anywhere at a cost of 0 or more.

        Also return the corner before each on its way, which is −1 where the way starts.
        """
        cost = np.array(start_cost, float).reshape(len(self._north), -1)
        before = np.full(cost.shape, -1)
        _sweep(cost, before, self._east, self._north, self._diagonal, np.ones((2, len(cost)), bool))
        return cost.ravel(), before.ravel()


@kernel
def _sweep(
    cost: Floats, before: Integers, east: Floats, north: Floats, diagonal: Floats, pending: Booleans
) -> None:
    """Relax the moves of the lattice until none lowers a cost, as Bellman and Ford do.

    The columns of corners are visited from west to east and back, so a cheapest way needs one more
    sweep only each time that it turns back. That is far quicker than Dijkstra's priority queue.
    `pending` tells which columns have news for their western and their eastern neighbour.
    """
    columns, rows = cost.shape
    for x in range(columns):
        _relax_within(cost[x], before[x], x * rows, north[x])
    eastwards, is_settled = 1, False
    while not is_settled:
        is_settled = True
        for turn in range(columns - 1):
            x = turn if eastwards else columns - 1 - turn
            to = x + 2 * eastwards - 1
            if pending[eastwards, x]:
                pending[eastwards, x] = is_settled = False
                if _relax_across(cost, before, east, diagonal, x, to):
                    _relax_within(cost[to], before[to], to * rows, north[to])
                    pending[0, to] = pending[1, to] = True
        eastwards = 1 - eastwards


@inner_loop
def _relax_across(
    cost: Floats, before: Integers, east: Floats, diagonal: Floats, x: int, to: int
) -> bool:
    """Relax the moves from the column x to the next column, and tell whether a cost fell."""
    first, tiles = x * cost.shape[1], min(x, to)
    level = _relax(cost[x], first, east[tiles], cost[to], before[to])
    rising = _relax(cost[x], first, diagonal[tiles], cost[to, 1:], before[to, 1:])
    falling = _relax(cost[x, 1:], first + 1, diagonal[tiles], cost[to], before[to])
    return level or rising or falling


@inner_loop
def _relax(origin: Floats, first: int, move: Floats, cost: Floats, before: Integers) -> bool:
    """Relax parallel moves, whose origins are numbered from `first`."""
    fallen = 0
    for y in range(len(move)):
        offer = origin[y] + move[y]
        if offer < cost[y]:
            cost[y], before[y] = offer, first + y
            fallen += 1
    return fallen > 0


@inner_loop
def _relax_within(cost: Floats, before: Integers, first: int, north: Floats) -> None:
    """Relax the moves along one column, northwards and then southwards."""
    for y in range(len(north)):
        offer = cost[y] + north[y]
        if offer < cost[y + 1]:
            cost[y + 1], before[y + 1] = offer, first + y
    for y in range(len(north) - 1, -1, -1):
        offer = cost[y + 1] + north[y]
        if offer < cost[y]:
            cost[y], before[y] = offer, first + y + 1


def lattice_length(moves: Floats) -> Floats:
    """Return the length that the lattice gives each move to a neighbour, for shape (move, axis)."""
    return np.where(moves.all(axis=1), _DIAGONAL, _SIDE)


def at_corners(by_tile: Floats) -> Floats:
    """Return, for each corner in turn, the least value of the tiles around it."""
    return least_of_four(np.pad(by_tile, 1, constant_values=np.inf)).ravel()


def least_of_four(values: Floats) -> Floats:
    """Return the minimum of each 2 × 2 block in the last two axes."""
    pairs = np.minimum(values[..., :-1, :], values[..., 1:, :])
    return np.minimum(pairs[..., :-1], pairs[..., 1:])
