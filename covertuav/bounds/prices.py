"""The price bound, which joins the path's limited reach with the slots that it wastes in flight.

Each user bids for the slots at each place, and the highest bid is their price, at most 1. Together
the users cannot pay more than the slots of a path are worth. A path that stays away from a user
makes that user pay more for its data, and one that flies through cheap places is worth less. The
cheapest loop, found on the lattice, then limits the rate. Any bids give a valid bound.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.half_planes import DIRECTIONS, HalfPlanes
from covertuav.bounds.lattice import Lattice
from covertuav.bounds.tolls import efficiency_left, toll_lattice
from covertuav.support.arrays import Floats, Integers

# The directions in which a loop is held to the end points, besides those that have fees.
_END_DIRECTIONS = range(0, len(DIRECTIONS), 4)
# A fee of so many periods is more than any loop would pay.
_PROHIBITIVE = 10


class Tariffs(NamedTuple):
    """Rows that each charge one user for its data, by the path's reach in one direction.

    Attributes:
        user: Who pays.
        direction: The direction whose reach counts.
        unit_fee: The fee for a slot's worth of data at level 1, shape (row, bin). It never rises
            with the reach. Times the half-plane's level, a user's rows sum to at most 1.
    """

    user: Integers
    direction: Integers
    unit_fee: Floats


class Market(NamedTuple):
    """What some tariffs make a loop pay, in slots.

    Attributes:
        bid: What each user offers for a slot in each cell, shape (user, cell).
        toll: 1 less the highest bid, shape (x, y).
        stops: For each direction in turn that charges anything, its fee by corner at efficiency 1.
        least_fees: What even the farthest reaches pay at efficiency 1. It is no part of `stops`.
        refund: The toll of the straight way back from the end to the start, which nobody flies.
    """

    bid: Floats
    toll: Floats
    stops: list[Floats]
    least_fees: float
    refund: float


def price_bound(planes: HalfPlanes, tariffs: Tariffs, guess: float) -> float:
    """Return a ceiling on a plan's efficiency, for any tariffs and any positive guess at it."""
    grid, market = planes.grid, market_of(planes, tariffs)
    lattice = toll_lattice(market.toll, grid.step)
    # Any start costs are valid. Those left by an earlier lap are nearly the best.
    start_cost, _ = lap(lattice, market.stops, guess, np.zeros_like(market.stops[0]))
    loss = max(0, loop_floor(lattice, market.stops, guess, start_cost) - market.refund) / grid.slots
    least_fees = market.least_fees / grid.slots
    return efficiency_left(loss, guess * least_fees) / least_fees


def market_of(planes: HalfPlanes, tariffs: Tariffs) -> Market:
    """Return the bids, tolls and fees that follow from the tariffs."""
    grid = planes.grid
    fees = grid.slots * grid.time_share[tariffs.user, None] * tariffs.unit_fee
    bid, stops = np.zeros_like(planes.cell_level), []
    for direction in np.union1d(tariffs.direction, _END_DIRECTIONS if len(grid.ends) else []):
        rows, direction = tariffs.direction == direction, int(direction)
        bid[tariffs.user[rows]] += tariffs.unit_fee[rows][:, planes.cell_bins(direction)]
        by_bin = (fees[rows] - fees[rows, -1:]).sum(axis=0)
        # No path falls short of its own end points, so any fee is fair there.
        by_bin[: planes.first_bin[direction]] += _PROHIBITIVE * grid.slots
        stops.append(by_bin[planes.corner_bins(direction)])
    bid *= planes.cell_level
    toll = np.maximum(1 - bid.max(axis=0), 0).reshape(grid.ceiling.shape[1:])
    refund = 0.0
    if len(grid.ends):
        way_back = np.linspace(grid.ends[1], grid.ends[0], math.ceil(grid.way_back / grid.step) + 1)
        refund = float(toll[grid.cell_of(way_back)].sum())
    return Market(bid, toll, stops, float(fees[:, -1].sum()), refund)


def loop_floor(
    lattice: Lattice, stops: list[Floats], efficiency: float, start_cost: Floats
) -> float:
    """Return at most the cost of any loop that pays at every stop, whatever the start costs."""
    end_cost, _ = lap(lattice, stops, efficiency, start_cost)
    return float((end_cost - start_cost).min())


def lap(
    lattice: Lattice, stops: list[Floats], efficiency: float, start_cost: Floats
) -> tuple[Floats, list[Integers]]:
    """Return the least cost of each corner after paying at every stop, and the ways between."""
    cost, ways = start_cost, []
    for fee in stops:
        cost, before = lattice.spread(cost + efficiency * fee)
        ways.append(before)
    return cost, ways
