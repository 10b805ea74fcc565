"""From a tour to a first mesh, and from an optimised mesh back to its tour."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.mesh import Mesh, relax
from covertuav.schemes.fast.regions import Complexes, pull_taut, regions_of
from covertuav.schemes.fast.scaling import Problem, scheduled_rates, slot_rate
from covertuav.schemes.fast.tuning import FULL_REGIONS, LEAST_HOVER, SPARE_TIME
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, kernel, subroutine

#: The two sides of a stop: the way in, and the way out.
_IN, _OUT = 0, 1


class Tour(NamedTuple):
    """The stops of a flight in order, without its fixed ends.

    Attributes:
        user: Who is served around each stop.
        position: Where the stop is, shape (stop, axis).
    """

    user: Integers
    position: Floats


def order_of(problem: Problem, users: list[int]) -> tuple[int, ...]:
    """Return the order of service. A closed flight's start and direction do not affect it."""
    turns = [user for user, _ in groupby(users) if user != SILENT]
    if problem.has_fixed_ends:
        return tuple(turns)
    if len(turns) > 1 and turns[0] == turns[-1]:
        turns.pop()
    rotations = (way[at:] + way[:at] for way in (turns, turns[::-1]) for at in range(len(turns)))
    return tuple(min(rotations))


@kernel
def sketch(problem: Problem, tour: Tour, segments: int) -> Mesh:
    """Return a flight that hovers at each stop, with `segments` segments on each side of it."""
    user, stop = _as_flown(problem, tour)
    _shrink_to_reach(problem, stop)
    if not _are_served(problem, user, stop):
        _move_into_regions(problem, user, stop)
    # `flying` is in slots, by (block, side). So far `length` holds only the pauses.
    way, flying, length = _ways(problem, user, stop)
    hovering = _hover_slots(problem, user, flying, problem.slots - sum(length))

    blocks = len(user)
    most_nodes = 2 * (segments + 1) * blocks
    owner, span = np.empty(most_nodes, np.int64), np.empty(most_nodes, np.int64)
    position, phase, node = np.empty((most_nodes, 2)), np.empty(most_nodes), 0
    for block in range(blocks):
        block_slots = flying[block, _IN] + hovering[block] + flying[block, _OUT]
        length[2 * block] = block_slots - 1
        for side in range(2):
            # The flight begins and ends at a stop, so its two outer sides have no way to fly.
            is_outer = (block == 0 and side == _IN) or (block == blocks - 1 and side == _OUT)
            if user[block] == SILENT and not is_outer:
                continue
            pieces = 0 if is_outer else segments
            for piece in range(pieces + 1):
                # 0 at the stop, and 1 at the far end of the way.
                away = (piece if side == _OUT else pieces - piece) / max(pieces, 1)
                place = stop[block] + away * way[block, side]
                to_far_end = (1 - away) * flying[block, side]
                time = block_slots - to_far_end if side == _OUT else to_far_end
                # The node's phase if nodes were evenly spaced. Mixing it in gives every segment
                # some time.
                even = side if is_outer else (side * (segments + 1) + piece) / (2 * segments + 1)
                phase[node] = (1 - SPARE_TIME) * time / block_slots + SPARE_TIME * even
                position[node, 0], position[node, 1] = place.real, place.imag
                owner[node], span[node] = user[block], 2 * block
                node += 1
    none_relaxed = np.zeros(len(length), np.bool_)
    mesh = Mesh(position[:node], owner[:node], span[:node], phase[:node], length, none_relaxed)
    relax(mesh, problem.slots)
    return mesh


@subroutine
def _move_into_regions(problem: Problem, user: Integers, stop: Complexes) -> None:
    """Move the stops to the shortest way that still touches each user's covert region."""
    # A closed flight's last stop repeats its first.
    distinct = len(user) if problem.has_fixed_ends else len(user) - 1
    pull_taut(regions_of(problem, FULL_REGIONS), user[:distinct], stop[:distinct])
    if not problem.has_fixed_ends:
        stop[-1] = stop[0]


@subroutine
def _as_flown(problem: Problem, tour: Tour) -> tuple[Integers, Complexes]:
    """Return the users and places of the blocks, from the first slot to the last.

    A closed flight starts and ends at the user who needs most time. A fixed end serves the user of
    the stop next to it, if it can.
    """
    size, fixed, first = len(tour.user), int(problem.has_fixed_ends), 0
    for at, each in enumerate(tour.user):
        first = at if problem.need[each] > problem.need[tour.user[first]] else first
    user, stop = np.empty(size + 1 + fixed, np.int64), np.empty(size + 1 + fixed, np.complex128)
    for at in range(len(user)):
        source = min(max(at - 1, 0), size - 1) if fixed else (first + at) % size
        user[at], x, y = tour.user[source], tour.position[source, 0], tour.position[source, 1]
        if fixed and at in (0, size + 1):
            x, y = problem.ends[min(at, 1), 0], problem.ends[min(at, 1), 1]
            user[at] = user[at] if slot_rate(problem, user[at], x, y) else SILENT
        stop[at] = complex(x, y)
    return user, stop


@inner_loop
def _shrink_to_reach(problem: Problem, stop: Complexes) -> None:
    """Draw the stops towards their centre, or towards the direct flight, if the way is too long."""
    legs, way, centre = len(stop) - 1, 0.0, 0j
    for at in range(legs):
        way += abs(stop[at + 1] - stop[at])
        centre += stop[at] * (1 / legs)
    origin, direct = stop[0] if problem.has_fixed_ends else centre, stop[-1] - stop[0]
    spare = max(0.0, problem.step * (problem.slots - 1) - abs(direct))
    if way - abs(direct) > spare:
        for at in range(legs + 1):
            target = origin + direct * (at / legs)
            stop[at] = target + (stop[at] - target) * (spare / (way - abs(direct)))


@inner_loop
def _are_served(problem: Problem, user: Integers, stop: Complexes) -> bool:
    """Tell whether every stop is still in its user's region."""
    for at, each in enumerate(user):
        if each != SILENT and not slot_rate(problem, each, stop[at].real, stop[at].imag):
            return False
    return True


@subroutine
def _ways(problem: Problem, user: Integers, stop: Complexes) -> tuple[Complexes, Floats, Floats]:
    """Return each block's ways in and out from its stop, their slots, and the pauses' slots.

    Neighbours split the leg between them, and it is silent where neither can be served.
    """
    way, flying = np.zeros((len(stop), 2), np.complex128), np.zeros((len(stop), 2))
    length, step = np.zeros(2 * len(stop) - 1), max(problem.step, 1e-9)
    for block in range(len(stop) - 1):
        leg = stop[block + 1] - stop[block]
        out = _served_part(problem, user[block], stop[block], leg / 2)
        back = _served_part(problem, user[block + 1], stop[block + 1], out - leg)
        out = _served_part(problem, user[block], stop[block], leg + back)
        way[block, _OUT], way[block + 1, _IN] = out, back
        flying[block, _OUT], flying[block + 1, _IN] = abs(out) / step, abs(back) / step
        length[2 * block + 1] = abs(leg + back - out) / step
    return way, flying, length


@inner_loop
def _served_part(problem: Problem, user: int, stop: complex, way: complex) -> complex:
    """Shorten a way from a stop until the user can be served at its end."""
    for _ in range(12):
        if slot_rate(problem, user, (stop + way).real, (stop + way).imag) > 0:
            return way
        way *= 0.8
    return 0j if user == SILENT else way


@subroutine
def _hover_slots(problem: Problem, users: Integers, flying: Floats, slots: float) -> Floats:
    """Share out the time not spent flying, so that users get slots in proportion to their need."""
    flown, visits = np.zeros(len(problem.need)), np.zeros(len(problem.need))
    hovering, fixed = np.empty(len(users)), int(problem.has_fixed_ends)
    for block, user in enumerate(users):
        if user != SILENT:
            flown[user] += flying[block, _IN] + flying[block, _OUT]
            visits[user] += fixed <= block < len(users) - fixed
    for block, user in enumerate(users):
        hovering[block] = 1  # The UAV does not hover at a fixed end.
        if fixed <= block < len(users) - fixed:
            due = problem.need[user] * max(slots, 1.0)
            hovering[block] = max(due - flown[user], LEAST_HOVER * due) / visits[user]
    scale = max((slots - sum(flown)) / sum(hovering), LEAST_HOVER)
    for block in range(len(users)):
        hovering[block] *= scale
    return hovering


def tour_of(problem: Problem, mesh: Mesh) -> Tour:
    """Return each block's best place. A closed flight's last block may be part of its first."""
    blocks = (len(mesh.length) + 1) // 2
    blocks -= blocks > 1 and not problem.has_fixed_ends and mesh.user[0] == mesh.user[-1]
    block = mesh.span // 2 % blocks
    ranked = np.lexsort((-scheduled_rates(problem, mesh.position, mesh.user), block))
    best = ranked[np.searchsorted(block[ranked], np.arange(blocks))]
    best = best[mesh.user[best] != SILENT]
    return Tour(mesh.user[best], mesh.position[best])
