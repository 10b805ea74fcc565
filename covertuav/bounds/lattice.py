"""Floors under the cost of flying, for a cost per length that is constant on each cell.

The lattice joins the cells' corners along sides and diagonals. Values at corners, interpolated
along the sides, rise along any curve by no more than its cost; docs/methods/bounds.md proves it.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from covertuav.support.arrays import Floats, Integers

# With these lengths for a cell's side and diagonal, no lattice path is longer than a straight line.
_SIDE = math.cos(math.pi / 8)
_DIAGONAL = _SIDE + math.sin(math.pi / 8)
# The moves from a corner, in rising order of the number of the corner that they reach.
_MOVES = [(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1) if east or north]


class Lattice:
    """The corners of a grid, numbered as in `at_corners`, and the costs between neighbours."""

    def __init__(self, running_cost: Floats) -> None:
        """`running_cost` is a cell's cost for a stretch as long as its side, shape (x, y)."""
        walled = np.pad(running_cost, 1, constant_values=np.inf)
        behind, ahead = slice(None, -1), slice(1, None)
        # A move along a side pays the lower cost of the two cells beside it.
        towards = {-1: [behind], 0: [behind, ahead], 1: [ahead]}
        edges = [
            (_DIAGONAL if east and north else _SIDE)
            * np.min([walled[x, y] for x in towards[east] for y in towards[north]], axis=0).ravel()
            for east, north in _MOVES
        ]
        cost, self._corners = np.column_stack(edges), len(edges[0])
        every = np.arange(self._corners)
        reached = every[:, None] + np.dot(_MOVES, [running_cost.shape[1] + 1, 1])
        inside = np.isfinite(cost)
        # One more node leads to every corner, at the cost of starting there. To SciPy, a stored
        # zero is an edge.
        self._graph = csr_array(
            (
                np.append(cost[inside], np.zeros(self._corners)),
                np.append(reached[inside], every).astype(np.int32),
                np.cumsum(np.r_[0, inside.sum(axis=1), self._corners], dtype=np.int32),
            ),
            shape=(self._corners + 1, self._corners + 1),
        )

    def spread(self, start_cost: Floats) -> tuple[Floats, Integers]:
        """Return the least cost of reaching each corner, starting anywhere at a cost of 0 or more.

        Also return the corner before each on its way, which is −1 where the way starts.
        """
        self._graph.data[-self._corners :] = start_cost
        cost, before = dijkstra(self._graph, indices=self._corners, return_predecessors=True)
        return cost[:-1], np.where(before == self._corners, -1, before)[:-1]


def lattice_length(moves: Floats) -> Floats:
    """Return the length that the lattice gives each move to a neighbour, for shape (move, axis)."""
    return np.where(moves.all(axis=1), _DIAGONAL, _SIDE)


def at_corners(by_cell: Floats) -> Floats:
    """Return, for each corner in turn, the least value of the cells around it."""
    return least_of_four(np.pad(by_cell, 1, constant_values=np.inf)).ravel()


def least_of_four(values: Floats) -> Floats:
    """Return the minimum of each 2 × 2 block in the last two axes."""
    pairs = np.minimum(values[..., :-1, :], values[..., 1:, :])
    return np.minimum(pairs[..., :-1], pairs[..., 1:])
