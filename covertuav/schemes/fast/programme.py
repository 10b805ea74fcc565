"""The design problem on a mesh, as a smooth programme with a few variables in each constraint.

Maximise η such that each user's total rate is at least η, and

- at each node, the noise power p is at least what each warden needs, and at most the limit;
- each link is no longer than its moves allow;
- if the lengths of the spans may change, none is negative and their sum stays the same.

Unknowns are numbered along the flight, so that the Newton system is nearly banded.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.schemes.fast.mesh import Mesh, link_moves, node_weight
from covertuav.schemes.fast.problem import Problem, covert_power, rate_at, squared_range
from covertuav.schemes.fast.skyline import Skyline, add, connect, zero_skyline
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel

#: The share of the speed and power limits held back, so that rounding breaks neither.
_MARGIN = 1e-7
_WIDEST_ROW = 5
#: The shares of a constraint's range that count as comfortably inside it.
_ROOM, _ROOM_BELOW_LIMIT = 0.05, 0.3
_DAMPING = 0.3


class Unknowns(NamedTuple):
    """The place of each unknown in the Newton system. η and the lengths' sum come last.

    Attributes:
        power: By node.
        x: By node; y follows it.
        length: By span. Empty if the lengths are fixed.
        price: The multiplier of each user's rate.
    """

    power: Integers
    x: Integers
    length: Integers
    price: Integers
    size: int


class Rows(NamedTuple):
    """The constraints `value` ≥ 0 on the power, then on the links, then on the lengths.

    Attributes:
        width: How many unknowns a row depends on.
        column: Those unknowns, shape (row, 5).
        slope: The derivatives by them, of the same shape.
        scale: A value that would be comfortably inside the constraint.
    """

    value: Floats
    width: Integers
    column: Integers
    slope: Floats
    scale: Floats
    first_link: int
    first_length: int


@kernel
def unknowns_of(problem: Problem, mesh: Mesh, flexible: bool) -> Unknowns:
    """Number the unknowns, each as soon as all that it touches has its number."""
    nodes, spans = len(mesh.user), len(mesh.length) if flexible else 0
    power, x = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    length, price = np.empty(spans, np.int64), np.empty(len(problem.users), np.int64)
    last_node = np.empty_like(price)
    for node, user in enumerate(mesh.user):
        last_node[user] = node
    count = 0
    for node, user in enumerate(mesh.user):
        power[node], count = count, count + 1
        if node == nodes - 1 or (node > 0 and problem.step > 0):
            x[node], count = count, count + 2
        if node == nodes - 1 or mesh.span[node + 1] != mesh.span[node]:
            for span in range(mesh.span[node], min(mesh.span[node] + 2, spans)):
                length[span], count = count, count + 1
        if last_node[user] == node:
            price[user], count = count, count + 1
    # The flight ends where it starts, and a UAV that cannot move is there throughout.
    for node in range(1 if problem.step > 0 else nodes):
        x[node] = x[-1]
    return Unknowns(power, x, length, price, count + 2)


@kernel
def rows_of(problem: Problem, mesh: Mesh, unknowns: Unknowns) -> Rows:
    """Return the constraints with their columns. `linearise` gives them their numbers."""
    first_link = 0
    for user in mesh.user:
        first_link += 1 + problem.first_warden[user + 1] - problem.first_warden[user]
    first_length = first_link + (len(mesh.user) - 1 if problem.step > 0 else 0)
    count = first_length + len(unknowns.length)
    width, column = np.ones(count, np.int64), np.empty((count, _WIDEST_ROW), np.int64)

    row = 0
    for node, user in enumerate(mesh.user):
        for warden in range(problem.first_warden[user] - 1, problem.first_warden[user + 1]):
            column[row, 0], column[row, 1] = unknowns.power[node], unknowns.x[node]
            column[row, 2] = unknowns.x[node] + 1
            width[row] = 1 if warden < problem.first_warden[user] else 3
            row += 1
    for node, row in enumerate(range(first_link, first_length)):
        width[row] = 5 if len(unknowns.length) else 4
        for axis in range(2):
            column[row, axis] = unknowns.x[node] + axis
            column[row, 2 + axis] = unknowns.x[node + 1] + axis
        if len(unknowns.length):
            column[row, 4] = unknowns.length[link_moves(mesh, node)[0]]
    for span, unknown in enumerate(unknowns.length):
        column[first_length + span, 0] = unknown
    slope = np.ones((count, _WIDEST_ROW))
    return Rows(np.empty(count), width, column, slope, np.empty(count), first_link, first_length)


@kernel
def empty_system(mesh: Mesh, unknowns: Unknowns, rows: Rows) -> Skyline:
    """Return a zero matrix with room for every entry of the Newton system."""
    first = np.arange(unknowns.size)
    first[-1] = 0
    first[-2] = 0 if len(unknowns.length) else first[-2]
    for row, width in enumerate(rows.width):
        for one in range(width):
            for other in range(one):
                connect(first, rows.column[row, one], rows.column[row, other])
    for node, user in enumerate(mesh.user):
        for unknown in (unknowns.power[node], unknowns.x[node], unknowns.x[node] + 1):
            connect(first, unknowns.price[user], unknown)
        if len(unknowns.length):
            connect(first, unknowns.price[user], unknowns.length[mesh.span[node]])
    return zero_skyline(first)


@kernel
def linearise(
    problem: Problem, mesh: Mesh, unknowns: Unknowns, rows: Rows, dual: Floats, system: Skyline
) -> Floats:
    """Update the rows, start the Newton system afresh, and return each user's total rate.

    `dual` holds the rows' multipliers, and then the users' prices.
    """
    system.entries[:] = 0
    _linearise_links(problem, mesh, rows, dual, system)
    _linearise_lengths(problem, mesh, rows, system)
    return _linearise_nodes(problem, mesh, unknowns, rows, dual, system)


@kernel
def _linearise_nodes(
    problem: Problem, mesh: Mesh, unknowns: Unknowns, rows: Rows, dual: Floats, system: Skyline
) -> Floats:
    """Update the power's rows, add the rates' slopes and curvature, and return the total rates.

    The power is reset to the least covert one, so the totals are true. The rate is convex in the
    squared range and the power, and only its tangent in those counts, which keeps a step cautious.
    """
    total, price = np.zeros(len(problem.users)), dual[len(rows.value) :]
    row = 0
    for node, user in enumerate(mesh.user):
        x, y = mesh.point[node, 0], mesh.point[node, 1]
        power, squared = covert_power(problem, user, x, y), squared_range(problem.users, user, x, y)
        disturbance = problem.noise + problem.jamming[user] * power
        rate = problem.gain * math.log1p(1 / (squared * disturbance))
        weight, weight_slope = node_weight(mesh, node)
        total[user] += weight * rate

        fall = weight * problem.gain / (1 + squared * disturbance)
        bend = 2 * fall / squared
        at, priced = unknowns.x[node], unknowns.price[user]
        add(system, priced, unknowns.power[node], fall * problem.jamming[user] / disturbance)
        add(system, priced, at, bend * (x - problem.users[user, 0]))
        add(system, priced, at + 1, bend * (y - problem.users[user, 1]))
        if len(unknowns.length):
            add(system, priced, unknowns.length[mesh.span[node]], -weight_slope * rate)

        bend *= price[user]
        headroom = problem.limit[user] - 1
        rows.value[row], rows.slope[row, 0] = 1 + (1 - _MARGIN) * headroom - power, -1
        rows.scale[row] = scale = min(_ROOM_BELOW_LIMIT * headroom, _ROOM * power)
        row += 1
        for warden in range(problem.first_warden[user], problem.first_warden[user + 1]):
            cost = problem.wardens[warden, 2]
            rows.value[row] = power - cost * squared_range(problem.wardens, warden, x, y)
            rows.slope[row, 1] = 2 * cost * (problem.wardens[warden, 0] - x)
            rows.slope[row, 2] = 2 * cost * (problem.wardens[warden, 1] - y)
            rows.scale[row] = scale
            bend += 2 * cost * dual[row]
            row += 1
        add(system, at, at, bend)
        add(system, at + 1, at + 1, bend)
    return total


@kernel
def _linearise_links(
    problem: Problem, mesh: Mesh, rows: Rows, dual: Floats, system: Skyline
) -> None:
    """Update the links' rows (L − ‖Δq‖²/L)/2 ≥ 0, concave in Δq and the reach L, and curvature."""
    step = problem.step * (1 - _MARGIN)
    for node, row in enumerate(range(rows.first_link, rows.first_length)):
        _, moves, moves_slope = link_moves(mesh, node)
        reach, reach_slope = moves * step, moves_slope * step
        bend, used = dual[row] / reach, 0.0
        for axis in range(2):
            share = (mesh.point[node + 1, axis] - mesh.point[node, axis]) / reach
            used += share**2
            rows.slope[row, axis], rows.slope[row, 2 + axis] = share, -share
            here, there = rows.column[row, axis], rows.column[row, 2 + axis]
            add(system, here, here, bend)
            add(system, there, there, bend)
            add(system, here, there, -bend)
            if rows.width[row] == _WIDEST_ROW:
                length, pull = rows.column[row, 4], share * reach_slope
                add(system, length, length, bend * pull**2)
                add(system, length, here, bend * pull)
                add(system, length, there, -bend * pull)
        rows.value[row], rows.slope[row, 4] = reach * (1 - used) / 2, reach_slope * (1 + used) / 2
        rows.scale[row] = _ROOM * reach


@kernel
def _linearise_lengths(problem: Problem, mesh: Mesh, rows: Rows, system: Skyline) -> None:
    """Update the lengths' rows, and hold the sum of the lengths."""
    total = len(system.first) - 2
    if rows.first_length == len(rows.value):
        add(system, total, total, 1.0)
    for span, row in enumerate(range(rows.first_length, len(rows.value))):
        length, at = mesh.length[span], rows.column[row, 0]
        rows.value[row] = rows.scale[row] = length
        add(system, total, at, 1.0)
        # A length multiplies rates, a coupling that the system omits. Damping stands in for it.
        add(system, at, at, _DAMPING / (problem.slots * (1 + length)))


@kernel
def slot_values(problem: Problem, mesh: Mesh, rows: Rows, dual: Floats) -> Floats:
    """Return what one more slot in each span would add to η, to first order."""
    value, price = np.zeros(len(mesh.length)), dual[len(rows.value) :]
    for node, user in enumerate(mesh.user):
        rate = rate_at(problem, user, mesh.point[node, 0], mesh.point[node, 1])
        value[mesh.span[node]] += price[user] * rate * node_weight(mesh, node)[1]
        if mesh.length[mesh.span[node]] == 0:
            value[mesh.span[node]] = price[user] * rate
    for node, row in enumerate(range(rows.first_link, rows.first_length)):
        value[link_moves(mesh, node)[0]] += dual[row] * rows.slope[row, 4]
    return value
