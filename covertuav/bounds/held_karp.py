"""Held and Karp's floor under the cost of a round trip through all stops."""

import numpy as np

from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel

_ASCENT_STEPS = 60
_STEP_DECAY = 0.92


def tour_floor(costs: Floats) -> float:
    """Return at most the cost of the cheapest tour, for finite symmetric costs of at least 0."""
    if len(costs) <= 2:
        return float(costs.sum())
    if not (unit := costs.max()):
        return 0.0
    costs = costs / unit
    multiplier, best, step = np.zeros(len(costs)), 0.0, 0.2
    for _ in range(_ASCENT_STEPS):
        one, other = cheapest_one_tree(costs + np.add.outer(multiplier, multiplier))
        subgradient = np.bincount(np.append(one, other)) - 2  # A tour has the degree 2 everywhere.
        best = max(best, costs[one, other].sum() + multiplier @ subgradient)
        if not subgradient.any():
            break
        multiplier += step * best / len(costs) * subgradient
        step *= _STEP_DECAY
    return float(best * unit)


def cheapest_one_tree(costs: Floats) -> tuple[Integers, Integers]:
    """Return the ends of the edges of a tree on all stops but the last, and two edges to that."""
    last = len(costs) - 1
    one, other = np.arange(last + 1), np.zeros(last + 1, int)
    _grow_tree(costs, costs[0, :last].copy(), other)
    # Stop 0 is the root of the tree, so its entry is free for the second edge of the last stop.
    one[0] = last
    other[0], other[last] = costs[last, :last].argsort(kind="stable")[:2]
    return one, other


@kernel
def _grow_tree(costs: Floats, link_cost: Floats, parent: Integers) -> None:
    """Fill in each stop's parent by Prim's algorithm, given the costs of its link to stop 0."""
    stops, newest = len(link_cost), 0
    for _ in range(stops - 1):
        # NaN marks a stop that is in the tree, since it fails every comparison.
        link_cost[newest], nearest, least = np.nan, 0, np.inf
        for stop in range(stops):
            if costs[newest, stop] < link_cost[stop]:
                link_cost[stop], parent[stop] = costs[newest, stop], newest
            if link_cost[stop] < least:
                nearest, least = stop, link_cost[stop]
        newest = nearest
