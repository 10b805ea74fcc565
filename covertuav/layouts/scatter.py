"""Random layouts.

Only `random.Random.random` and correctly rounded arithmetic are used, so a seed gives the same
bits on every platform and in every version of Python and NumPy.
"""

import math
from functools import cache
from random import Random

import numpy as np

from covertuav.config.layouts import MAX_SIDE_M, RandomLayout
from covertuav.problem.checks import MIN_SEPARATION_M
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError

Position = tuple[float, float]

_TRIES_PER_PLACE = 200
_SHAKES = 60


def draw_users(spec: RandomLayout, seed: int) -> Floats:
    """Return positions in m, shape (user, axis). A refusal does not depend on the seed.

    Each user in turn is drawn uniformly from the room that the others leave. If that runs out, the
    users start on a lattice instead and make random moves that keep their separation.
    """
    check_room(spec)
    rng, separation_m = Random(seed), _separation_m(spec)
    return np.array(_throw(spec, separation_m, rng) or _shake(spec, separation_m, rng))


def draw_wardens(spec: RandomLayout, users: Floats, seed: int) -> list[list[float]]:
    """Return the positions of the outside wardens, each at the users' separation from every user.

    They have a random stream of their own, so they move no user. Where the users leave no room, the
    square grows until there is some.
    """
    wardens: list[list[float]] = []
    if not spec.wardens:
        return wardens
    rng, side_m, separation_m = Random(f"wardens {seed}"), spec.side_m, _separation_m(spec)
    while len(wardens) < spec.wardens:
        if position := _clear_position(side_m, users.tolist(), separation_m, rng):
            wardens.append(list(position))
        else:
            side_m += separation_m
    return wardens


def check_room(spec: RandomLayout) -> None:
    """Refuse users that not even the roomiest lattice keeps apart, and say what would fit."""
    if spec.users == 1:
        return
    separation_m, (spacing, _) = _separation_m(spec), _widest_lattice(spec.users)
    if separation_m > spacing * spec.side_m:
        # Both suggestions are rounded to the safe side, so that they pass this very test.
        narrower_m = math.floor(100 * spacing * spec.side_m) / 100
        narrower_m -= 0.01 * (narrower_m > spacing * spec.side_m)
        wider_m = math.ceil(separation_m / spacing)
        wider_m += separation_m > spacing * wider_m
        raise InputError(
            f"{spec.users} users cannot be placed {separation_m:g} m apart in a square of "
            f"{spec.side_m:g} m; lower min_separation_m to {narrower_m:.12g}"
            + (f" or raise side_m to {wider_m}" if wider_m <= MAX_SIDE_M else "")
        )


def _separation_m(spec: RandomLayout) -> float:
    return max(spec.min_separation_m, MIN_SEPARATION_M)


def _throw(spec: RandomLayout, separation_m: float, rng: Random) -> list[Position] | None:
    """Draw each user clear of the earlier ones. Return None if one finds no room."""
    placed: list[Position] = []
    for _ in range(spec.users):
        if not (position := _clear_position(spec.side_m, placed, separation_m, rng)):
            return None
        placed.append(position)
    return placed


def _clear_position(
    side_m: float, others: list[Position], separation_m: float, rng: Random
) -> Position | None:
    for _ in range(_TRIES_PER_PLACE):
        x, y = (rng.random() - 0.5) * side_m, (rng.random() - 0.5) * side_m
        if _is_clear(x, y, others, separation_m):
            return x, y
    return None


def _shake(spec: RandomLayout, separation_m: float, rng: Random) -> list[Position]:
    """Put the users on lattice nodes, and then move each in turn wherever it stays clear."""
    _, nodes = _widest_lattice(spec.users)
    chosen = sorted(nodes, key=lambda _: rng.random())[: spec.users]
    placed = [(x * spec.side_m, y * spec.side_m) for x, y in chosen]
    for _ in range(_SHAKES * spec.users):
        old_x, old_y = placed.pop(0)
        # Steps of all sizes, since the room may be a sliver or a whole vacant node.
        step_m = 2 * separation_m * rng.random() * rng.random()
        x, y = old_x + (rng.random() - 0.5) * step_m, old_y + (rng.random() - 0.5) * step_m
        allowed = max(abs(x), abs(y)) <= spec.side_m / 2 and _is_clear(x, y, placed, separation_m)
        placed.append((x, y) if allowed else (old_x, old_y))
    return placed


def _is_clear(x: float, y: float, others: list[Position], separation_m: float) -> bool:
    least = separation_m * separation_m
    for other_x, other_y in others:
        dx, dy = x - other_x, y - other_y
        if dx * dx + dy * dy < least:
            return False
    return True


@cache
def _widest_lattice(users: int) -> tuple[float, tuple[Position, ...]]:
    """Return the spacing and nodes of the roomiest square or staggered lattice in a unit square."""
    cells = math.isqrt(users - 1)
    lattices = [(1 / cells, cells, cells, 1)]
    for across in range(1, 2 * cells + 2):
        # The black squares of a chessboard with just enough rows.
        down = max(1, (2 * users - 2) // (across + 1))
        diagonal = math.sqrt(1 / (across * across) + 1 / (down * down))
        lattices.append((min(2 / across, 2 / down, diagonal), across, down, 2))
    spacing, across, down, stride = max(lattices)
    return spacing, tuple(
        (column / across - 0.5, row / down - 0.5)
        for row in range(down + 1)
        for column in range(row % stride, across + 1, stride)
    )
