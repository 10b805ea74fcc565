"""The table of wardens: who listens to each user, and what it takes to hide the user from them.

Optimisers and bounds know wardens only through this table, so a new kind of warden is new rows.
It also goes into the direct formulas of `covert.py` and into the evaluation, which check the table.
"""

from typing import NamedTuple

import numpy as np

from covertuav.model.covert import cover_cost, cover_cost_at
from covertuav.model.uncertainty import RIM_MARGIN, rim_points
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel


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
    margin = RIM_MARGIN if safe and scenario.warden_uncertainty_m else 1.0
    rows, hopeless = [], scenario.inside_a_disc
    for user, cost_of_users in enumerate(cover_cost(scenario)):
        positions, costs = [scenario.users], [cost_of_users]
        if scenario.epsilon < 1 and not hopeless[user]:
            for centre in scenario.wardens:
                positions.append(rim_points(scenario, centre, scenario.users[user]))
                costs.append(margin * cover_cost_at(scenario, user, positions[-1]))
        position, cost = np.concatenate(positions), np.concatenate(costs)
        kept = _undominated(position, cost, float(scenario.altitude_m**2))
        rows.append((position[kept], cost[kept]))
    first_row = np.cumsum([0, *(len(cost) for _, cost in rows)])
    position, cost = map(np.concatenate, zip(*rows, strict=True))
    return Wardens(position, cost, first_row)


@kernel
def _undominated(position: Floats, cost: Floats, squared_height: float) -> Integers:
    """Return the wardens for which no other one asks for more noise wherever the UAV is."""
    kept, count = np.empty(len(cost), np.int64), 0
    strongest = cost.argmax()
    for warden, weak in enumerate(cost):
        # The strongest warden dominates most others, so it is tried first.
        for turn in range(-1, len(cost)):
            other = strongest if turn < 0 else turn
            strong = cost[other]
            apart = (position[other, 0] - position[warden, 0]) ** 2
            apart += (position[other, 1] - position[warden, 1]) ** 2
            # Of two wardens that are alike, the first stays.
            ahead = strong > weak or (strong == weak and other < warden)
            everywhere = (strong - weak) ** 2 * squared_height >= strong * weak * apart
            if not weak or (ahead and everywhere):
                break
        else:
            kept[count], count = warden, count + 1
    return kept[:count]
