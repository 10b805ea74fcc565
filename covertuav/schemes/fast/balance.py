"""Schedules along a fixed path: balancing the users' totals, and a bound on the least total.

A user's bid for a slot is its price (its multiplier) times its rate in that slot. An offer
reassigns one slot to another user, and its cost is the difference between the two users' bids.
"""

import math

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.tuning import MOST_OFFERS, MOST_PRICE_STEPS, OFFERS_PER_USER
from covertuav.schemes.scheduling import lift_worst_users
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel, subroutine


def rebalanced(rates: Floats, price: Floats, schedule: Integers, softness: float) -> Integers:
    """Return a schedule that is fairer, and nearly as efficient at the given prices.

    `softness` is the imbalance, in slots, that the path is expected to make up for afterwards. If
    it is less than one, the worst user is also lifted as far as it goes on this path.
    """
    owner, offers = _owners_and_offers(rates, price, schedule)
    _even_out(rates, price, owner, offers, softness)
    if softness < 1:
        lift_worst_users(rates, price, owner)
    return _schedule_of(rates, owner)


def shaken(
    rates: Floats, price: Floats, schedule: Integers, softness: float, tries: int
) -> Integers:
    """Return the fairest schedule that follows from taking up some random offers first.

    Some balances need five or more slots to change hands at once, which no pair of offers finds.
    """
    owner, offers = _owners_and_offers(rates, price, schedule)
    slots, best, most = np.arange(len(rates)), owner, 0.0
    for drawn in np.random.default_rng(0).random((tries if len(offers) else 0, 4)):
        trial = owner.copy()
        slot, user = np.divmod(offers[(drawn * len(offers)).astype(int)], len(price))
        trial[slot] = user
        _even_out(rates, price, trial, offers, softness)
        if (least := np.bincount(trial, rates[slots, trial], len(price)).min()) > most:
            best, most = trial, least
    return _schedule_of(rates, best)


def _owners_and_offers(
    rates: Floats, price: Floats, schedule: Integers
) -> tuple[Integers, Integers]:
    """Return an owner for every slot, and the cheapest offers as flat indices (slot, user)."""
    slots = np.arange(len(rates))
    owner, silent = schedule.copy(), schedule == SILENT
    owner[silent] = rates[silent].argmax(axis=1)
    bids = rates * price
    waste = np.where(rates > 0, bids[slots, owner, None] - bids, np.inf)
    waste[slots, owner] = np.inf
    count = min(OFFERS_PER_USER * len(price), MOST_OFFERS, waste.size - 1)
    cheapest = np.sort(np.argpartition(waste, count, axis=None)[:count])
    return owner, cheapest[np.isfinite(waste.flat[cheapest])]


def _schedule_of(rates: Floats, owner: Integers) -> Integers:
    return np.where(rates[np.arange(len(rates)), owner] > 0, owner, SILENT)


def schedule_ceiling(rates: Floats, price: Floats, enough: float) -> float:
    """Return a bound on the least total of any schedule, lowered until it is below `enough`.

    By duality, the sum of each slot's highest bid is a bound for any prices that sum to 1. The
    prices of users who win too little are raised, step by step.
    """
    ceiling, slots = np.inf, np.arange(len(rates))
    for step in range(MOST_PRICE_STEPS):
        winner = (rates * price).argmax(axis=1)
        total = np.bincount(winner, rates[slots, winner], len(price))
        bound = total @ price / price.sum()
        if (ceiling := min(ceiling, bound)) < enough:
            break
        price = price * np.exp(np.maximum(1 - total / bound, -1.0) / (2 + step))
    return ceiling


@kernel
def _even_out(
    rates: Floats, price: Floats, owner: Integers, offers: Integers, softness: float
) -> None:
    """Take up offers while that lowers Σ price·exp(−total/scale).

    Unlike the least total, that sum rewards progress when several users are worst.
    """
    slots, users = rates.shape
    total = np.zeros(users)
    for slot in range(slots):
        total[owner[slot]] += rates[slot, owner[slot]]
    scale = softness * sum(total) / slots
    penalty = np.empty(users)
    for _ in range(2 * users):
        least = min(total)
        for user in range(users):
            penalty[user] = price[user] * math.exp((least - total[user]) / scale)
        pair = _best_pair(rates, owner, offers, penalty, scale)
        if pair[0] < 0:
            return
        for offer in pair:
            slot, user = divmod(offer, users)
            total[owner[slot]] -= rates[slot, owner[slot]]
            total[user] += rates[slot, user]
            owner[slot] = user


@subroutine
def _best_pair(
    rates: Floats, owner: Integers, offers: Integers, penalty: Floats, scale: float
) -> tuple[int, int]:
    """Return the two offers, or the same one twice, that lower the sum of the penalties most."""
    slot, taker, giver = np.empty_like(offers), np.empty_like(offers), np.empty_like(offers)
    # The relative change in the penalty of the user who gives, and of the user who takes.
    rise, fall = np.empty(len(offers)), np.empty(len(offers))
    for at, offer in enumerate(offers):
        slot[at], taker[at] = divmod(offer, len(penalty))
        giver[at] = owner[slot[at]]
        rise[at] = math.expm1(rates[slot[at], giver[at]] / scale)
        fall[at] = math.expm1(-rates[slot[at], taker[at]] / scale)
    best, pair = -1e-9, (-1, -1)
    for one in range(len(offers)):
        if giver[one] == taker[one]:
            continue
        before = penalty[giver[one]], penalty[taker[one]]
        alone = before[0] * rise[one] + before[1] * fall[one]
        if alone < best:
            best, pair = alone, (offers[one], offers[one])
        penalty[giver[one]] *= 1 + rise[one]
        penalty[taker[one]] *= 1 + fall[one]
        for two in range(one):
            both = alone + penalty[giver[two]] * rise[two] + penalty[taker[two]] * fall[two]
            if both < best and slot[two] != slot[one] and giver[two] != taker[two]:
                best, pair = both, (offers[one], offers[two])
        penalty[giver[one]], penalty[taker[one]] = before
    return pair
