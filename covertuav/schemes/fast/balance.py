"""Schedules along a fixed path: evening out the users' rates, and how far that can go."""

import math

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.scheduling import lift_worst_users
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel

#: The imbalance, in slots, that the path can be expected to make up for afterwards.
_SOFTNESS = 0.2
_OFFERS_PER_USER = 24
_MOST_OFFERS = 300
_MOST_PRICE_STEPS = 30


def rebalanced(rates: Floats, price: Floats, schedule: Integers) -> Integers:
    """Return a schedule that is fairer, and nearly as efficient at the given prices."""
    slots = np.arange(len(rates))
    owner = np.where(schedule == SILENT, rates.argmax(axis=1), schedule)
    bids = rates * price
    waste = np.where(rates > 0, bids[slots, owner, None] - bids, np.inf)
    waste[slots, owner] = np.inf
    count = min(_OFFERS_PER_USER * len(price), _MOST_OFFERS, waste.size - 1)
    cheapest = np.sort(np.argpartition(waste, count, axis=None)[:count])
    _even_out(rates, price, owner, cheapest[np.isfinite(waste.flat[cheapest])])
    lift_worst_users(rates, price, owner)
    return np.where(rates[slots, owner] > 0, owner, SILENT)


@kernel
def schedule_ceiling(rates: Floats, first_price: Floats, enough: float) -> float:
    """Return a bound on the least total of any schedule, lowered until it is below `enough`.

    By duality, the sum of each slot's highest bid is a bound for any prices that sum to 1. The
    prices of users who win too little are raised, step by step.
    """
    ceiling, price = np.inf, first_price.copy()
    for step in range(_MOST_PRICE_STEPS):
        total, value = np.zeros(len(price)), 0.0
        for slot in range(len(rates)):
            winner = 0
            for user in range(len(price)):
                if price[user] * rates[slot, user] > price[winner] * rates[slot, winner]:
                    winner = user
            total[winner] += rates[slot, winner]
            value += price[winner] * rates[slot, winner]
        bound = value / price.sum()
        ceiling = min(ceiling, bound)
        if ceiling < enough:
            break
        for user in range(len(price)):
            price[user] *= math.exp(max(1 - total[user] / bound, -1.0) / (2 + step))
    return ceiling


@kernel
def _even_out(rates: Floats, price: Floats, owner: Integers, offers: Integers) -> None:
    """Take up offers, flat indices (slot, user), while that lowers Σ price·exp(−total/scale).

    Unlike the least total, that sum rewards progress when several users are worst.
    """
    slots, users = rates.shape
    total = np.zeros(users)
    for slot in range(slots):
        total[owner[slot]] += rates[slot, owner[slot]]
    scale = _SOFTNESS * total.sum() / slots
    need = np.empty(users)
    for _ in range(2 * users):
        least = total.min()
        for user in range(users):
            need[user] = price[user] * math.exp((least - total[user]) / scale)
        pair = _best_pair(rates, owner, offers, need, scale)
        if pair[0] < 0:
            return
        for offer in pair:
            slot, user = divmod(offer, users)
            total[owner[slot]] -= rates[slot, owner[slot]]
            total[user] += rates[slot, user]
            owner[slot] = user


@kernel
def _best_pair(
    rates: Floats, owner: Integers, offers: Integers, need: Floats, scale: float
) -> tuple[int, int]:
    """Return the two offers, or the same one twice, that lower the summed `need` most."""
    slot, taker, giver = np.empty_like(offers), np.empty_like(offers), np.empty_like(offers)
    # The relative change in the need of the user who gives, and of the user who takes.
    rise, fall = np.empty(len(offers)), np.empty(len(offers))
    for at, offer in enumerate(offers):
        slot[at], taker[at] = divmod(offer, len(need))
        giver[at] = owner[slot[at]]
        rise[at] = math.expm1(rates[slot[at], giver[at]] / scale)
        fall[at] = math.expm1(-rates[slot[at], taker[at]] / scale)
    best, pair = -1e-9, (-1, -1)
    for one in range(len(offers)):
        if giver[one] == taker[one]:
            continue
        before = need[giver[one]], need[taker[one]]
        alone = before[0] * rise[one] + before[1] * fall[one]
        if alone < best:
            best, pair = alone, (offers[one], offers[one])
        need[giver[one]] *= 1 + rise[one]
        need[taker[one]] *= 1 + fall[one]
        for two in range(one):
            both = alone + need[giver[two]] * rise[two] + need[taker[two]] * fall[two]
            if both < best and slot[two] != slot[one] and giver[two] != taker[two]:
                best, pair = both, (offers[one], offers[two])
        need[giver[one]], need[taker[one]] = before
    return pair
