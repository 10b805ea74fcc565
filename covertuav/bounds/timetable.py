"""The timetable bound: a slot can only be where the start and the end are both within reach.

A linear programme proposes weights for the users. The bound is then recomputed from those, so it
does not rest on the solver's accuracy.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from covertuav.bounds.ceilings import Grid
from covertuav.support.arrays import Floats, Integers

#: Slots in a row share their ceilings beyond this many groups, which limits the time.
_MOST_GROUPS = 300


def timetable_bound(grid: Grid) -> float:
    """Return a rate that no plan between the grid's fixed ends exceeds."""
    groups = min(grid.slots, _MOST_GROUPS)
    group_of_slot = np.arange(grid.slots) * groups // grid.slots
    # Groups with the same ceilings count as one, which makes the linear programme smaller.
    ceiling, alike = np.unique(
        _ceilings_within_reach(grid, group_of_slot), axis=1, return_inverse=True
    )
    # What each group would add to each user's mean rate, at most.
    most = ceiling * np.bincount(alike.ravel()[group_of_slot]) / grid.slots
    if not most.any(axis=1).all():
        return 0.0
    weight = _best_weights(most)
    return float((weight[:, None] * most).max(axis=0).sum() / weight.sum())


def _ceilings_within_reach(grid: Grid, group_of_slot: Integers) -> Floats:
    """Return a ceiling on each user's rate in each group of slots, shape (user, group)."""
    apart = np.maximum(np.abs(grid.middles - grid.ends[:, None, None]) - 0.5, 0)
    from_start, to_end = np.ceil(np.linalg.norm(apart, axis=-1) / grid.step)
    first_slot, last_slot = from_start, grid.slots - 1 - to_end
    in_reach = first_slot <= last_slot
    first, last = (group_of_slot[slot[in_reach].astype(int)] for slot in (first_slot, last_slot))

    groups = group_of_slot[-1] + 1
    ceiling = np.empty((len(grid.peak), groups))
    for user, by_tile in enumerate(grid.ceiling):
        best = np.zeros((groups, groups))
        np.maximum.at(best, (first, last), by_tile[in_reach])
        # Group g has the tiles with first ≤ g ≤ last.
        ceiling[user] = np.triu(np.maximum.accumulate(best, axis=0)).max(axis=1)
    return ceiling


def _best_weights(most: Floats) -> Floats:
    """Return weights λ ≥ 0 that minimise Σ_g max_k λ_k·most_kg, over Σ λ."""
    users, groups = most.shape
    # In units of each user's own total, the numbers are near 1 however unequal the users are.
    total = most.sum(axis=1)
    scaled = (most / total[:, None])[..., None]
    # The variables are the scaled weights, and then each group's maximum.
    by_group = sparse.vstack([sparse.eye_array(groups)] * users)
    by_user = sparse.block_diag(list(map(sparse.coo_array, scaled)))
    result = linprog(
        np.append(np.zeros(users), np.ones(groups)),
        A_ub=sparse.hstack([by_user, -by_group]),
        b_ub=np.zeros(users * groups),
        A_eq=[np.append(total.min() / total, np.zeros(groups))],
        b_eq=[1],
    )
    return (result.x[:users].clip(0) if result.success else 1) / total
