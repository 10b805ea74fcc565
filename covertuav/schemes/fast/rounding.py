"""From a mesh to whole slots that meet every constraint."""

import math

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.mesh import Mesh
from covertuav.schemes.fast.scaling import Problem, scheduled_rates
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel


@kernel
def whole_lengths(problem: Problem, mesh: Mesh, total: Floats, negligible: float) -> Integers:
    """Round the blocks down, and give each spare slot to the user with the lowest total.

    Pauses are rounded up, unless their fraction is `negligible` or less. Whole lengths stay.
    """
    spans = len(mesh.length)
    owner, worth = np.full(spans, SILENT), np.zeros(spans)
    rates = scheduled_rates(problem, mesh.position, mesh.user)
    for node, span in enumerate(mesh.span):
        owner[span] = mesh.user[node]
        worth[span] = max(worth[span], rates[node])
    length, total = np.empty(spans, np.int64), total.copy()
    for span, user in enumerate(owner):
        if user == SILENT or not mesh.relaxed[span]:
            length[span] = int(mesh.length[span] + 1 - negligible)
        else:
            # Subtract one more, since a user with a high total may have to give up a whole slot.
            length[span] = max(0, int(mesh.length[span]) - 1)
            total[user] += worth[span] * (length[span] - mesh.length[span])
    spare = problem.slots - (spans + 1) // 2 - sum(length)
    for _ in range(-spare):
        length[length.argmax()] -= 1
    for _ in range(spare):
        chosen, least = 0, (np.inf, np.inf)
        for span, user in enumerate(owner):
            if user != SILENT:
                claim = (
                    total[user] if mesh.relaxed[span] else np.inf,
                    length[span] - mesh.length[span],
                )
                if claim < least:
                    chosen, least = span, claim
        length[chosen] += 1
        total[owner[chosen]] += worth[chosen]
    return length


@kernel
def repair(problem: Problem, path: Floats, schedule: Integers) -> float:
    """Shrink a path to the speed limit and silence what cannot be hidden. Return the least total.

    A closed path shrinks towards its centre, and one with fixed ends towards the direct flight.
    """
    moves, longest, centre = len(path) - 1, 0.0, 0j
    for slot in range(moves):
        across, up = path[slot + 1, 0] - path[slot, 0], path[slot + 1, 1] - path[slot, 1]
        longest = max(longest, math.sqrt(across**2 + up**2))
        centre += complex(path[slot, 0], path[slot, 1]) * (1 / moves)
    start, end = complex(path[0, 0], path[0, 1]), complex(path[-1, 0], path[-1, 1])
    origin, direct = start if problem.has_fixed_ends else centre, (end - start) * (1 / moves)
    if longest > max(problem.step, abs(direct)):
        scale = max(0.0, problem.step - abs(direct)) / (longest - abs(direct))
        for slot in range(len(path)):
            target = origin + slot * direct
            place = target + (complex(path[slot, 0], path[slot, 1]) - target) * scale
            path[slot, 0], path[slot, 1] = place.real, place.imag
    total = np.zeros(len(problem.need))
    for slot, rate in enumerate(scheduled_rates(problem, path, schedule)):
        if rate > 0:
            total[schedule[slot]] += rate
        else:
            schedule[slot] = SILENT
    return min(total)
