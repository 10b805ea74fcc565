"""From a tour to a first mesh, and from an optimised mesh back to its tour."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.mesh import Mesh, loosen
from covertuav.schemes.fast.problem import Problem, rate_at
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel

#: The least share of a block that is set aside for hovering, which the optimiser can put to use.
_LEAST_HOVER = 0.05
#: The share of a block that is spread evenly over its links, so that the way has time to bend.
_SPARE_TIME = 0.2

#: Positions as x + iy.
Points = NDArray[np.complex128]


class Tour(NamedTuple):
    """The stops of a closed flight, in order.

    Attributes:
        user: Who is served around each stop.
        point: Where the stop is, shape (stop, axis).
    """

    user: Integers
    point: Floats


def cycle_of(users: Integers) -> tuple[int, ...]:
    """Return the order of service in a tour or a schedule, alike for any start and direction."""
    served = users[users != SILENT].tolist()
    turns = [user for at, user in enumerate(served) if user != served[at - 1]]
    ways = (turns, turns[::-1])
    return min(tuple(way[at:] + way[:at]) for way in ways for at in range(len(way)) if not way[at])


@kernel
def sketch(problem: Problem, tour: Tour, links: int) -> Mesh:
    """Return a flight that hovers at each stop, with `links` links on each side of it.

    It starts and ends at a stop of user 0, which so has two blocks.
    """
    blocks = len(tour.user) + 1
    user, stop = _closed_and_shrunk(tour, problem.step * (problem.slots - 1))
    way, length = _ways(problem, user, stop)
    flying = np.abs(way) / max(problem.step, 1e-9)
    hovering = _hover_slots(problem, user, flying, problem.slots - length.sum())

    nodes = 2 * (links + 1) * (blocks - 1) + 2
    owner, span = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    mesh, node = Mesh(np.empty((nodes, 2)), owner, span, np.empty(nodes), length), 0
    for block in range(blocks):
        inward, outward = flying[block, 0], flying[block, 1]
        whole = inward + hovering[block] + outward
        length[2 * block] = whole - 1
        for side in range(2):
            pieces = 0 if (block, side) in ((0, 0), (blocks - 1, 1)) else links
            for piece in range(pieces + 1):
                away = (piece if side else pieces - piece) / max(pieces, 1)
                point = stop[block] + away * way[block, side]
                time = whole - (1 - away) * outward if side else (1 - away) * inward
                even = (side * (links + 1) + piece) / (2 * links + 1) if pieces else side
                mesh.point[node, 0], mesh.point[node, 1] = point.real, point.imag
                mesh.phase[node] = (1 - _SPARE_TIME) * time / whole + _SPARE_TIME * even
                owner[node], span[node] = user[block], 2 * block
                node += 1
    loosen(mesh, problem.slots)
    return mesh


@kernel
def _closed_and_shrunk(tour: Tour, reach: float) -> tuple[Integers, Points]:
    """Return the users and stops from user 0 back to it, drawn together if the way is too long."""
    size, first = len(tour.user), tour.user.argmin()
    user, stop = np.empty(size + 1, np.int64), np.empty(size + 1, np.complex128)
    way, centre = 0.0, 0j
    for at in range(size + 1):
        source = (first + at) % size
        user[at], stop[at] = (
            tour.user[source],
            complex(tour.point[source, 0], tour.point[source, 1]),
        )
        if at:
            way += abs(stop[at] - stop[at - 1])
            centre += stop[at] / size
    if way > reach:
        for at in range(size + 1):
            stop[at] = centre + (stop[at] - centre) * (reach / way)
    return user, stop


@kernel
def _ways(problem: Problem, user: Integers, stop: Points) -> tuple[Points, Floats]:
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


@kernel
def _served_part(problem: Problem, user: int, stop: complex, way: complex) -> complex:
    for _ in range(12):
        if rate_at(problem, user, (stop + way).real, (stop + way).imag) > 0:
            break
        way *= 0.8
    return way


@kernel
def _hover_slots(problem: Problem, users: Integers, flying: Floats, slots: float) -> Floats:
    """Share out the time not spent flying, so that users get slots in proportion to their need."""
    flown, visits = np.zeros(len(problem.users)), np.zeros(len(problem.users))
    for block, user in enumerate(users):
        flown[user] += flying[block, 0] + flying[block, 1]
        visits[user] += 1
    hovering = np.empty(len(users))
    for block, user in enumerate(users):
        due = problem.need[user] * max(slots, 1.0)
        hovering[block] = max(due - flown[user], _LEAST_HOVER * due) / visits[user]
    return hovering * max((slots - flown.sum()) / hovering.sum(), _LEAST_HOVER)


@kernel
def tour_of(problem: Problem, mesh: Mesh) -> Tour:
    """Return each block's best point. A last block of the first user is no new stop."""
    blocks = (len(mesh.length) + 1) // 2
    blocks -= mesh.user[0] == mesh.user[-1]
    user, point, best = np.empty(blocks, np.int64), np.empty((blocks, 2)), np.full(blocks, -np.inf)
    for node in range(len(mesh.user)):
        block, x, y = mesh.span[node] // 2 % blocks, mesh.point[node, 0], mesh.point[node, 1]
        rate = rate_at(problem, mesh.user[node], x, y)
        if not rate <= best[block]:
            best[block], user[block], point[block, 0], point[block, 1] = rate, mesh.user[node], x, y
    return Tour(user, point)
