"""The least cost of flying between users, for a cost per metre that is constant on each cell."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from covertuav.bounds.ceilings import least_of_four
from covertuav.support.arrays import Floats

# With these lengths for a cell's side and diagonal, no lattice path is longer than a straight line.
_SIDE = math.cos(math.pi / 8)
_DIAGONAL = _SIDE + math.sin(math.pi / 8)


def leg_costs(toll: Floats, fee: Floats) -> Floats:
    """Return a floor under the cost of any curve from user to user, shape (user, user).

    Args:
        toll: What a cell charges for a stretch as long as its side, shape (x, y).
        fee: What each user charges if its end of the curve is in a cell, shape (user, x, y).
    """
    lattice = _lattice(toll)
    corner_fees = np.array([least_of_four(_walled(each)).ravel() for each in fee])
    corners = corner_fees.shape[1]
    # One more node leads to every corner, at the price of starting there.
    graph = csr_array(
        (
            np.append(lattice.data, corner_fees[0]),
            np.append(lattice.indices, np.arange(corners)).astype(np.int32),
            np.append(lattice.indptr, lattice.nnz + corners).astype(np.int32),
        ),
        shape=(corners + 1, corners + 1),
    )
    costs = np.zeros((len(fee), len(fee)))
    for user in range(1, len(fee)):
        graph.data[-corners:] = corner_fees[user]
        arrival = dijkstra(graph, indices=corners)[:-1]
        costs[user, :user] = (arrival + corner_fees[:user]).min(axis=1)
    return costs + costs.T


def _lattice(toll: Floats) -> csr_array:
    """Join the cells' corners along sides and diagonals. A stored zero is an edge to SciPy."""
    walled = _walled(toll)
    corner = np.arange((toll.shape[0] + 1) * (toll.shape[1] + 1)).reshape(toll.shape[0] + 1, -1)
    edges = [
        (corner[:-1], corner[1:], _SIDE * np.minimum(walled[1:-1, :-1], walled[1:-1, 1:])),
        (corner[:, :-1], corner[:, 1:], _SIDE * np.minimum(walled[:-1, 1:-1], walled[1:, 1:-1])),
        (corner[:-1, :-1], corner[1:, 1:], _DIAGONAL * toll),
        (corner[:-1, 1:], corner[1:, :-1], _DIAGONAL * toll),
    ]
    one, other, cost = (np.concatenate(part, axis=None) for part in zip(*edges, strict=True))
    return csr_array((np.tile(cost, 2), (np.append(one, other), np.append(other, one))))


def _walled(values: Floats) -> Floats:
    return np.pad(values, 1, constant_values=np.inf)
