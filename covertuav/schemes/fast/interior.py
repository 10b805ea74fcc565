"""A primal-dual interior-point method for the programme on a mesh. It may start infeasible."""

from typing import NamedTuple

import numpy as np

from covertuav.schemes.fast.mesh import Mesh
from covertuav.schemes.fast.problem import Problem
from covertuav.schemes.fast.programme import (
    Rows,
    Unknowns,
    empty_system,
    linearise,
    rows_of,
    slot_values,
    unknowns_of,
)
from covertuav.schemes.fast.skyline import Skyline, add, solve_in_place
from covertuav.support.arrays import Floats
from covertuav.support.kernels import kernel

_MOST_ITERATIONS = 50
#: The multipliers say little before this many iterations.
_SETTLING_ITERATIONS = 3
#: The duality gap to start from, in units of the hover bound.
_FIRST_FLEXIBLE_GAP, _FIRST_FIXED_GAP = 0.05, 0.02
#: The gap is never aimed below this share of the tolerance, or below that of its last value.
_LAST_GAP, _LEAST_SHRINK = 0.3, 0.1
#: A step goes at most this share of the way to where a slack or a multiplier would vanish.
_BOLDNESS = 0.95


class Outcome(NamedTuple):
    """Where the method stopped.

    Attributes:
        converged: Whether the stopping rule was met. If not, the mesh may break constraints.
        total: Each user's rate.
        price: How much each user's rate matters. The prices sum to 1.
        slot_value: What one more slot in each span would add, to first order.
    """

    converged: bool
    total: Floats
    price: Floats
    slot_value: Floats


@kernel
def optimise(
    problem: Problem, mesh: Mesh, flexible: bool, price: Floats, tolerance: float, to_beat: float
) -> Outcome:
    """Move the mesh's nodes and, if it is `flexible`, change its lengths, in place.

    `price` is a guess at the users' prices. The method gives up as soon as the multipliers show
    that the rate `to_beat` is out of reach.
    """
    unknowns = unknowns_of(problem, mesh, flexible)
    rows = rows_of(problem, mesh, unknowns)
    system = empty_system(mesh, unknowns, rows)
    # The rows come first in `slack` and `dual`, and the users' rates after them.
    count = len(rows.value)
    slack, dual = np.empty(count + len(price)), np.zeros(count + len(price))
    target = _FIRST_FLEXIBLE_GAP if flexible else _FIRST_FIXED_GAP
    linearise(problem, mesh, unknowns, rows, dual, system)
    _centre(rows, price, target / len(dual), slack, dual)

    converged, level, shrink = False, 0.0, 1.0
    for iteration in range(_MOST_ITERATIONS):
        total = linearise(problem, mesh, unknowns, rows, dual, system)
        gap, error, lagrangian = _progress(rows, total, slack, dual)
        before, level = level, total.min()
        allowed = tolerance * level
        if gap + error + abs(lagrangian - level) < 2 * allowed and abs(level - before) < allowed:
            converged = flexible or rows.value.min() >= 0
        hopeless = iteration >= _SETTLING_ITERATIONS and lagrangian + gap + error < to_beat
        if converged or hopeless:
            break
        if iteration:
            target = max(shrink * gap, _LEAST_SHRINK * error, _LAST_GAP * allowed)
        barrier = target / len(dual)
        step = _newton_step(unknowns, rows, system, total, slack, dual, barrier)
        if not np.isfinite(step.sum()):
            break
        primal_share, dual_share = _advance_slacks(unknowns, rows, step, slack, dual, barrier)
        _advance_mesh(mesh, unknowns, step, primal_share)
        shrink = max(_LEAST_SHRINK, (1 - min(primal_share, dual_share)) ** 2)
    return Outcome(converged, total, dual[count:].copy(), slot_values(problem, mesh, rows, dual))


@kernel
def _centre(rows: Rows, price: Floats, barrier: float, slack: Floats, dual: Floats) -> None:
    """Start every slack positive, with slack × multiplier = `barrier`."""
    for row, value in enumerate(rows.value):
        slack[row] = max(value, rows.scale[row])
        dual[row] = barrier / slack[row]
    for user, row in enumerate(range(len(rows.value), len(dual))):
        dual[row] = 0.9 * price[user] + 0.1 / len(price)
        slack[row] = barrier / dual[row]


@kernel
def _progress(rows: Rows, total: Floats, slack: Floats, dual: Floats) -> tuple[float, float, float]:
    """Return the duality gap, the priced error of the slacks, and the Lagrangian."""
    gap = error = lagrangian = 0.0
    for row, value in enumerate(rows.value):
        gap += dual[row] * slack[row]
        error += dual[row] * abs(value - slack[row])
        lagrangian += dual[row] * value
    for user, row in enumerate(range(len(rows.value), len(dual))):
        gap += dual[row] * slack[row]
        lagrangian += dual[row] * total[user]
    return gap, error, lagrangian


@kernel
def _newton_step(
    unknowns: Unknowns,
    rows: Rows,
    system: Skyline,
    total: Floats,
    slack: Floats,
    dual: Floats,
    barrier: float,
) -> Floats:
    """Eliminate the rows' slacks and multipliers, and solve for the change in the unknowns.

    The entries for the prices and for η are their new values, not their changes.
    """
    step = np.zeros(unknowns.size)
    for row, width in enumerate(rows.width):
        stiffness = dual[row] / slack[row]
        pull = barrier / slack[row] - stiffness * (rows.value[row] - slack[row])
        for one in range(width):
            column, slope = rows.column[row, one], rows.slope[row, one]
            step[column] += pull * slope
            for other in range(one + 1):
                add(
                    system,
                    column,
                    rows.column[row, other],
                    stiffness * slope * rows.slope[row, other],
                )
    for user, column in enumerate(unknowns.price):
        row = len(rows.value) + user
        add(system, column, column, -slack[row] / dual[row])
        add(system, column, unknowns.size - 1, 1.0)
        step[column] = total[user] - slack[row] - barrier / dual[row]
    step[-1] = 1
    solve_in_place(system, step)
    return step


@kernel
def _advance_slacks(
    unknowns: Unknowns, rows: Rows, step: Floats, slack: Floats, dual: Floats, barrier: float
) -> tuple[float, float]:
    """Step as far as keeps slacks and multipliers positive. Return the share taken of each."""
    d_slack, d_dual = np.empty_like(slack), np.empty_like(dual)
    for row, width in enumerate(rows.width):
        d_slack[row] = rows.value[row] - slack[row]
        for one in range(width):
            d_slack[row] += rows.slope[row, one] * step[rows.column[row, one]]
    for user, column in enumerate(unknowns.price):
        row = len(rows.value) + user
        d_slack[row] = (barrier - slack[row] * step[column]) / dual[row]
    slack_fall = dual_fall = _BOLDNESS
    for row in range(len(slack)):
        d_dual[row] = (barrier - dual[row] * d_slack[row]) / slack[row] - dual[row]
        slack_fall = max(slack_fall, -d_slack[row] / slack[row])
        dual_fall = max(dual_fall, -d_dual[row] / dual[row])
    primal_share, dual_share = _BOLDNESS / slack_fall, _BOLDNESS / dual_fall
    for row in range(len(slack)):
        slack[row] += primal_share * d_slack[row]
        dual[row] += dual_share * d_dual[row]
    return primal_share, dual_share


@kernel
def _advance_mesh(mesh: Mesh, unknowns: Unknowns, step: Floats, share: float) -> None:
    for node, x in enumerate(unknowns.x):
        mesh.point[node, 0] += share * step[x]
        mesh.point[node, 1] += share * step[x + 1]
    for span, column in enumerate(unknowns.length):
        mesh.length[span] += share * step[column]
