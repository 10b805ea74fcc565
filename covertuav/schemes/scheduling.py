"""The max-min fair binary schedule along a given path.

The linear relaxation is solved and rounded. Chains of exchanges then lift the worst user.
"""

import numpy as np
from threadpoolctl import ThreadpoolController

from covertuav.model.covert import rate_map
from covertuav.problem.plan import SILENT, Plan, Solution
from covertuav.problem.scenario import Scenario
from covertuav.schemes.repair import covert_plan
from covertuav.support.arrays import Booleans, Floats, Integers
from covertuav.support.kernels import kernel, subroutine

_TOLERANCE = 1e-4
_MOST_NEWTON_STEPS = 80
_FRACTION_TO_BOUNDARY = 0.98
_LEAST_CENTRING = 0.05
# An exchange must lift the worst user by this share, or the search would crawl.
_LEAST_GAIN = 1e-6
_NO_SLOT = -1
_THREADS = ThreadpoolController()


def plan_for_path(scenario: Scenario, position: Floats) -> Plan:
    """Return the plan with the least covert power and the max-min schedule along a path."""
    return solution_for_path(scenario, position).plan


def solution_for_path(scenario: Scenario, position: Floats) -> Solution:
    """Return `plan_for_path`, with a note if the schedule may be far from the best."""
    # Only the weights' ratios matter, and equal weights then leave every bit as it is.
    weights = scenario.weights / scenario.weights.max()
    schedule, converged = max_min_schedule(rate_map(scenario, position) / weights)
    note = "" if converged else f"the scheduling LP was not solved in {_MOST_NEWTON_STEPS} steps"
    return Solution(covert_plan(scenario, position, schedule), converged, note=note)


def max_min_schedule(rates: Floats) -> tuple[Integers, bool]:
    """Give each slot to one user so that the least total rate is nearly as large as can be.

    Args:
        rates: Shape (slot, user); 0 where a user cannot be served.

    Returns:
        The user of each slot, or −1 where nobody can be served, and whether the LP converged. As
        many users are served as any schedule can serve, and those share the slots fairly.
    """
    schedule, converged = np.full(len(rates), SILENT), True
    slots, users = np.flatnonzero(rates.any(axis=1)), np.flatnonzero(rates.any(axis=0))
    if slots.size:
        usable = np.ascontiguousarray(rates[np.ix_(slots, users)], dtype=float)
        # Threads would be slower at this size, and their sums would depend on the core count.
        with _THREADS.limit(limits=1):
            share, price, converged = relaxed_schedule(usable)
        owner = _rounded(usable, share)
        lift_worst_users(usable, price, owner)
        schedule[slots] = users[owner]
    return schedule, converged


def relaxed_schedule(rates: Floats) -> tuple[Floats, Floats, bool]:
    """Solve max t subject to Σ_n x_nk·R_nk − t = s_k, Σ_k x_nk = 1, x ≥ 0 and s ≥ 0.

    A primal-dual interior-point method. The surplus s has the multipliers λ, and x has the dual
    slacks z_nk = ν_n − λ_k·R_nk. Each slot's variables are eliminated, so a step solves only K
    equations. Every user must have a positive rate somewhere.

    Returns:
        The shares x, the users' prices λ, which sum to 1, and whether the duality gap was closed.
    """
    slots, users = rates.shape
    # Rate beyond the poorest user's whole sum is of no use, and would spoil the scaling.
    rates = np.minimum(rates / rates.sum(axis=0).min(), 1)
    share = np.full((slots, users), 1 / users)
    total = rates.sum(axis=0) / users
    surplus = total - total.min() / 2
    price = 1 / total / np.sum(1 / total)
    dual_slack = 2 * np.max(rates * price) - rates * price
    system = np.ones((users + 1, users + 1))
    system[-1, -1] = 0
    step = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        duality_gap = np.vdot(share, dual_slack) + surplus @ price
        if duality_gap < _TOLERANCE * np.vdot(share, rates * price):
            return share, price, True
        barrier = max(_LEAST_CENTRING, (1 - step) / 2) * duality_gap / (share.size + users)
        # Linearised, x·z = μ reads Δx = residual − scaling·Δz.
        scaling, residual = share / dual_slack, barrier / dual_slack - share
        scaled_rates, slot_residual = scaling * rates, residual.sum(axis=1)
        slot_scaling = scaling.sum(axis=1)
        eliminator = scaled_rates.T / slot_scaling
        diagonal = (scaled_rates * rates).sum(axis=0) + surplus / price
        system[:-1, :-1] = np.diag(diagonal) - eliminator @ scaled_rates
        right = barrier / price - surplus - (residual * rates).sum(axis=0)
        d_price = np.linalg.solve(system, np.append(right + eliminator @ slot_residual, 0))[:-1]
        d_slot_multiplier = (slot_residual + scaled_rates @ d_price) / slot_scaling  # Δν
        d_dual = d_slot_multiplier[:, None] - rates * d_price
        d_share = residual - scaling * d_dual
        d_surplus = (barrier - surplus * d_price) / price - surplus
        moves = (share, d_share), (surplus, d_surplus), (price, d_price), (dual_slack, d_dual)
        fall = max(-np.min(change / value) for value, change in moves)
        step = _FRACTION_TO_BOUNDARY / max(_FRACTION_TO_BOUNDARY, fall)
        for value, change in moves:
            value += step * change
    return share, price, False


@kernel
def _rounded(rates: Floats, share: Floats) -> Integers:
    """Give each slot to the claimant who is owed most, so that rounding errors do not add up."""
    slots, users = rates.shape
    owner = np.empty(slots, np.int64)
    owed = np.zeros(users)
    for slot in range(slots):
        best, best_claim = 0, (False, False, -np.inf)
        for user in range(users):
            owed[user] += share[slot, user]
            claim = (rates[slot, user] > 0, share[slot, user] > 0.1 / users, owed[user])
            if claim > best_claim:
                best, best_claim = user, claim
        owner[slot] = best
        owed[best] -= 1
    return owner


@kernel
def lift_worst_users(rates: Floats, price: Floats, owner: Integers) -> None:
    """Improve `owner`, the user of each slot, in place until no chain helps the worst user."""
    slots, users = rates.shape
    left_out = np.zeros(users, np.bool_)
    while True:
        total = np.zeros(users)
        for slot in range(slots):
            total[owner[slot]] += rates[slot, owner[slot]]
        worst = -1
        for user in range(users):
            if not left_out[user] and (worst < 0 or total[user] < total[worst]):
                worst = user
        if worst < 0:
            return
        if not _pass_slots_along(rates, price, owner, total, worst):
            if total[worst] > 0:
                return
            left_out[worst] = True


@subroutine
def _pass_slots_along(
    rates: Floats, price: Floats, owner: Integers, total: Floats, worst: int
) -> bool:
    """Let the worst user take a slot, whose owner takes another, until someone can spare one.

    Return whether there is such a chain. For a user with no slot, it is the augmenting path of a
    bipartite matching.
    """
    last, previous = _cheapest_chain(rates, price, owner, total, worst)
    slot = last
    while slot != _NO_SLOT:
        owner[slot] = worst if previous[slot] == _NO_SLOT else owner[previous[slot]]
        slot = previous[slot]
    return last != _NO_SLOT


@subroutine
def _cheapest_chain(
    rates: Floats, price: Floats, owner: Integers, total: Floats, worst: int
) -> tuple[int, Integers]:
    """Return the chain's last slot, or `_NO_SLOT`, and the slot that is taken before each.

    This is a best-first search over the slots, like Dijkstra's. Passing on a slot costs the giver's
    priced rate less the taker's. That can be negative, so a cheaper chain may be missed. Everyone
    in the chain must end above the worst user's present total.
    """
    slots, users = rates.shape
    target = total[worst] * (1 + _LEAST_GAIN)
    # These describe the cheapest chain so far that ends by taking each slot.
    cost = np.full(slots, np.inf)
    deficit = np.zeros(slots)  # How far the slot's owner then falls short of the target.
    first_gain = np.zeros(slots)  # What the worst user got at the chain's start.
    previous = np.full(slots, _NO_SLOT)
    settled = np.zeros(slots, np.bool_)
    least_deficit, most_first_gain = np.full(users, np.inf), np.zeros(users)

    last, taker, taker_deficit, chain_cost = _NO_SLOT, worst, target - total[worst], 0.0
    while True:
        in_chain = _owners_in_chain(owner, previous, last, users)
        # The worst user cannot give the first slot, but may give a later one to end the chain.
        in_chain[worst] = last == _NO_SLOT
        cheapest, least_cost = _NO_SLOT, np.inf
        for slot in range(slots):
            if settled[slot]:
                continue
            # Extend the chain by this slot, if it makes up the taker's deficit.
            giver, gained = owner[slot], rates[slot, taker]
            if gained > taker_deficit and not in_chain[giver]:
                lost = rates[slot, giver]
                at_start = gained if last == _NO_SLOT else first_gain[last]
                new_deficit = target - total[giver] + lost - (at_start if giver == worst else 0.0)
                new_cost = chain_cost + price[giver] * lost - price[taker] * gained
                if new_cost < cost[slot] and (giver != worst or new_deficit < 0):
                    cost[slot], deficit[slot] = new_cost, new_deficit
                    first_gain[slot], previous[slot] = at_start, last
            # It must improve on the settled chains to this giver, in deficit or in first gain.
            undominated = (
                deficit[slot] < least_deficit[giver] or first_gain[slot] > most_first_gain[giver]
            )
            if undominated and cost[slot] < least_cost:
                cheapest, least_cost = slot, cost[slot]
        if cheapest == _NO_SLOT or deficit[cheapest] < 0:
            return cheapest, previous

        last, taker = cheapest, owner[cheapest]
        taker_deficit, chain_cost = deficit[last], cost[last]
        settled[last] = True
        least_deficit[taker] = min(least_deficit[taker], taker_deficit)
        most_first_gain[taker] = max(most_first_gain[taker], first_gain[last])


@subroutine
def _owners_in_chain(owner: Integers, previous: Integers, last: int, users: int) -> Booleans:
    involved = np.zeros(users, np.bool_)
    while last != _NO_SLOT:
        involved[owner[last]] = True
        last = previous[last]
    return involved
