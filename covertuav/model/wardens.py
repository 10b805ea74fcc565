"""The table of wardens: who listens to each user, and what it takes to hide the user from them.

Optimisers and bounds know wardens only through this table, so a new kind of warden is new rows.
It also goes into the direct formulas of `covert.py` and into the evaluation, which check the table.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from covertuav.model.covert import cover_cost, cover_cost_at
from covertuav.model.uncertainty import RIM_MARGIN, rim_points
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, kernel

#: The disc in which a warden outbids one less than this much dearer is too large to be accurate.
_CLEARLY_DEARER = 1.01


class Wardens(NamedTuple):
    """Each row asks for a noise power of at least cost·(‖q − position‖² + H²) while its user sends.

    Attributes:
        position: Where the warden is in m, shape (row, axis).
        cost: In W/m², and positive. A user that need not hide has no rows.
        first_row: User k's rows are those from entry k up to, and without, entry k + 1.
    """

    position: Floats
    cost: Floats
    first_row: Integers

    @property
    def user(self) -> Integers:
        """The user that each row listens to."""
        return np.repeat(np.arange(len(self.first_row) - 1), np.diff(self.first_row))


def warden_table(scenario: Scenario, safe: bool = True) -> Wardens:
    """Return each user's wardens, without those that never ask for the most noise.

    Args:
        scenario: The problem.
        safe: Points on a warden's rim stand in for its disc. For an optimiser their costs are
            raised, so that the table asks for at least the true power. A bound needs it to ask
            for at most that, and passes False.
    """
    return _table(scenario, RIM_MARGIN if safe and scenario.warden_uncertainty_m else 1.0)


@lru_cache(maxsize=2)  # The scheme and the bound of one point often ask for the same table.
def _table(scenario: Scenario, margin: float) -> Wardens:
    rows, hopeless, squared_height = [], scenario.inside_a_disc, float(scenario.altitude_m**2)
    for user, cost_of_users in enumerate(cover_cost(scenario)):
        positions, costs = [scenario.users], [cost_of_users]
        if scenario.epsilon < 1 and not hopeless[user]:
            for centre in scenario.wardens:
                positions.append(rim_points(scenario, centre, scenario.users[user]))
                costs.append(margin * cover_cost_at(scenario, user, positions[-1]))
        position, cost = np.concatenate(positions), np.concatenate(costs)
        kept = _undominated(position, cost, np.argsort(-cost, kind="stable"), squared_height)
        rows.append((position[kept], cost[kept]))
    first_row = np.cumsum([0, *(len(cost) for _, cost in rows)])
    position, cost = map(np.concatenate, zip(*rows, strict=True))
    return Wardens(position, cost, first_row)


@kernel
def _undominated(
    position: Floats, cost: Floats, dearest_first: Integers, squared_height: float
) -> Integers:
    """Return the wardens without each that is outbid by dearer ones, wherever the UAV is."""
    kept, count = np.empty(len(cost), np.int64), 0
    for warden in dearest_first:
        if cost[warden] and not _is_outbid(position, cost, squared_height, warden, kept[:count]):
            kept[count], count = warden, count + 1
    return kept[:count]


@inner_loop
def _is_outbid(
    position: Floats, cost: Floats, squared_height: float, warden: int, dearer: Integers
) -> bool:
    """Tell whether one or two of the `dearer` wardens ask for at least as much everywhere.

    The warden asks for more than a dearer one only within a disc, which may be empty. A second one
    may ask for more than it throughout that disc. Positions are relative to the warden.
    """
    own = cost[warden]
    for first in dearer:
        x, y = position[first, 0] - position[warden, 0], position[first, 1] - position[warden, 1]
        lead, spread = cost[first] - own, cost[first] * own * (x * x + y * y)
        if spread <= lead**2 * squared_height:
            return True
        if cost[first] < _CLEARLY_DEARER * own:
            continue
        centre_x, centre_y = x * cost[first] / lead, y * cost[first] / lead
        radius = math.sqrt(spread / lead**2 - squared_height)
        for second in dearer:
            x = centre_x - (position[second, 0] - position[warden, 0])
            y = centre_y - (position[second, 1] - position[warden, 1])
            # At a distance t downhill from the centre, its lead is lead − 2·slope·t + bend·t².
            lead = cost[second] * (x * x + y * y + squared_height)
            lead -= own * (centre_x**2 + centre_y**2 + squared_height)
            slope = math.hypot(cost[second] * x - own * centre_x, cost[second] * y - own * centre_y)
            bend = cost[second] - own
            worst = radius if slope >= bend * radius else slope / bend
            if lead - 2 * slope * worst + bend * worst**2 > 0:
                return True
    return False
