"""The table of wardens: who listens to each user, and what it takes to hide the user from them.

Optimisers and bounds know wardens only through this table, so a new kind of warden is new rows.
"""

from typing import NamedTuple

import numpy as np

from covertuav.model.covert import cover_cost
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


def warden_table(scenario: Scenario) -> Wardens:
    """Return each user's wardens, without those that never ask for the most noise."""
    rows = []
    for cost in cover_cost(scenario):
        kept = _undominated(scenario.users.copy(), cost, float(scenario.altitude_m**2))
        rows.append((scenario.users[kept], cost[kept]))
    positions, costs = zip(*rows, strict=True)
    return Wardens(np.vstack(positions), np.concatenate(costs), np.cumsum([0, *map(len, costs)]))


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
            if not weak or (
                ahead and (strong - weak) ** 2 * squared_height >= strong * weak * apart
            ):
                break
        else:
            kept[count], count = warden, count + 1
    return kept[:count]
