"""Fitting the schedule and the powers along a path to a target for the whole flight.

The best shares of the slots are rounded to a schedule, whose powers are then optimised again.
"""

import numpy as np

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.covert import sending_share
from covertuav.problem.plan import SILENT, Plan
from covertuav.problem.scenario import Scenario
from covertuav.schemes.slot_options import SlotOptions
from covertuav.schemes.slot_shares import Shares, best_shares
from covertuav.support.arrays import Booleans, Floats

_BISECTIONS = 24


def fit_to_flight(scenario: Scenario, position: Floats, flight_epsilon: float) -> Plan | None:
    """Return a plan along the path that meets the target, or None if a user would go unserved."""
    options = SlotOptions(scenario, position, flight_epsilon)
    if not options.allowed.any(axis=0).all():
        return None
    sends = _rounded(options, best_shares(options, options.allowed))
    if not sends.any(axis=0).all():
        return None
    mean = best_shares(options, sends, all_send=True).level
    schedule = np.where(sends.any(axis=1), sends.argmax(axis=1), SILENT)
    # The mean levels cost only about what their options did, so one factor corrects them all.
    plan, low, high = None, 0.5, 2 * (options.highest[sends] / mean[sends]).max()
    for _ in range(_BISECTIONS):
        factor = np.sqrt(low * high)
        level = np.clip(mean * factor, options.lowest, options.highest).sum(axis=1, where=sends)
        noise_w = np.minimum(level, scenario.max_an_power_w)
        sent_w = scenario.max_user_power_w[schedule] * sending_share(scenario, level)
        tried = Plan(position, schedule, noise_w, np.where(schedule == SILENT, 0, sent_w))
        if evaluate_plan(scenario, tried).flight_detection_error >= 1 - flight_epsilon:
            plan, high = tried, factor
        else:
            low = factor
    return plan


def _rounded(options: SlotOptions, best: Shares) -> Booleans:
    """Return who sends in which slot, such that the budgets hold at the highest levels."""
    share, sends = best.share.round(6), np.zeros_like(options.allowed)
    total, spent = np.zeros(share.shape[1]), np.zeros(options.n_listeners)
    by_share = np.lexsort([options.lowest, -share], axis=0).T

    def hand_out(offered: Booleans, budget: Floats | float, only_one: bool = False) -> None:
        """Let the poorest user take the free slot with its largest share, until no slot fits."""
        queues = {user: iter(slots[offered[slots, user]]) for user, slots in enumerate(by_share)}
        while queues:
            user = min(queues, key=total.__getitem__)
            if (slot := next(queues[user], None)) is None or (only_one and total[user]):
                del queues[user]
            elif not sends[slot].any():
                after = spent + options.cost(slot, np.asarray(user), options.highest[slot, user])
                if (after < budget).all():
                    sends[slot, user], spent[:] = True, after
                    total[user] += options.rate(slot, np.asarray(user), best.level[slot, user])

    hand_out(options.allowed, 1, only_one=True)
    hand_out(whole := share == 1, 1)
    # The split slots must leave what the whole slots spend on their lower levels.
    slot, user = whole.nonzero()
    reserved = options.cost(slot, user, best.level[whole])
    reserved -= options.cost(slot, user, options.highest[whole])
    hand_out(share > 0, 1 - reserved.sum(axis=0))
    return sends
