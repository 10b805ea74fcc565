"""What each slot of a given path can do: its senders and powers, with their rates and costs.

One number, the *level*, sets both powers. It is the noise power in W that would hide the sender
equally well at its full power. Above the noise limit, the sender is quieter by the missing factor.
"""

import math
from dataclasses import replace

import numpy as np

from covertuav.model.channel import air_gain, squared_range
from covertuav.model.covert import cover_cost, noise_demands, sending_share
from covertuav.model.detection import cover_ratio, exposure
from covertuav.model.uplink import outage_limited_rate
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers

_LEVELS = 32
#: Under power control, all slots together cost this share of a budget at their highest levels.
_LEAST_SPENDING = 0.01


class SlotOptions:
    """The options along a path. An option's cost for a warden is −ln ξ, over that warden's budget.

    By slot and user, the level runs from `lowest` to `highest`, if the user is `allowed` at all.
    """

    def __init__(self, scenario: Scenario, position: Floats, flight_epsilon: float) -> None:
        # No single slot may be more exposed than the whole flight.
        keys = {"epsilon": min(scenario.epsilon, flight_epsilon)}
        strict = replace(scenario, parameters=scenario.parameters.model_copy(update=keys))
        self._scenario, self.n_listeners = strict, strict.n_users + strict.n_wardens
        self._budget, self._ratio = -math.log1p(-flight_epsilon), cover_ratio(strict.epsilon)
        self._signal_w = strict.max_user_power_w * air_gain(strict, position)
        # The users' demands are kept as two factors, to avoid an array by slot, user and user.
        self._cover_cost, self._range_m2 = cover_cost(strict), squared_range(strict, position)
        self._outside_w = np.empty((*self._signal_w.shape, strict.n_wardens))
        self.lowest = np.empty_like(self._signal_w)
        for user in range(strict.n_users):
            demand_w = noise_demands(strict, position, np.full(len(position), user))
            self.lowest[:, user] = demand_w.max(axis=1)
            self._outside_w[:, user] = demand_w[:, strict.n_users :]
        self.allowed = sending_share(strict, self.lowest) > 0
        span = max(strict.n_slots / (_LEAST_SPENDING * self._budget * self._ratio), 1)
        self.highest = np.where(strict.power_control, self.lowest * span, strict.max_an_power_w)

    def rate(self, slot: Integers, user: Integers, level: Floats) -> Floats:
        """Return the rate of each option, over its user's weight."""
        scenario = self._scenario
        signal_w = self._signal_w[slot, user] * sending_share(scenario, level)
        leak_w = scenario.leakage * np.minimum(level, scenario.max_an_power_w)
        rate = outage_limited_rate(signal_w, leak_w, scenario.noise_w, scenario.outage)
        return rate / scenario.weights[user]

    def cost(self, slot: Integers, user: Integers, level: Floats) -> Floats:
        """Return the costs by option and warden. The users come first among the wardens."""
        by_users_w = self._cover_cost[user] * self._range_m2[slot]
        return self._cost(np.hstack([by_users_w, self._outside_w[slot, user]]), level[..., None])

    def best_levels(self, slot: Integers, user: Integers, price: Floats) -> tuple[Floats, Floats]:
        """Return each pair's level with the most priced rate less priced cost, and that value.

        The prices are those of the users' rates, and then of the wardens' costs. The choice takes
        the wardens' costs to be in proportion to their demands for noise, as they nearly are.
        """
        of_rates, of_users, of_outside = np.split(price, self._scenario.n_users * np.array([1, 2]))
        # Unlike a matrix product, these sums do not depend on the number of threads.
        priced_w = np.einsum("nm,km->nk", self._range_m2, self._cover_cost * of_users)
        priced_w += np.einsum("nkm,m->nk", self._outside_w, of_outside)
        lowest, highest = self.lowest[slot, user], self.highest[slot, user]
        best, most, of_cost = lowest, np.full(len(slot), -np.inf), priced_w[slot, user] / lowest
        for step in np.linspace(0, 1, _LEVELS):
            level = highest * (lowest / highest) ** step
            value = of_rates[user] * self.rate(slot, user, level)
            value -= of_cost * self._cost(lowest, level)
            best, most = np.where(value > most, level, best), np.maximum(value, most)
        return best, most

    def _cost(self, demand_w: Floats, level: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log1p(-exposure(self._ratio * level / demand_w)) / self._budget
