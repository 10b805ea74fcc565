"""Held and Karp's floor under the cost of a round trip through all stops."""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from covertuav.support.arrays import Floats, Integers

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
        one, other = _cheapest_one_tree(costs + np.add.outer(multiplier, multiplier))
        subgradient = np.bincount(np.append(one, other)) - 2  # A tour has the degree 2 everywhere.
        best = max(best, costs[one, other].sum() + multiplier @ subgradient)
        if not subgradient.any():
            break
        multiplier += step * best / len(costs) * subgradient
        step *= _STEP_DECAY
    return float(best * unit)


def _cheapest_one_tree(costs: Floats) -> tuple[Integers, Integers]:
    """Return the ends of the edges of a tree on all stops but the last, and two edges to that."""
    # SciPy reads a zero as no edge, and a shift changes no choice.
    one, other = minimum_spanning_tree(costs[:-1, :-1] - costs.min() + 1).nonzero()
    nearest = np.argsort(costs[-1, :-1], kind="stable")[:2]
    return np.append(one, nearest), np.append(other, [len(costs) - 1] * 2)
