"""The max-min rate along a path under the wardens' budgets, if options may share a slot.

HiGHS solves this linear programme by column generation; see docs/methods/fitting.md.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, linprog

from covertuav.schemes.slot_options import SlotOptions
from covertuav.support.arrays import Booleans, Floats, Integers
from covertuav.support.errors import InputError

_RELATIVE_GAP, _MOST_ROUNDS, _FIRST_LEVELS = 3e-3, 100, 4
#: The slots are dealt into so many groups at most. More groups make fewer but slower rounds.
_GROUPS = 160


class Shares(NamedTuple):
    """The optimum: the share and the mean level, both by slot and user, and the max-min rate."""

    share: Floats
    level: Floats
    min_rate: float


def best_shares(options: SlotOptions, pairs: Booleans, all_send: bool = False) -> Shares:
    """Solve the programme over the marked pairs of a slot and a user.

    A column holds at most one option for each slot of a group. With `all_send`, a slot that has a
    pair is never silent.
    """
    (slots, users), (slot, user) = pairs.shape, pairs.nonzero()
    lowest, highest = options.lowest[pairs], options.highest[pairs]
    group = np.unique(slot, return_inverse=True)[1] % _GROUPS
    # Each user's rates are scaled by its largest total, since weights may differ by many orders.
    scale = slots / np.bincount(user, options.rate(slot, user, lowest))
    demand, budget = scale / scale.max(), np.full(options.n_listeners, slots)
    columns, chosen = [], []

    def add_columns(pair: Integers, level: Floats) -> None:
        terms, n, k = np.zeros((group.max() + 1, users + len(budget))), slot[pair], user[pair]
        np.add.at(terms, (group[pair], k), -scale[k] * options.rate(n, k, level))
        np.add.at(terms[:, users:], group[pair], budget * options.cost(n, k, level))
        columns.append(sparse.csr_array(terms))
        chosen.append((pair, level))

    def best_of_each_slot(value: Floats | Integers) -> Integers:
        order = np.lexsort([-value, slot])
        return order[np.unique(slot[order], return_index=True)[1]]

    # At first, a slot goes to the user that ranks it highest among the slots, so that all get some.
    new = best_of_each_slot(-options.lowest.argsort(0, kind="stable").argsort(0)[pairs])
    for level in np.geomspace(lowest[new], highest[new], _FIRST_LEVELS):
        add_columns(new, level)
    solved, upper = _solve(columns, demand, budget, all_send), np.inf
    price = np.repeat([1 / demand.sum(), -solved.fun / budget.sum()], [users, len(budget)])
    for _ in range(_MOST_ROUNDS):
        level, value = options.best_levels(slot, user, price * np.append(scale, budget))
        new = best_of_each_slot(value)
        new = new[all_send | (value[new] > 0)]
        add_columns(new, level[new])
        upper = min(upper, (price[users:] * budget).sum() - (columns[-1] @ price).sum())
        solved = _solve(columns, demand, budget, all_send)
        if -solved.fun >= upper * (1 - _RELATIVE_GAP):
            break
        price = (price - solved.ineqlin.marginals) / 2  # Undamped prices would oscillate.
    # A cost is nearly in proportion to 1/level, so the harmonic mean keeps it, and gains rate.
    share, inverse = np.zeros((2, slots, users))
    uses = solved.x[1:].reshape(len(chosen) + 1, -1)[1:]
    for (pair, level), used in zip(chosen, uses, strict=True):
        share[slot[pair], user[pair]] += used[group[pair]]
        inverse[slot[pair], user[pair]] += used[group[pair]] / level
    mean = np.divide(share, inverse, out=options.highest.copy(), where=inverse > 0)
    return Shares(share, np.minimum(mean, options.highest), -solved.fun / scale.max() / slots)


def _solve(
    columns: list[sparse.csr_array], demand: Floats, budget: Floats, all_send: bool
) -> OptimizeResult:
    """Maximise the rate. It is the first variable, and the groups' silences are the next."""
    groups, rows = columns[0].shape
    of_rate = np.append(demand, np.zeros(len(budget)))[None]
    terms = sparse.vstack([sparse.csr_array(of_rate), sparse.csr_array((groups, rows)), *columns]).T
    column = np.arange(terms.shape[1] - 1)
    in_group = sparse.coo_array((np.ones(len(column)), (column % groups, column + 1)))
    objective, bounds = -np.eye(1, terms.shape[1])[0], np.tile([0, np.inf], (terms.shape[1], 1))
    bounds[1 : 1 + groups, 1] = 0 if all_send else 1
    limit = np.append(np.zeros(len(demand)), budget)
    programme = objective, terms, limit, in_group, np.ones(groups), bounds
    # The programme is always feasible and bounded, but rounding errors can defeat one method.
    for method, presolve in ("highs", False), ("highs-ipm", True):
        if (solved := linprog(*programme, method=method, options={"presolve": presolve})).success:
            return solved
    raise InputError(f"the plan could not be fitted to flight_epsilon: {solved.message}")
