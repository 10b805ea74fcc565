"""The search for tariffs that make the price bound tight. Its soundness does not depend on this.

It works like an auction on a sample of the cells. Each round finds the cheapest loop. A user that
needs more slots than it wins on that loop raises its bid, and one that wins too many lowers it.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.ceilings import Grid
from covertuav.bounds.half_planes import DIRECTIONS, HalfPlanes
from covertuav.bounds.lattice import Lattice, lattice_length
from covertuav.bounds.perimeter import Perimeter
from covertuav.bounds.prices import Market, Tariffs, lap, market_of
from covertuav.support.arrays import Floats, Integers

_SAMPLED_CELLS = 2000
_MOST_SAMPLES_A_SIDE = 100
# The search takes longer to settle where the path's length is what limits it.
_ROUNDS, _ROUNDS_IF_SHORT = 40, 120
# A user's top bid is a curve of the level within reach: straight in logarithms between these knots,
# which are logarithms of that level over the one that the perimeter bound expects.
_KNOTS = 0.7 * np.arange(-4, 4)
# The first steps, in the logarithm of a bid and in the blame. They halve in this share of rounds.
_BID_STEP, _BLAME_STEP, _HALVING_SHARE = 0.3, 0.25, 0.375
# Excess demand is measured against a running mean of the trade, which moves by this share a round.
_TURNOVER_STEP = 0.15
# A direction with less of a user's blame is dropped, which saves time.
_LEAST_BLAME = 0.08
# Slots are shared in proportion to this power of the bids, so that a near tie is nearly even.
_SHARPNESS = 12


class Bids(NamedTuple):
    """Tariffs in a form that fits any grid.

    Attributes:
        expected_level: The level about which each user's knots lie.
        log_price: The logarithm of a user's top bid at each knot, at most 0, shape (user, knot).
        blame: How a user's bid is split over the directions, shape (user, direction).
    """

    expected_level: Floats
    log_price: Floats
    blame: Floats

    def tariffs(self, planes: HalfPlanes) -> Tariffs:
        """Return the tariffs on a grid."""
        large = self.blame >= np.minimum(self.blame.max(axis=1, keepdims=True), _LEAST_BLAME)
        blame = large * self.blame / (large * self.blame).sum(axis=1, keepdims=True)
        user, direction = np.nonzero(blame)
        level = planes.level[user, direction]
        price = np.exp(
            np.einsum("rbn,rn->rb", self.knot_weights(user, level), self.log_price[user])
        )
        # Below the first knot the fee stops rising.
        level = np.maximum(level, self.expected_level[user, None] * math.exp(_KNOTS[0]))
        unit_fee = np.minimum.accumulate(np.minimum(price, 1) / level, axis=1)
        return Tariffs(user, direction, blame[user, direction, None] * unit_fee)

    def knot_weights(self, user: Integers, level: Floats) -> Floats:
        """Return the weights that interpolate between the knots, for levels of shape (row, any)."""
        place = np.clip(np.log(level / self.expected_level[user, None]), _KNOTS[0], _KNOTS[-1])
        return np.maximum(1 - np.abs(place[..., None] - _KNOTS) / (_KNOTS[1] - _KNOTS[0]), 0)


def search_bids(grid: Grid, perimeter: Perimeter) -> tuple[Bids, float]:
    """Return good bids, starting from the perimeter bound's, and an estimate of their bound."""
    planes, stride = _sampled(grid)
    bids = _first_bids(planes, perimeter, stride)
    efficiency, history = perimeter.efficiency, []
    start_cost = np.zeros(len(planes.corner_bins(0)))
    turnover = np.zeros_like(bids.log_price)
    rounds = _ROUNDS_IF_SHORT if perimeter.elasticity > 0 else _ROUNDS
    for done in range(rounds):
        history.append((bids.log_price, bids.blame, efficiency))
        tariffs = bids.tariffs(planes)
        market = market_of(planes, tariffs)
        lattice = Lattice(market.toll / planes.grid.step)
        end_cost, ways = lap(lattice, market.stops, efficiency, start_cost)
        start_cost, loop = end_cost - end_cost.min(), _loop(planes, ways, int(end_cost.argmin()))
        reached = planes.bins_of(loop).max(axis=0)

        demand = _demand(planes, bids, tariffs, reached)
        supply, toll = _supply(planes, bids, tariffs, market, loop)
        affordable = (grid.slots + market.refund - toll) / demand.sum()
        demand *= efficiency
        efficiency = math.sqrt(efficiency * max(affordable, efficiency / 2))

        pace = 1 / (1 + done / (_HALVING_SHARE * rounds))
        turnover += (demand + supply - turnover) * max(1 / (done + 1), _TURNOVER_STEP)
        excess = (demand - supply) / (turnover + 0.1 * turnover.sum(axis=1, keepdims=True) + 1e-12)
        bids = bids._replace(
            log_price=_admissible(bids.log_price + pace * _BID_STEP * excess.clip(-2, 2)),
            blame=bids.blame + pace * _BLAME_STEP * (_culprits(planes, reached) - bids.blame),
        )
    # The bids swing about the best ones, so their mean is better than the last.
    log_prices, blames, estimates = zip(*history[rounds * 3 // 5 :], strict=True)
    log_price, blame = np.log(np.exp(log_prices).mean(axis=0)), np.mean(blames, axis=0)
    return bids._replace(log_price=log_price, blame=blame), float(np.mean(estimates))


def _sampled(grid: Grid) -> tuple[HalfPlanes, int]:
    """Return the half-planes of every so many cells, and how many that is."""
    size = np.array(grid.ceiling.shape[1:])
    stride = math.ceil(
        max(math.sqrt(size.prod() / _SAMPLED_CELLS), size.max() / _MOST_SAMPLES_A_SIDE)
    )
    east, north = np.minimum(stride // 2, size - 1)
    ceiling = grid.ceiling[:, east::stride, north::stride]
    sample = grid._replace(ceiling=ceiling, step=grid.step / stride, ends=grid.ends / stride)
    return HalfPlanes(sample, cell_width=0), stride


def _first_bids(planes: HalfPlanes, perimeter: Perimeter, stride: int) -> Bids:
    """Return the perimeter bound's one price for all slots, lowered where a user gets little."""
    log_price = np.minimum(_KNOTS + math.log(2), 0) - math.log1p(perimeter.elasticity)
    unassigned = np.maximum(1 - perimeter.blame.sum(axis=1, keepdims=True), 0)
    culprits = _culprits(planes, planes.bin_of(perimeter.reach / stride))
    blame = perimeter.blame + unassigned * culprits
    return Bids(perimeter.level, np.tile(log_price, (len(blame), 1)), blame)


def _culprits(planes: HalfPlanes, reached: Integers) -> Floats:
    """Mark the direction that holds each user back most, or else is the closest to doing so."""
    level = planes.level[:, np.arange(len(DIRECTIONS)), reached]
    to_spare = planes.edges[reached] - planes.edges[planes.level.argmax(axis=-1)]
    marks: Floats = np.eye(len(DIRECTIONS))[(np.log(level) + 1e-3 * to_spare).argmin(axis=1)]
    return marks


def _loop(planes: HalfPlanes, ways: list[Integers], corner: int) -> Floats:
    """Return the corners of a lap, traced backwards twice so that it nearly closes."""
    trace = [corner]
    for _ in range(2):
        trace = trace[-1:]
        for before in reversed(ways):
            while before[trace[-1]] >= 0:
                trace.append(before[trace[-1]])
    return np.column_stack(np.divmod(trace, planes.grid.ceiling.shape[2] + 1)).astype(float)


def _demand(planes: HalfPlanes, bids: Bids, tariffs: Tariffs, reached: Integers) -> Floats:
    """Return what each user pays for its data at efficiency 1, shape (user, knot)."""
    needed_slots = planes.grid.slots * planes.grid.time_share[tariffs.user, None]
    return _by_knot(planes, bids, tariffs, reached[tariffs.direction, None], needed_slots)


def _supply(
    planes: HalfPlanes, bids: Bids, tariffs: Tariffs, market: Market, loop: Floats
) -> tuple[Floats, float]:
    """Return the worth of the slots that users win, shape (user, knot), and the loop's toll."""
    grid = planes.grid
    slots, cell = (
        lattice_length(np.diff(loop, axis=0)) / grid.step,
        grid.cell_of(loop[1:] / 2 + loop[:-1] / 2),
    )
    flat = np.ravel_multi_index(cell, market.toll.shape)
    claim = (market.bid[:, flat] / market.bid[:, flat].max(axis=0, initial=1e-9)) ** _SHARPNESS
    data = slots * planes.cell_level[:, flat] * claim / (claim.sum(axis=0) + 1e-12)
    bins = planes.bins_of(grid.middles[cell]).T[tariffs.direction]
    return _by_knot(planes, bids, tariffs, bins, data[tariffs.user]), float(
        slots @ market.toll[cell]
    )


def _by_knot(
    planes: HalfPlanes, bids: Bids, tariffs: Tariffs, bins: Integers, data: Floats
) -> Floats:
    """Sum the fees for amounts of data in some bins of each row, shape (user, knot)."""
    level = np.take_along_axis(planes.level[tariffs.user, tariffs.direction], bins, axis=1)
    fees = data * np.take_along_axis(tariffs.unit_fee, bins, axis=1)
    by_row = np.einsum("rb,rbn->rn", fees, bids.knot_weights(tariffs.user, level))
    total = np.zeros_like(bids.log_price)
    np.add.at(total, tariffs.user, by_row)
    return total


def _admissible(log_price: Floats) -> Floats:
    """Cap the bids at 1, and raise those that would make a fee rise with the level."""
    log_fee = np.minimum(log_price, 0) - _KNOTS
    return np.maximum.accumulate(log_fee[:, ::-1], axis=1)[:, ::-1] + _KNOTS
