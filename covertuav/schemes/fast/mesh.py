"""A flight described by a few nodes in each block, and the way back to one position a slot.

A block is a run of slots with one user, and a gap is the silence between two blocks, often empty.
Blocks and gaps alternate and are both called spans. From one node to the next the UAV flies a
straight segment. Rates are summed by the trapezoid rule, which is exact if every slot is a node.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.tuning import LEAST_LENGTH
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, kernel, subroutine


class Mesh(NamedTuple):
    """The nodes of a flight. The first and the last are at one place.

    Attributes:
        position: Each node's position, shape (node, axis).
        user: Each node's user.
        span: Each node's block, as an even index into `length`.
        phase: How far through its block each node is, from 0 to 1.
        length: For a block its slots less one, and for a gap its silent slots.
    """

    position: Floats
    user: Integers
    span: Integers
    phase: Floats
    length: Floats


@kernel
def mesh_of(path: Floats, schedule: Integers, step: float, segments: int, relaxed: bool) -> Mesh:
    """Return a mesh for a flight, with about `segments` segments along the way of each block.

    The first and last slots must not be silent. In a `relaxed` mesh every span can grow.
    """
    slots = len(schedule)
    moved, rest = _motion(path, step)
    chosen, span = np.empty(2 * slots, np.int64), np.empty(2 * slots, np.int64)
    phase, length = np.empty(2 * slots), np.zeros(2 * slots)
    nodes, block, first = 0, 0, 0
    while first < slots:
        last, way = first, step / 2
        while last + 1 < slots and schedule[last + 1] == schedule[first]:
            last += 1
            way += moved[last]
        if schedule[first] == SILENT:
            length[block - 1] = last - first + 1
        else:
            length[block], since = last - first, 0.0
            for slot in range(first, last + 1):
                since += moved[slot]
                # Nodes at 1, 2, 4, 8, ... slots into a hover let the flight eat into it.
                in_hover = rest[slot] > 0 and rest[slot] & (rest[slot] - 1) == 0
                if slot in (first, last) or in_hover or since * segments > way:
                    chosen[nodes], span[nodes] = slot, block
                    phase[nodes] = (slot - first) / max(last - first, 1)
                    nodes, since = nodes + 1, 0.0
            if relaxed and first == last:
                chosen[nodes], span[nodes], phase[nodes] = first, block, 1.0
                nodes += 1
            block += 2
        first = last + 1
    position, user = np.empty((nodes, 2)), np.empty(nodes, np.int64)
    for node, slot in enumerate(chosen[:nodes]):
        position[node, 0], position[node, 1] = path[slot, 0], path[slot, 1]
        user[node] = schedule[slot]
    mesh = Mesh(position, user, span[:nodes], phase[:nodes], length[: block - 1])
    if relaxed:
        loosen(mesh, slots)
    return mesh


@subroutine
def _motion(path: Floats, step: float) -> tuple[Floats, Integers]:
    """Return the move into each slot, and how many slots it lies from flight, or 0 in flight."""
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


@subroutine
def loosen(mesh: Mesh, slots: int) -> None:
    """Move all lengths off 0, as an interior-point method needs, and make them fill the period."""
    for span in range(len(mesh.length)):
        mesh.length[span] = max(mesh.length[span], LEAST_LENGTH)
    scale = (slots - (len(mesh.length) + 1) // 2) / mesh.length.sum()
    for span in range(len(mesh.length)):
        mesh.length[span] *= scale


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
    slots = length.sum() + (len(length) + 1) // 2
    path, schedule = np.empty((slots, 2)), np.full(slots, SILENT)
    slot, block_start, earlier = 0, 0, -1.0
    for node in range(len(mesh.span)):
        span, before = mesh.span[node], max(node - 1, 0)
        if span != mesh.span[before]:
            block_start += length[span - 2] + length[span - 1] + 1
        time = block_start + mesh.phase[node] * length[span]
        while slot <= time:
            behind = (time - slot) / (time - earlier)
            for axis in range(2):
                here = mesh.position[node, axis]
                path[slot, axis] = here + behind * (mesh.position[before, axis] - here)
            if slot >= block_start:
                schedule[slot] = mesh.user[node]
            slot += 1
        earlier = time
    path[-1, 0], path[-1, 1] = path[0, 0], path[0, 1]
    return path, schedule
