"""The design problem on a mesh, in the form that the interior-point method takes.

docs/methods/fast.md states it in formulas. The unknowns are each node's position q, noise power p
and back-off b, and the relaxed spans' lengths. Every user's total is at least η, and

- at each node, p is at least what each warden demands, and at most b times the limit;
- b is at least 1 with power control, where the user sends at 1/b of its power, and else just 1;
- each segment is no longer than its moves allow;
- no length is negative, and their sum stays the same.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.model.rate_maps import covert_power, disturbance, rate_of, rate_slope, squared_range
from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.interior_point import Goal, Linearisation, maximise_least
from covertuav.schemes.fast.mesh import Mesh, node_weight, segment_moves
from covertuav.schemes.fast.scaling import Problem, slot_rate
from covertuav.schemes.fast.sparse import CONSTANT, empty_rows, set_row
from covertuav.schemes.fast.tuning import (
    FIRST_RELAXED_DUALITY_GAP,
    FIRST_WHOLE_DUALITY_GAP,
    LEAST_SLACK,
    LEAST_SLACK_OF_HEADROOM,
    PROXIMAL_WEIGHT,
)
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, kernel, subroutine

#: The share of the speed and power limits held back, so that rounding breaks neither.
_MARGIN = 1e-7


class Columns(NamedTuple):
    """The place of each unknown in the KKT system, by node or by span, or `CONSTANT`."""

    power: Integers
    back_off: Integers
    x: Integers
    y: Integers
    length: Integers


class Programme(NamedTuple):
    """A mesh to optimise. The constraints on its segments come first, and then those on its spans.

    Attributes:
        segments: How many segments have a speed limit: none if the UAV stands still.
        relaxed_spans: The spans whose length is unknown.
    """

    problem: Problem
    mesh: Mesh
    columns: Columns
    segments: int
    relaxed_spans: Integers


class Optimum(NamedTuple):
    """Where the method stopped.

    Attributes:
        converged: Whether the stopping rule was met. If not, the mesh may break constraints.
        total: Each user's total.
        price: The multiplier λ_k of each total: how much it matters to η. The prices sum to 1.
        slot_value: What one more slot in each span would add to η, to first order.
    """

    converged: bool
    total: Floats
    price: Floats
    slot_value: Floats


@kernel
def optimise(
    problem: Problem, mesh: Mesh, price: Floats, tolerance: float, to_beat: float
) -> Optimum:
    """Move the mesh's nodes and change its relaxed lengths, in place.

    `price` is a guess at the users' prices. The method gives up as soon as the multipliers show
    that the rate `to_beat` is out of reach.
    """
    programme, local = set_up(problem, mesh)
    relaxed = len(programme.relaxed_spans) > 0
    goal = Goal(
        FIRST_RELAXED_DUALITY_GAP if relaxed else FIRST_WHOLE_DUALITY_GAP,
        tolerance,
        to_beat,
        not relaxed,
    )
    converged, multiplier = maximise_least(programme, linearise, move, local, price, goal)
    price = multiplier[len(local.constraint) :].copy()
    return Optimum(converged, local.total, price, _slot_values(programme, multiplier, price))


@subroutine
def set_up(problem: Problem, mesh: Mesh) -> tuple[Programme, Linearisation]:
    """Return a mesh's programme, and empty arrays for its linearisation."""
    nodes = len(mesh.user)
    segments = nodes - 1 if problem.step > 0 else 0
    columns, price_column, n_columns = _number_unknowns(problem, mesh, segments)
    relaxed_spans, length_columns = _relaxed_spans(columns)
    constraints = segments + len(relaxed_spans) + _count_power_constraints(problem, mesh, columns)
    # The curvature matrix B is a sum of rank-one terms: two for each segment and node, and one for
    # each relaxed length.
    rank_one_terms = 2 * segments + len(relaxed_spans) + 2 * nodes
    local = Linearisation(
        total=np.empty(len(problem.need)),
        gradient=empty_rows(nodes),
        owner=mesh.user,
        constraint=np.empty(constraints),
        jacobian=empty_rows(constraints),
        least_slack=np.empty(constraints),
        curvature=np.zeros(rank_one_terms),
        direction=empty_rows(rank_one_terms),
        fixed_sum=length_columns,
        price_column=price_column,
        size=n_columns + 2,  # For the multiplier of the lengths' fixed sum, and for η.
    )
    return Programme(problem, mesh, columns, segments, relaxed_spans), local


@subroutine
def _number_unknowns(problem: Problem, mesh: Mesh, segments: int) -> tuple[Columns, Integers, int]:
    """Return the columns of the unknowns and of the users' prices, and how many those are.

    Numbering them along the flight keeps the KKT matrix nearly banded.
    """
    nodes, spans, users = len(mesh.user), len(mesh.length), len(problem.need)
    power, back_off = np.full(nodes, CONSTANT), np.full(nodes, CONSTANT)
    x, y = np.full(nodes, CONSTANT), np.full(nodes, CONSTANT)
    length, price = np.full(spans, CONSTANT), np.empty(users, np.int64)
    last_node = np.empty(users, np.int64)
    for node, user in enumerate(mesh.user):
        if user != SILENT:
            last_node[user] = node

    count = 0
    for node, user in enumerate(mesh.user):
        is_last = node == nodes - 1
        if _count_wardens(problem, user):
            power[node], count = count, count + 1
            if problem.maps.power_control:
                back_off[node], count = count, count + 1
        can_move = not problem.has_fixed_ends if is_last else 0 < node < segments
        if can_move:
            x[node], y[node], count = count, count + 1, count + 2
        ends_block = is_last or mesh.span[node + 1] != mesh.span[node]
        if ends_block:
            # The block itself, and the pause after it.
            for span in range(mesh.span[node], min(mesh.span[node] + 2, spans)):
                if mesh.relaxed[span]:
                    length[span], count = count, count + 1
        if user != SILENT and last_node[user] == node:
            price[user], count = count, count + 1

    # A closed flight starts where it ends, and a UAV that cannot move is there throughout.
    for node in range(1 if segments else nodes):
        x[node], y[node] = x[-1], y[-1]
    return Columns(power, back_off, x, y, length), price, count


@subroutine
def _relaxed_spans(columns: Columns) -> tuple[Integers, Integers]:
    """Return the spans whose length is unknown, and the columns of those lengths."""
    spans, in_columns, count = np.empty_like(columns.length), np.empty_like(columns.length), 0
    for span, column in enumerate(columns.length):
        if column != CONSTANT:
            spans[count], in_columns[count], count = span, column, count + 1
    return spans[:count], in_columns[:count]


@inner_loop
def _count_power_constraints(problem: Problem, mesh: Mesh, columns: Columns) -> int:
    """Count the power constraints: at each node its wardens, the limit, and b ≥ 1 if needed."""
    count = 0
    for node, user in enumerate(mesh.user):
        if columns.power[node] != CONSTANT:
            count += _count_wardens(problem, user) + 1 + (columns.back_off[node] != CONSTANT)
    return count


@inner_loop
def _count_wardens(problem: Problem, user: int) -> int:
    first_row = problem.maps.wardens.first_row
    return 0 if user == SILENT else first_row[user + 1] - first_row[user]


@inner_loop
def move(programme: Programme, step: Floats, share: float) -> None:
    """Add a share of a Newton step to the mesh. The powers follow from the positions."""
    mesh, columns = programme.mesh, programme.columns
    for node in range(len(mesh.user)):
        if columns.x[node] != CONSTANT:
            mesh.position[node, 0] += share * step[columns.x[node]]
            mesh.position[node, 1] += share * step[columns.y[node]]
    for span in programme.relaxed_spans:
        mesh.length[span] += share * step[columns.length[span]]


@inner_loop
def linearise(programme: Programme, multiplier: Floats, local: Linearisation) -> None:
    """Fill in the totals and the constraints, their derivatives, and the curvature."""
    for node in range(programme.segments):
        _limit_speed(programme, node, multiplier[node], local)
    for at in range(len(programme.relaxed_spans)):
        _keep_length_positive(programme, at, local)
    for user in range(len(local.total)):
        local.total[user] = 0.0
    row = programme.segments + len(programme.relaxed_spans)
    first_direction = row + programme.segments
    for node, user in enumerate(programme.mesh.user):
        if user == SILENT:
            continue
        x, y = programme.mesh.position[node, 0], programme.mesh.position[node, 1]
        # With p and b reset to their least values, the totals are true at every iteration.
        power = covert_power(programme.problem.maps, user, x, y)
        price = multiplier[len(local.constraint) + user]
        curvature = price * _add_rate(programme, node, power, local)
        if programme.columns.power[node] != CONSTANT:
            row = _limit_power(programme, node, power, row, local)
            row, of_wardens = _hide_user(programme, node, power, row, multiplier, local)
            curvature += of_wardens
        for axis, column in enumerate((programme.columns.x[node], programme.columns.y[node])):
            local.curvature[first_direction + 2 * node + axis] = curvature
            set_row(local.direction, first_direction + 2 * node + axis, (column, 1.0))


@inner_loop
def _add_rate(programme: Programme, node: int, power: float, local: Linearisation) -> float:
    """Add a node's term to its user's total, and return the term's curvature in q, negated.

    The rate is convex in the squared range and in the disturbance. Leaving that curvature out, as
    successive convex approximation does, keeps B positive semidefinite and the step cautious.
    """
    problem, mesh, columns = programme.problem, programme.mesh, programme.columns
    maps, user, x, y = problem.maps, mesh.user[node], mesh.position[node, 0], mesh.position[node, 1]
    squared, disturbed = squared_range(maps, maps.users, user, x, y), disturbance(maps, user, power)
    rate = problem.gain[user] * rate_of(squared * disturbed)
    weight, weight_slope = node_weight(mesh, node)
    local.total[user] += weight * rate
    slope = weight * problem.gain[user] * rate_slope(squared * disturbed)
    by_range, by_disturbance = 2 * slope * disturbed, slope * squared
    set_row(
        local.gradient,
        node,
        (columns.power[node], by_disturbance * maps.self_interference[user]),
        (columns.back_off[node], by_disturbance * maps.noise[user]),
        (columns.x[node], by_range * (x - maps.users[user, 0])),
        (columns.y[node], by_range * (y - maps.users[user, 1])),
        (columns.length[mesh.span[node]], weight_slope * rate),
    )
    return -by_range


@inner_loop
def _limit_power(
    programme: Programme, node: int, power: float, row: int, local: Linearisation
) -> int:
    """Write b·limit − p ≥ 0 and, with power control, b − 1 ≥ 0. Return the next free row."""
    maps, columns = programme.problem.maps, programme.columns
    limit = maps.limit[programme.mesh.user[node]]
    set_row(local.jacobian, row, (columns.power[node], -1.0), (columns.back_off[node], limit))
    local.least_slack[row] = _least_power_slack(programme, node, power)
    if not maps.power_control:
        local.constraint[row] = limit - _MARGIN * (limit - 1) - power
        return row + 1
    back_off = max(1.0, power / limit)
    local.constraint[row], local.constraint[row + 1] = back_off * limit - power, back_off - 1
    local.least_slack[row + 1] = LEAST_SLACK * back_off
    set_row(local.jacobian, row + 1, (columns.back_off[node], 1.0))
    return row + 2


@inner_loop
def _hide_user(
    programme: Programme,
    node: int,
    power: float,
    row: int,
    multiplier: Floats,
    local: Linearisation,
) -> tuple[int, float]:
    """Write each warden's p − cost·(‖q − v‖² + H²) ≥ 0.

    Return the next free row, and these constraints' part of B, which is the same in x and y.
    """
    maps, mesh, columns = programme.problem.maps, programme.mesh, programme.columns
    user, x, y = mesh.user[node], mesh.position[node, 0], mesh.position[node, 1]
    position, cost, first_row = maps.wardens
    least_slack, curvature = _least_power_slack(programme, node, power), 0.0
    for warden in range(first_row[user], first_row[user + 1]):
        local.constraint[row] = power - cost[warden] * squared_range(maps, position, warden, x, y)
        local.least_slack[row] = least_slack
        set_row(
            local.jacobian,
            row,
            (columns.power[node], 1.0),
            (columns.x[node], 2 * cost[warden] * (position[warden, 0] - x)),
            (columns.y[node], 2 * cost[warden] * (position[warden, 1] - y)),
        )
        curvature += 2 * cost[warden] * multiplier[row]
        row += 1
    return row, curvature


@inner_loop
def _least_power_slack(programme: Programme, node: int, power: float) -> float:
    maps = programme.problem.maps
    headroom = math.inf if maps.power_control else maps.limit[programme.mesh.user[node]] - 1
    return min(LEAST_SLACK_OF_HEADROOM * headroom, LEAST_SLACK * power)


@inner_loop
def _limit_speed(programme: Programme, node: int, multiplier: float, local: Linearisation) -> None:
    """Write (L − ‖Δq‖²/L)/2 ≥ 0 for the segment after a node. It is concave in Δq and reach L."""
    span, reach, reach_slope, along_x, along_y = _segment(programme, node)
    x, y, length = programme.columns.x, programme.columns.y, programme.columns.length[span]
    used = along_x**2 + along_y**2
    local.constraint[node], local.least_slack[node] = reach * (1 - used) / 2, LEAST_SLACK * reach
    set_row(
        local.jacobian,
        node,
        (x[node], along_x),
        (y[node], along_y),
        (x[node + 1], -along_x),
        (y[node + 1], -along_y),
        (length, reach_slope * (1 + used) / 2),
    )
    for row, axis, along in ((2 * node, x, along_x), (2 * node + 1, y, along_y)):
        local.curvature[row], by_length = multiplier / reach, (length, along * reach_slope)
        set_row(local.direction, row, (axis[node], 1.0), (axis[node + 1], -1.0), by_length)


@inner_loop
def _segment(programme: Programme, node: int) -> tuple[int, float, float, float, float]:
    """Return a segment's span, its reach L, the slope of L in the span's length, and Δq/L."""
    position, step = programme.mesh.position, programme.problem.step * (1 - _MARGIN)
    span, moves, moves_slope = segment_moves(programme.mesh, node)
    along_x = (position[node + 1, 0] - position[node, 0]) / (moves * step)
    along_y = (position[node + 1, 1] - position[node, 1]) / (moves * step)
    return span, moves * step, moves_slope * step, along_x, along_y


@inner_loop
def _keep_length_positive(programme: Programme, at: int, local: Linearisation) -> None:
    row, direction = programme.segments + at, 2 * programme.segments + at
    span = programme.relaxed_spans[at]
    length, column = programme.mesh.length[span], programme.columns.length[span]
    local.constraint[row] = local.least_slack[row] = length
    set_row(local.jacobian, row, (column, 1.0))
    # B omits the cross term between a block's length and its rates. This proximal term keeps the
    # step short instead.
    local.curvature[direction] = PROXIMAL_WEIGHT / (programme.problem.slots * (1 + length))
    set_row(local.direction, direction, (column, 1.0))


@subroutine
def _slot_values(programme: Programme, multiplier: Floats, price: Floats) -> Floats:
    """Return the derivative of the Lagrangian by each span's length."""
    problem, mesh = programme.problem, programme.mesh
    value = np.zeros(len(mesh.length))
    for node, user in enumerate(mesh.user):
        span = mesh.span[node]
        rate = slot_rate(problem, user, mesh.position[node, 0], mesh.position[node, 1])
        value[span] += price[user] * rate * (node_weight(mesh, node)[1] if mesh.length[span] else 1)
    for node in range(programme.segments):
        span, _, reach_slope, along_x, along_y = _segment(programme, node)
        value[span] += multiplier[node] * reach_slope * (1 + along_x**2 + along_y**2) / 2
    return value
