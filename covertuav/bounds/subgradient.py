"""A projected subgradient method for the price bound's multipliers.

Each iteration finds the cheapest loop on a sample of the tiles. The subgradient is the data that a
user needs, less the data that it gets on that loop. So the multiplier of a user who gets too little
rises. A poor result only makes the bound loose, never wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from covertuav.bounds.ceilings import Grid
from covertuav.bounds.half_planes import DIRECTIONS, HalfPlanes
from covertuav.bounds.lattice import Lattice, lattice_length
from covertuav.bounds.multiplier_curves import KNOTS, MultiplierCurves, projected
from covertuav.bounds.perimeter import Perimeter
from covertuav.bounds.prices import Lagrangian, Multipliers, forward_pass, lagrangian
from covertuav.support.arrays import Floats, Integers

_SAMPLED_TILES = 2000
_MOST_SAMPLES_A_SIDE = 100
# The method takes longer to settle where the path's length is what limits the rate.
_ITERATIONS, _ITERATIONS_IF_SHORT = 60, 90
# The first step sizes, for log g and for β. They have halved after this share of the iterations.
_WORTH_STEP, _WEIGHT_STEP, _HALVING_SHARE = 0.3, 0.25, 0.375
# The subgradient is scaled by a running mean of its two terms, in which the newest has this weight.
_SCALE_SMOOTHING = 0.15
# Users share a slot in proportion to this power of their weighted levels, which smooths near ties.
_SHARPNESS = 12
# With this cost a loop takes the shortest way through free tiles, where a detour would get data.
_TIE_BREAK = 1e-6


class _Loop(NamedTuple):
    """The cheapest loop for some multipliers. Data is weighted by them, and is by (user, knot).

    Attributes:
        reach: The bin of its reach in each direction.
        needed: The data that the users need at efficiency 1.
        received: The data that they get on the loop.
        efficiency: The y at which the loop's running cost and penalties just use up the N slots.
        end_cost: The start costs ψ for the next iteration.
    """

    reach: Integers
    needed: Floats
    received: Floats
    efficiency: float
    end_cost: Floats


def search_multipliers(
    grid: Grid, perimeter: Perimeter, density: int = 1
) -> tuple[MultiplierCurves, float]:
    """Return good multipliers, starting from the perimeter bound's, and a guess at their bound.

    `density` multiplies the number of tiles in the sample.
    """
    planes, stride = _sampled(grid, density * _SAMPLED_TILES)
    curves, efficiency = _first_curves(planes, perimeter, stride), perimeter.efficiency
    start_cost = np.zeros(len(planes.corner_bins(0)))
    scale = np.zeros_like(curves.log_worth)
    iterations = _ITERATIONS_IF_SHORT if perimeter.elasticity > 0 else _ITERATIONS
    iterates = []
    for done in range(iterations):
        iterates.append((curves, efficiency))
        loop = _cheapest_loop(planes, curves, efficiency, start_cost)
        needed = loop.needed * efficiency
        scale += (needed + loop.received - scale) * max(1 / (done + 1), _SCALE_SMOOTHING)
        subgradient = _scaled(needed - loop.received, scale)
        step_size = 1 / (1 + done / (_HALVING_SHARE * iterations))
        curves = _stepped(curves, subgradient, _limiting_directions(planes, loop.reach), step_size)
        # Move the guess at y halfway, in logarithms, towards the loop's.
        efficiency = math.sqrt(efficiency * max(loop.efficiency, efficiency / 2))
        start_cost = loop.end_cost
    # The iterates swing about the optimum, so the mean of the later ones is better than the last.
    return _mean(iterates[iterations * 4 // 5 :])


def _sampled(grid: Grid, tiles: int) -> tuple[HalfPlanes, int]:
    """Return the half-planes of a coarser grid, and the stride with which it samples the tiles."""
    size = np.array(grid.ceiling.shape[1:])
    stride = math.ceil(max(math.sqrt(size.prod() / tiles), size.max() / _MOST_SAMPLES_A_SIDE))
    east, north = np.minimum(stride // 2, size - 1)
    ceiling = grid.ceiling[:, east::stride, north::stride]
    sample = grid._replace(ceiling=ceiling, step=grid.step / stride, ends=grid.ends / stride)
    return HalfPlanes(sample, tile_width=0), stride


def _first_curves(planes: HalfPlanes, perimeter: Perimeter, stride: int) -> MultiplierCurves:
    """Start with the same worth for every slot, but less where a user's level is low."""
    log_worth = np.minimum(KNOTS + math.log(2), 0) - math.log1p(perimeter.elasticity)
    unassigned = np.maximum(1 - perimeter.direction_weight.sum(axis=1, keepdims=True), 0)
    limiting = _limiting_directions(planes, planes.bin_of(perimeter.reach / stride))
    weight = perimeter.direction_weight + unassigned * limiting
    return MultiplierCurves(perimeter.level, np.tile(log_worth, (len(weight), 1)), weight)


def _cheapest_loop(
    planes: HalfPlanes, curves: MultiplierCurves, efficiency: float, start_cost: Floats
) -> _Loop:
    """Minimise the Lagrangian over the loops, and measure the rate constraints on the best."""
    grid, multipliers = planes.grid, curves.on_grid(planes)
    terms = lagrangian(planes, multipliers)
    lattice = Lattice((terms.running_cost + _TIE_BREAK) / grid.step)
    end_cost, predecessors = forward_pass(lattice, terms.penalties, efficiency, start_cost)
    corners = _traced_back(grid, predecessors, int(end_cost.argmin()))
    reach = planes.bins_of(corners).max(axis=0)

    # Each move along the loop takes some slots, which are spent in the tile at its middle.
    slots = lattice_length(np.diff(corners, axis=0)) / grid.step
    tile = grid.tile_of(corners[1:] / 2 + corners[:-1] / 2)
    data = _data_received(planes, terms, slots, tile)[multipliers.user]
    bins = planes.bins_of(grid.middles[tile]).T[multipliers.direction]
    received = _weighted_by_knot(planes, curves, multipliers, bins, data)

    hover_slots = grid.slots * grid.time_share[multipliers.user, None]  # m_k
    bins = reach[multipliers.direction, None]
    needed = _weighted_by_knot(planes, curves, multipliers, bins, hover_slots)
    spare_slots = grid.slots + terms.closing_cost - float(slots @ terms.running_cost[tile])
    return _Loop(reach, needed, received, spare_slots / needed.sum(), end_cost - end_cost.min())


def _traced_back(grid: Grid, predecessors: list[Integers], corner: int) -> Floats:
    """Return the corners on the way to one. Tracing it a second time makes it nearly close."""
    trace = [corner]
    for _ in range(2):
        trace = trace[-1:]
        for before in reversed(predecessors):
            while before[trace[-1]] >= 0:
                trace.append(before[trace[-1]])
    return np.column_stack(np.divmod(trace, grid.ceiling.shape[2] + 1)).astype(float)


def _data_received(
    planes: HalfPlanes, terms: Lagrangian, slots: Floats, tile: tuple[Integers, ...]
) -> Floats:
    """Return slots times level, shape (user, move). The highest weighted level takes the slots."""
    flat = np.ravel_multi_index(tile, terms.running_cost.shape)
    weighted_level = terms.weighted_level[:, flat]
    claim = (weighted_level / weighted_level.max(axis=0, initial=1e-9)) ** _SHARPNESS
    data: Floats = slots * planes.tile_level[:, flat] * claim / (claim.sum(axis=0) + 1e-12)
    return data


def _weighted_by_knot(
    planes: HalfPlanes,
    curves: MultiplierCurves,
    multipliers: Multipliers,
    bins: Integers,
    data: Floats,
) -> Floats:
    """Return the derivative of Σ data·Φ(bin) by log g, shape (user, knot).

    `bins` and `data` have a row for each row of the multipliers.
    """
    level = np.take_along_axis(planes.level[multipliers.user, multipliers.direction], bins, axis=1)
    weighted = data * np.take_along_axis(multipliers.value, bins, axis=1)
    by_row = np.einsum("rb,rbn->rn", weighted, curves.knot_weights(multipliers.user, level))
    total = np.zeros_like(curves.log_worth)
    np.add.at(total, multipliers.user, by_row)
    return total


def _scaled(subgradient: Floats, scale: Floats) -> Floats:
    """Bring each entry near 1. A share of the user's total damps the knots that are seldom used."""
    damped = scale + 0.1 * scale.sum(axis=1, keepdims=True) + 1e-12
    return np.clip(subgradient / damped, -2, 2)


def _limiting_directions(planes: HalfPlanes, reach: Integers) -> Floats:
    """Mark with 1 the direction whose reach limits each user's level most, or is closest to it."""
    level = planes.level[:, np.arange(len(DIRECTIONS)), reach]
    to_spare = planes.edges[reach] - planes.edges[planes.level.argmax(axis=-1)]
    marks: Floats = np.eye(len(DIRECTIONS))[(np.log(level) + 1e-3 * to_spare).argmin(axis=1)]
    return marks


def _stepped(
    curves: MultiplierCurves, subgradient: Floats, limiting: Floats, step_size: float
) -> MultiplierCurves:
    """Move log g along the subgradient, and β towards the limiting directions."""
    weight = curves.direction_weight
    return curves._replace(
        log_worth=projected(curves.log_worth + step_size * _WORTH_STEP * subgradient),
        direction_weight=weight + step_size * _WEIGHT_STEP * (limiting - weight),
    )


def _mean(iterates: list[tuple[MultiplierCurves, float]]) -> tuple[MultiplierCurves, float]:
    curves, efficiencies = zip(*iterates, strict=True)
    mean = curves[0]._replace(
        log_worth=np.log(np.exp([each.log_worth for each in curves]).mean(axis=0)),
        direction_weight=np.mean([each.direction_weight for each in curves], axis=0),
    )
    return mean, float(np.mean(efficiencies))
