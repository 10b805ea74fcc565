"""Visiting orders: a short tour, and the tours that differ least from a given one.

A tour is a list of indices into some stops. It may visit a stop twice. Fixed ends are two more
stops, joined by a leg that no move breaks, which turns the way from start to end into a cycle.
"""

from collections.abc import Iterator

import numpy as np

from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel

_REVERSE, _REPEAT = 0, -1  # A positive kind moves that many stops.
_LONGEST_MOVED = 3


def short_tour(stops: Floats, ends: Floats) -> list[int]:
    """Return the nearest-neighbour tour, shortened by 2-opt and Or-opt moves."""
    distance = _distances(stops, ends)
    tour = np.roll(np.arange(len(distance)), len(ends))
    for place in range(1, len(tour)):
        nearest = place + distance[tour[place - 1], tour[place:]].argmin()
        tour[place], tour[nearest] = tour[nearest], tour[place]
    while True:
        detour, move = _moves(distance, tour, len(stops))
        if detour.min(initial=0) >= -1e-12 * np.abs(distance).max():
            return _without_ends(tour.tolist(), len(stops))
        tour = np.array(_moved(tour.tolist(), *move[detour.argmin()]))


def nearby_tours(
    stops: Floats, ends: Floats, count: int, longest_detour: float
) -> Iterator[list[int]]:
    """Yield the shortest of the tours that are one move away from visiting the stops in order.

    None is longer than that tour by more than the share `longest_detour`.
    """
    distance = _distances(stops, ends)
    detour, move = _moves(distance, np.arange(len(distance)), len(stops))
    way = distance.diagonal(1).clip(0).sum() + distance[-1, 0]
    short = np.flatnonzero(detour / longest_detour <= way + 1e-9)
    if len(short) > count:
        short = short[detour[short] <= np.partition(detour[short], count)[count] + 1e-9]
    # Equal detours must not be ranked by their rounding errors.
    for each in move[short[np.argsort(detour[short].round(9), kind="stable")[:count]]].tolist():
        if tour := _without_ends(_moved(list(range(len(distance))), *each), len(stops)):
            yield tour


def _distances(stops: Floats, ends: Floats) -> Floats:
    """Return the distances between the stops, the end and the start, in that order."""
    places = np.concatenate([stops, ends[::-1]]) @ [1, 1j]
    distance = np.abs(places[:, None] - places)
    if len(ends):
        distance[-1, -2] = distance[-2, -1] = -10 * (1 + distance.max())
    return distance


def _without_ends(tour: list[int], stops: int) -> list[int]:
    """Return the stops from the start to the end, or none if the two are not side by side."""
    end, start = stops, stops + 1
    if start not in tour:
        return tour
    rest = tour[tour.index(start) + 1 :] + tour[: tour.index(start)]
    *between, last = rest[::-1] if rest[0] == end else rest
    return between if last == end else []


@kernel
def _moves(distance: Floats, tour: Integers, stops: int) -> tuple[Floats, Integers]:
    """Return each move's change in length, and the moves as rows (kind, start, offset).

    A move takes the stops from `start` on, and puts them after the stop `offset` places later.
    Only the first `stops` places, which are no ends, can be visited twice.
    """
    size = len(tour)
    most = (2 + _LONGEST_MOVED) * size**2
    detour, move, count = np.empty(most), np.empty((most, 3), np.int64), 0
    for start in range(size):
        before, head = tour[start - 1], tour[start]
        for offset in range(1, size - 1):
            left, right = tour[(start + offset) % size], tour[(start + offset + 1) % size]
            for kind in range(
                _REPEAT if head < stops else _REVERSE, min(offset, _LONGEST_MOVED) + 1
            ):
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


def _moved(tour: list[int], kind: int, start: int, offset: int) -> list[int]:
    turned = tour[start:] + tour[:start]
    head, tail = turned[: offset + 1], turned[offset + 1 :]
    if kind == _REPEAT:
        return head + head[:1] + tail
    return (head[::-1] if kind == _REVERSE else head[kind:] + head[:kind]) + tail
