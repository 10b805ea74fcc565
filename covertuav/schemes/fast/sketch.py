"""From a tour to a first mesh, and from an optimised mesh back to its tour."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.mesh import Mesh, loosen
from covertuav.schemes.fast.scaling import Problem, scheduled_rates, slot_rate
from covertuav.schemes.fast.tuning import LEAST_HOVER, SPARE_TIME
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, kernel, subroutine

#: Positions and vectors as x + iy.
Complexes = NDArray[np.complex128]


class Tour(NamedTuple):
    """The stops of a closed flight, in order.

    Attributes:
        user: Who is served around each stop.
        position: Where the stop is, shape (stop, axis).
    """

    user: Integers
    position: Floats


def cycle_of(users: list[int]) -> tuple[int, ...]:
    """Return the order of service in a tour or a schedule, alike for any start and direction."""
    turns = [user for user, _ in groupby(user for user in users if user != SILENT)]
    turns = turns[: -1 if turns[0] == turns[-1] else None] or turns
    ways, first = (turns, turns[::-1]), min(turns)
    return tuple(min(w[at:] + w[:at] for w in ways for at, user in enumerate(w) if user == first))


@kernel
def sketch(problem: Problem, tour: Tour, segments: int) -> Mesh:
    """Return a flight that hovers at each stop, with `segments` segments on each side of it.

    It starts and ends at a stop of the user who needs most time, who therefore has two blocks.
    """
    blocks = len(tour.user) + 1
    user, stop = _closed_and_shrunk(problem, tour)
    way, length = _ways(problem, user, stop)
    flying = np.abs(way) / max(problem.step, 1e-9)
    hovering = _hover_slots(problem, user, flying, problem.slots - length.sum())

    nodes = 2 * (segments + 1) * (blocks - 1) + 2
    owner, span = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    mesh, node = Mesh(np.empty((nodes, 2)), owner, span, np.empty(nodes), length), 0
    for block in range(blocks):
        inward, outward = flying[block, 0], flying[block, 1]
        whole = inward + hovering[block] + outward
        length[2 * block] = whole - 1
        for side in range(2):
            pieces = 0 if (block, side) in ((0, 0), (blocks - 1, 1)) else segments
            for piece in range(pieces + 1):
                away = (piece if side else pieces - piece) / max(pieces, 1)
                position = stop[block] + away * way[block, side]
                time = whole - (1 - away) * outward if side else (1 - away) * inward
                even = (side * (segments + 1) + piece) / (2 * segments + 1) if pieces else side
                mesh.position[node, 0], mesh.position[node, 1] = position.real, position.imag
                mesh.phase[node] = (1 - SPARE_TIME) * time / whole + SPARE_TIME * even
                owner[node], span[node] = user[block], 2 * block
                node += 1
    loosen(mesh, problem.slots)
    return mesh


@subroutine
def _closed_and_shrunk(problem: Problem, tour: Tour) -> tuple[Integers, Complexes]:
    """Return the users and stops in the order flown, drawn together if the way is too long."""
    size, reach = len(tour.user), problem.step * (problem.slots - 1)
    first = problem.need[tour.user].argmax()
    user, stop = np.empty(size + 1, np.int64), np.empty(size + 1, np.complex128)
    way, centre = 0.0, 0j
    for at in range(size + 1):
        source = (first + at) % size
        user[at] = tour.user[source]
        stop[at] = complex(tour.position[source, 0], tour.position[source, 1])
        if at:
            way += abs(stop[at] - stop[at - 1])
            centre += stop[at] / size
    if way > reach:
        for at in range(size + 1):
            stop[at] = centre + (stop[at] - centre) * (reach / way)
    return user, stop


@subroutine
def _ways(problem: Problem, user: Integers, stop: Complexes) -> tuple[Complexes, Floats]:
    """Return each block's way in and out, as vectors from its stop, and the spans' silent slots.

    Neighbours split the leg between them, and it is silent where neither can be served.
    """
    way, length = np.zeros((len(stop), 2), np.complex128), np.zeros(2 * len(stop) - 1)
    for block in range(len(stop) - 1):
        leg = stop[block + 1] - stop[block]
        out = _served_part(problem, user[block], stop[block], leg / 2)
        back = _served_part(problem, user[block + 1], stop[block + 1], out - leg)
        out = _served_part(problem, user[block], stop[block], leg + back)
        way[block, 1], way[block + 1, 0] = out, back
        length[2 * block + 1] = abs(leg + back - out) / max(problem.step, 1e-9)
    return way, length


@inner_loop
def _served_part(problem: Problem, user: int, stop: complex, way: complex) -> complex:
    """Shorten a way from a stop until the user can be served at its end."""
    for _ in range(12):
        if slot_rate(problem, user, (stop + way).real, (stop + way).imag) > 0:
            break
        way *= 0.8
    return way


@subroutine
def _hover_slots(problem: Problem, users: Integers, flying: Floats, slots: float) -> Floats:
    """Share out the time not spent flying, so that users get slots in proportion to their need."""
    flown, visits = np.zeros(len(problem.need)), np.zeros(len(problem.need))
    for block, user in enumerate(users):
        flown[user] += flying[block, 0] + flying[block, 1]
        visits[user] += 1
    hovering = np.empty(len(users))
    for block, user in enumerate(users):
        due = problem.need[user] * max(slots, 1.0)
        hovering[block] = max(due - flown[user], LEAST_HOVER * due) / visits[user]
    return hovering * max((slots - flown.sum()) / hovering.sum(), LEAST_HOVER)


@kernel
def tour_of(problem: Problem, mesh: Mesh) -> Tour:
    """Return each block's best position. A last block of the first user is no new stop."""
    blocks = (len(mesh.length) + 1) // 2
    blocks -= mesh.user[0] == mesh.user[-1]
    tour, best = Tour(np.empty(blocks, np.int64), np.empty((blocks, 2))), np.full(blocks, -np.inf)
    for node, rate in enumerate(scheduled_rates(problem, mesh.position, mesh.user)):
        block = mesh.span[node] // 2 % blocks
        if not rate <= best[block]:
            best[block], tour.user[block] = rate, mesh.user[node]
            tour.position[block, 0], tour.position[block, 1] = mesh.position[node]
    return tour
