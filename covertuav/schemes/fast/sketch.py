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


class Tour(NamedTuple):
    """The stops of a flight in order, without its fixed ends.

    Attributes:
        user: Who is served around each stop.
        position: Where the stop is, shape (stop, axis).
    """

    user: Integers
    position: Floats


def order_of(problem: Problem, users: list[int]) -> tuple[int, ...]:
    """Return the order of service. That of a closed flight is alike for any start and direction."""
    turns = [user for user, _ in groupby(users) if user != SILENT]
    if problem.has_fixed_ends:
        return tuple(turns)
    turns = turns[: -1 if turns[0] == turns[-1] else None] or turns
    ways, first = (turns, turns[::-1]), min(turns)
    return tuple(min(w[at:] + w[:at] for w in ways for at, user in enumerate(w) if user == first))


@kernel
def sketch(problem: Problem, tour: Tour, segments: int) -> Mesh:
    """Return a flight that hovers at each stop, with `segments` segments on each side of it."""
    user, stop = _as_flown(problem, tour)
    _shrink_to_reach(problem, stop)
    if not _are_served(problem, user, stop):
        stops = len(user) - (not len(problem.ends))
        pull_taut(regions_of(problem, FULL_REGIONS), user[:stops], stop[:stops])
        stop[-1] = stop[-1] if len(problem.ends) else stop[0]
    way, flying, length = _ways(problem, user, stop)
    hovering = _hover_slots(problem, user, flying, problem.slots - sum(length))

    blocks, most = len(user), 2 * (segments + 1) * len(user)
    owner, span = np.empty(most, np.int64), np.empty(most, np.int64)
    position, phase, node = np.empty((most, 2)), np.empty(most), 0
    for block in range(blocks):
        inward, outward = flying[block, 0], flying[block, 1]
        whole = inward + hovering[block] + outward
        length[2 * block] = whole - 1
        for side in range(2):
            pieces = 0 if 2 * block + side in (0, 2 * blocks - 1) else segments
            if pieces and user[block] == SILENT:
                continue
            for piece in range(pieces + 1):
                away = (piece if side else pieces - piece) / max(pieces, 1)
                place = stop[block] + away * way[block, side]
                time = whole - (1 - away) * outward if side else (1 - away) * inward
                even = (side * (segments + 1) + piece) / (2 * segments + 1) if pieces else side
                position[node, 0], position[node, 1] = place.real, place.imag
                phase[node] = (1 - SPARE_TIME) * time / whole + SPARE_TIME * even
                owner[node], span[node] = user[block], 2 * block
                node += 1
    whole_spans = np.zeros(len(length), np.bool_)
    mesh = Mesh(position[:node], owner[:node], span[:node], phase[:node], length, whole_spans)
    relax(mesh, problem.slots)
    return mesh


@subroutine
def _as_flown(problem: Problem, tour: Tour) -> tuple[Integers, Complexes]:
    """Return the users and places of the blocks, from the first slot to the last.

    A closed flight starts and ends at the user who needs most time. A fixed end serves the user of
    the stop next to it, if it can.
    """
    size, fixed, first = len(tour.user), len(problem.ends) // 2, 0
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
    origin, direct = stop[0] if len(problem.ends) else centre, stop[-1] - stop[0]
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
    """Return each block's ways in and out from its stop, their slots, and the gaps' slots.

    Neighbours split the leg between them, and it is silent where neither can be served.
    """
    way, flying = np.zeros((len(stop), 2), np.complex128), np.zeros((len(stop), 2))
    length, step = np.zeros(2 * len(stop) - 1), max(problem.step, 1e-9)
    for block in range(len(stop) - 1):
        leg = stop[block + 1] - stop[block]
        out = _served_part(problem, user[block], stop[block], leg / 2)
        back = _served_part(problem, user[block + 1], stop[block + 1], out - leg)
        out = _served_part(problem, user[block], stop[block], leg + back)
        way[block, 1], way[block + 1, 0] = out, back
        flying[block, 1], flying[block + 1, 0] = abs(out) / step, abs(back) / step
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
    hovering, fixed = np.empty(len(users)), len(problem.ends) // 2
    for block, user in enumerate(users):
        if user != SILENT:
            flown[user] += flying[block, 0] + flying[block, 1]
            visits[user] += fixed <= block < len(users) - fixed
    for block, user in enumerate(users):
        hovering[block] = 1  # At a fixed end, nobody lingers.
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
