"""Visiting orders: a short tour, and the tours that differ least from a given one.

A tour is a list of indices into some stops. It may visit a stop twice.
"""

from collections.abc import Iterator

import numpy as np

from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel

_REVERSE, _REPEAT = 0, -1  # A positive kind moves that many stops.
_LONGEST_MOVED = 3


@kernel
def short_tour(stops: Floats) -> Integers:
    """Return the nearest-neighbour tour from stop 0, shortened by 2-opt and Or-opt moves."""
    distance = _distances(stops)
    tour = np.arange(len(stops))
    for place in range(1, len(tour)):
        for later in range(place + 1, len(tour)):
            if distance[tour[place - 1], tour[later]] < distance[tour[place - 1], tour[place]]:
                tour[place], tour[later] = tour[later], tour[place]
    rounding = 1e-12 * distance.max()
    while True:
        detour, move = _moves(distance, tour)
        if not len(detour) or detour.min() >= -rounding:
            return tour
        tour = _moved(tour, move[detour.argmin()])


def nearby_tours(stops: Floats, count: int) -> Iterator[Integers]:
    """Yield the shortest of the tours that are one move away from visiting the stops in order."""
    tour = np.arange(len(stops))
    detour, move = _moves(_distances(stops), tour)
    # Equal detours must not be ranked by their rounding errors.
    for each in move[np.argsort(detour.round(9), kind="stable")[:count]]:
        yield _moved(tour, each)


@kernel
def _distances(stops: Floats) -> Floats:
    distance = np.empty((len(stops), len(stops)))
    for one in range(len(stops)):
        for other in range(len(stops)):
            across, up = stops[one, 0] - stops[other, 0], stops[one, 1] - stops[other, 1]
            distance[one, other] = np.sqrt(across**2 + up**2)
    return distance


@kernel
def _moves(distance: Floats, tour: Integers) -> tuple[Floats, Integers]:
    """Return each move's change in length, and the moves as rows (kind, start, offset).

    A move takes the stops from `start` on, and puts them after the stop `offset` places later.
    """
    size = len(tour)
    most = (2 + _LONGEST_MOVED) * size**2
    detour, move, count = np.empty(most), np.empty((most, 3), np.int64), 0
    for start in range(size):
        before, head = tour[start - 1], tour[start]
        for offset in range(1, size - 1):
            left, right = tour[(start + offset) % size], tour[(start + offset + 1) % size]
            for kind in range(_REPEAT, min(offset, _LONGEST_MOVED) + 1):
                if kind == _REVERSE:
                    added = distance[before, left] + distance[head, right] - distance[before, head]
                elif kind == _REPEAT:
                    added = distance[left, head] + distance[head, right]
                else:
                    tail, after = tour[(start + kind - 1) % size], tour[(start + kind) % size]
                    added = distance[left, head] + distance[tail, right] + distance[before, after]
                    added -= distance[before, head] + distance[tail, after]
                detour[count] = added - distance[left, right]
                move[count, 0], move[count, 1], move[count, 2] = kind, start, offset
                count += 1
    return detour[:count], move[:count]


@kernel
def _moved(tour: Integers, move: Integers) -> Integers:
    kind, start, offset = move
    moved = np.empty(len(tour) + (kind == _REPEAT), np.int64)
    for place in range(len(moved)):
        if kind == _REPEAT:
            source = place if place <= offset else 0 if place == offset + 1 else place - 1
        elif place > offset:
            source = place
        else:
            source = offset - place if kind == _REVERSE else (place + kind) % (offset + 1)
        moved[place] = tour[(start + source) % len(tour)]
    return moved
