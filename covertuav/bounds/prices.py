"""The price bound: a Lagrangian relaxation that counts both the path's reach and its travel time.

Each user's rate constraint gets a multiplier, which is larger the further the path stays from that
user. What is left is a shortest-path problem: find the loop with the least running cost and
penalties. Any multipliers give a valid bound; subgradient.py looks for good ones. The symbols and
the proof are in docs/methods/bounds.md, under "Prices".
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.half_planes import DIRECTIONS, HalfPlanes
from covertuav.bounds.lattice import Lattice
from covertuav.bounds.running_cost import cost_lattice, efficiency_left
from covertuav.support.arrays import Floats, Integers

# A loop must reach the fixed ends in these directions too, even if they have no multiplier.
_END_DIRECTIONS = range(0, len(DIRECTIONS), 4)
# A penalty of this many times N slots is more than any loop would pay.
_PROHIBITIVE = 10


class Multipliers(NamedTuple):
    """The functions Φ_kj(h) that are not 0, one in each row.

    Attributes:
        user: Each row's user k.
        direction: Each row's direction j.
        value: Φ_kj for each bin of the reach h, shape (row, bin). It never rises with h, and
            Σ_j Φ_kj·U_kj ≤ 1 for each user, so that no price exceeds 1.
    """

    user: Integers
    direction: Integers
    value: Floats


class Lagrangian(NamedTuple):
    """The terms of the Lagrangian for some multipliers, in slots. Penalties are for y = 1.

    Attributes:
        weighted_level: u_k(q)·Σ_j Φ_kj(a_j·q), shape (user, tile). The largest is the price π(q).
        running_cost: F = 1 − π, shape (x, y).
        penalties: For each direction in turn, Σ_k m_k·Φ_kj by corner, less its least value.
        least_penalty: The sum of those least values, B·N, which every path pays.
        closing_cost: The running cost C of the line from the end to the start, which is not flown.
    """

    weighted_level: Floats
    running_cost: Floats
    penalties: list[Floats]
    least_penalty: float
    closing_cost: float


def price_bound(planes: HalfPlanes, multipliers: Multipliers, guess: float) -> float:
    """Return a ceiling on the efficiency y, for any multipliers and any positive guess y₀."""
    grid, terms = planes.grid, lagrangian(planes, multipliers)
    lattice = cost_lattice(terms.running_cost, grid.step)
    # Any start costs ψ are valid. Those that an earlier pass leaves are nearly the best.
    start_cost, _ = forward_pass(lattice, terms.penalties, guess, np.zeros_like(terms.penalties[0]))
    loop_cost = loop_floor(lattice, terms.penalties, guess, start_cost)
    loss = max(0, loop_cost - terms.closing_cost) / grid.slots
    least_share = terms.least_penalty / grid.slots  # B
    return efficiency_left(loss, guess * least_share) / least_share


def lagrangian(planes: HalfPlanes, multipliers: Multipliers) -> Lagrangian:
    """Return the running cost and the penalties that follow from the multipliers."""
    grid = planes.grid
    by_row = grid.slots * grid.time_share[multipliers.user, None] * multipliers.value  # m_k·Φ_kj
    end_directions = _END_DIRECTIONS if len(grid.ends) else []
    summed, by_bin = np.zeros_like(planes.tile_level), np.zeros_like(planes.level[0])
    for user, direction, value, penalty in zip(*multipliers, by_row - by_row[:, -1:], strict=True):
        summed[user] += value.take(planes.tile_bins(direction))
        by_bin[direction] += penalty
    # Every path reaches its own end points, so any penalty for less reach is valid.
    by_bin[np.arange(len(by_bin[0])) < planes.first_bin[:, None]] += _PROHIBITIVE * grid.slots
    directions = sorted({*multipliers.direction, *end_directions})
    penalties = [by_bin[direction].take(planes.corner_bins(direction)) for direction in directions]
    weighted_level = summed * planes.tile_level
    price = weighted_level.max(axis=0).reshape(grid.ceiling.shape[1:])
    running_cost = np.maximum(1 - price, 0)
    closing_cost = 0.0
    if len(grid.ends):
        way_back = np.linspace(grid.ends[1], grid.ends[0], math.ceil(grid.way_back / grid.step) + 1)
        closing_cost = float(running_cost[grid.tile_of(way_back)].sum())
    least_penalty = float(by_row[:, -1].sum())
    return Lagrangian(weighted_level, running_cost, penalties, least_penalty, closing_cost)


def loop_floor(
    lattice: Lattice, penalties: list[Floats], efficiency: float, start_cost: Floats
) -> float:
    """Return the least ψ′ − ψ: a floor under the cost of any loop that pays each penalty once."""
    end_cost, _ = forward_pass(lattice, penalties, efficiency, start_cost)
    return float((end_cost - start_cost).min())


def forward_pass(
    lattice: Lattice, penalties: list[Floats], efficiency: float, start_cost: Floats
) -> tuple[Floats, list[Integers]]:
    """Return ψ′, the least cost of reaching each corner after paying each penalty in turn.

    Also return, for each penalty, every corner's predecessor on the way from where it was paid.
    """
    cost, predecessors = start_cost, []
    for penalty in penalties:
        cost, before = lattice.spread(cost + efficiency * penalty)
        predecessors.append(before)
    return cost, predecessors
