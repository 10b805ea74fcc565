"""A flight described by a few nodes in each block, and the way back to one position a slot.

A block is a run of slots with one user, and a pause is the silence between two blocks, often empty.
Blocks and pauses alternate and are both called spans. From one node to the next the UAV flies a
straight segment. Rates are summed by the trapezoid rule, which is exact if every slot is a node.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.tuning import LEAST_LENGTH
from covertuav.support.arrays import Booleans, Floats, Integers
from covertuav.support.kernels import inner_loop, kernel, subroutine


class Mesh(NamedTuple):
    """The nodes of a flight. The first and the last are its ends.

    A silent first or last slot is a block of its own, whose user is `SILENT`.

    Attributes:
        position: Each node's position, shape (node, axis).
        user: Each node's user.
        span: Each node's block, as an even index into `length`.
        phase: How far through its block each node is, from 0 to 1.
        length: For a block its slots less one, and for a pause its silent slots.
        relaxed: Which lengths are unknowns. The others are whole numbers.
    """

    position: Floats
    user: Integers
    span: Integers
    phase: Floats
    length: Floats
    relaxed: Booleans


@kernel
def mesh_of(path: Floats, schedule: Integers, step: float, segments: int, relaxed: bool) -> Mesh:
    """Return a mesh for a flight, with about `segments` segments along the way of each block.

    `step` is the longest move. In a `relaxed` mesh, every block with a user has at least two nodes,
    so that it can grow.
    """
    slots = len(schedule)
    moved, rest = _motion(path, step)
    chosen, span = np.empty(2 * slots, np.int64), np.empty(2 * slots, np.int64)
    phase, length = np.empty(2 * slots), np.zeros(2 * slots)
    nodes, block_span, first = 0, 0, 0
    while first < slots:
        last, silent = _last_of_run(schedule, first), schedule[first] == SILENT
        is_pause = silent and 0 < first < slots - 1
        if is_pause:
            length[block_span - 1] = last - first + 1
        else:
            length[block_span] = last - first
            count = _choose_slots(moved, rest, (first, last), step, segments, chosen[nodes:])
            for node in range(nodes, nodes + count):
                span[node], phase[node] = block_span, (chosen[node] - first) / max(last - first, 1)
            nodes += count
            if relaxed and first == last and not silent:
                chosen[nodes], span[nodes], phase[nodes] = first, block_span, 1.0
                nodes += 1
            block_span += 2  # Blocks have the even spans, and pauses the odd ones.
        first = last + 1
    position, user = np.empty((nodes, 2)), np.empty(nodes, np.int64)
    for node, slot in enumerate(chosen[:nodes]):
        position[node, 0], position[node, 1] = path[slot, 0], path[slot, 1]
        user[node] = schedule[slot]
    none_relaxed = np.zeros(block_span - 1, np.bool_)
    mesh = Mesh(position, user, span[:nodes], phase[:nodes], length[: block_span - 1], none_relaxed)
    if relaxed:
        relax(mesh, slots)
    return mesh


@inner_loop
def _last_of_run(schedule: Integers, first: int) -> int:
    """Return the last slot of a run with one sender. A silent end of the flight stands alone."""
    last, slots = first, len(schedule)
    while last + 1 < slots and schedule[last + 1] == schedule[first]:
        at_an_end = first == 0 or last + 2 == slots
        if schedule[first] == SILENT and at_an_end:
            break
        last += 1
    return last


@inner_loop
def _choose_slots(
    moved: Floats,
    rest: Integers,
    block: tuple[int, int],
    step: float,
    segments: int,
    chosen: Integers,
) -> int:
    """Write into `chosen` the slots of a block that become nodes, and return their number."""
    first, last = block
    distance = step / 2  # Above 0, so that a hover's rounding errors make no nodes.
    for slot in range(first + 1, last + 1):
        distance += moved[slot]
    count, since_node = 0, 0.0
    for slot in range(first, last + 1):
        since_node += moved[slot]
        # With nodes 1, 2, 4, 8, ... slots into a hover, the optimiser can shorten it.
        is_power_of_two = rest[slot] > 0 and rest[slot] & (rest[slot] - 1) == 0
        if slot in (first, last) or is_power_of_two or since_node * segments > distance:
            chosen[count], count, since_node = slot, count + 1, 0.0
    return count


@subroutine
def _motion(path: Floats, step: float) -> tuple[Floats, Integers]:
    """Return the length of the move into each slot, and how deep in a hover it is: 0 in flight."""
    slots = len(path)
    moved, rest = np.zeros(slots + 1), np.zeros(slots, np.int64)
    for slot in range(1, slots):
        moved[slot] = math.hypot(
            path[slot, 0] - path[slot - 1, 0], path[slot, 1] - path[slot - 1, 1]
        )
    for slot in range(slots):
        if min(moved[slot], moved[slot + 1]) <= step / 2:
            before = rest[slot - 1] if slot else slots
            rest[slot] = 1 if moved[slot] > step / 2 else before + 1
    for slot in range(slots - 2, -1, -1):
        rest[slot] = min(rest[slot], 1 if moved[slot + 1] > step / 2 else rest[slot + 1] + 1)
    return moved, rest


@inner_loop
def relax(mesh: Mesh, slots: int) -> None:
    """Make the lengths unknowns that fill the period. An interior point needs them above 0."""
    spans, total = len(mesh.length), 0.0
    for span in range(spans):
        silent_end = (span == 0 and mesh.user[0] == SILENT) or (
            span == spans - 1 and mesh.user[-1] == SILENT
        )
        mesh.relaxed[span] = not silent_end
        mesh.length[span] = 0 if silent_end else max(mesh.length[span], LEAST_LENGTH)
        total += mesh.length[span]
    for span in range(spans):
        mesh.length[span] *= (slots - (spans + 1) // 2) / total


@inner_loop
def node_weight(mesh: Mesh, node: int) -> tuple[float, float]:
    """Return how many slots a node stands for, and the slope of that in its block's length."""
    span = mesh.span[node]
    before = node - 1 if node > 0 and mesh.span[node - 1] == span else node
    after = node + 1 if node + 1 < len(mesh.span) and mesh.span[node + 1] == span else node
    slope = (mesh.phase[after] - mesh.phase[before]) / 2
    return (2 - after + before) / 2 + slope * mesh.length[span], slope


@inner_loop
def segment_moves(mesh: Mesh, node: int) -> tuple[int, float, float]:
    """Return the span of the segment after a node, its moves, and their slope in that length."""
    span = mesh.span[node]
    if mesh.span[node + 1] != span:
        return span + 1, 1 + mesh.length[span + 1], 1.0
    slope = mesh.phase[node + 1] - mesh.phase[node]
    return span, slope * mesh.length[span], slope


@kernel
def path_of(mesh: Mesh, length: Integers) -> tuple[Floats, Integers]:
    """Return the path and schedule that follow a mesh, with spans of the given whole lengths."""
    slots = sum(length) + (len(length) + 1) // 2
    path, schedule = np.empty((slots, 2)), np.full(slots, SILENT)
    slot, block_start, earlier = 0, 0, -1.0
    for node, span in enumerate(mesh.span):
        before = max(node - 1, 0)
        if span != mesh.span[before]:
            block_start += length[span - 2] + length[span - 1] + 1
        if span != mesh.span[before] or not node:
            for served in range(block_start, block_start + length[span] + 1):
                schedule[served] = mesh.user[node]
        time = block_start + mesh.phase[node] * length[span]
        if node == len(mesh.span) - 1:
            time = slots - 1  # Even if it is the only node of a block that has grown.
        while slot <= time:
            behind = (time - slot) / (time - earlier)
            for axis in range(2):
                here = mesh.position[node, axis]
                path[slot, axis] = here + behind * (mesh.position[before, axis] - here)
            slot += 1
        earlier = time
    # A last block of one slot must still end at its last node.
    path[-1, 0], path[-1, 1] = mesh.position[-1, 0], mesh.position[-1, 1]
    return path, schedule
