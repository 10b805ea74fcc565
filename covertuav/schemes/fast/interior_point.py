"""A primal-dual interior-point method for max-min problems. It knows nothing of UAVs.

    maximise η  subject to  f_k(x) − η = t_k,  c_i(x) = s_i,  aᵀx fixed,  t ≥ 0,  s ≥ 0

The slacks t and s have the multipliers λ, called prices, and z. The start may break c ≥ 0. With the
barrier parameter μ, and Δs, Δt and Δz eliminated, Newton's equations are the KKT system

    ⎡ B + Jᵀ(Z/S)J   −Gᵀ   a   0 ⎤ ⎡ Δx ⎤   ⎡ Jᵀ(μ − z(c − s))/s ⎤
    ⎢ −G            −T/Λ   0   1 ⎥ ⎢ λ⁺ ⎥ = ⎢ f − t − μ/λ        ⎥
    ⎢ aᵀ              0    0   0 ⎥ ⎢ ν⁺ ⎥   ⎢ 0                  ⎥
    ⎣ 0               1ᵀ   0   0 ⎦ ⎣ η⁺ ⎦   ⎣ 1                  ⎦

G and J are the Jacobians of f and c, B stands for −∇²(λᵀf + zᵀc), and ⁺ marks a new value.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from covertuav.schemes.fast.skyline import (
    Skyline,
    add,
    add_outer_product,
    connect,
    solve_in_place,
    zero_skyline,
)
from covertuav.schemes.fast.sparse import SparseRows, filled, row_times
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, subroutine

_Programme = TypeVar("_Programme")

_MOST_ITERATIONS = 50
#: Until the step lengths add up to this, the multipliers are too rough to bound the optimum.
_SETTLING_STEPS = 2.0
#: The Lagrangian bounds the optimum only at a stationary point. This share of the duality gap and
#: the residual is added as a margin, since the iterate is not exactly stationary.
_DOUBT = 0.35
#: A step goes at most this share of the way to where a slack or a multiplier would vanish.
_FRACTION_TO_BOUNDARY = 0.95
#: The centring parameter σ after a full step. A step aims at σ times the duality gap.
_LEAST_CENTRING = 0.1
#: No step aims at a duality gap below this share of the tolerance, which would only cost accuracy.
_LEAST_TARGET = 0.3
#: The share of the first prices that is spread evenly, so that none starts at 0.
_EVEN_PRICE = 0.1


class Linearisation(NamedTuple):
    """The problem to second order about the current x.

    Attributes:
        total: f_k.
        gradient: The gradients of the terms that add up to the f_k. Their sums by `owner` are G.
        owner: The k of each term that has a gradient.
        constraint: c_i.
        jacobian: J.
        least_slack: The least s_i to start from, which tells the scale of the constraint.
        curvature: B is the sum of curvature·vvᵀ over the rows v of `direction`.
        direction: Each v has one entry, or its entries are in the columns of one row of J.
        fixed_sum: The columns in which a is 1.
        price_column: The places of the λ_k among the KKT system's unknowns. ν and η come last.
        size: The number of those unknowns.
    """

    total: Floats
    gradient: SparseRows
    owner: Integers
    constraint: Floats
    jacobian: SparseRows
    least_slack: Floats
    curvature: Floats
    direction: SparseRows
    fixed_sum: Integers
    price_column: Integers
    size: int


class Goal(NamedTuple):
    """Where the method starts and stops.

    Attributes:
        first_duality_gap: The duality gap to start from.
        tolerance: The error allowed in η, as a share of η.
        to_beat: The method gives up once the multipliers show that η cannot reach this.
        strict: Whether c ≥ 0 must hold exactly, and not only within the tolerance.
    """

    first_duality_gap: float
    tolerance: float
    to_beat: float
    strict: bool


class Iterate(NamedTuple):
    """The slacks (s, t) and their multipliers (z, λ), or a change in them."""

    slack: Floats
    multiplier: Floats


@subroutine
def maximise_least(
    programme: _Programme,
    linearise: Callable[[_Programme, Floats, Linearisation], None],
    move: Callable[[_Programme, Floats, float], None],
    local: Linearisation,
    price: Floats,
    goal: Goal,
) -> tuple[bool, Floats]:
    """Run the method, and return whether it converged, and the multipliers (z, λ).

    Args:
        programme: Holds x, and whatever else the two functions need.
        linearise: Fills in `local` at x, for the given multipliers.
        move: Adds a multiple of the KKT system's solution to x.
        local: Room for the linearisation. It is left with the last one.
        price: A guess at λ.
        goal: Where to start and stop.
    """
    pairs = len(local.constraint) + len(price)
    iterate = Iterate(np.empty(pairs), np.zeros(pairs))
    change, step = Iterate(np.empty(pairs), np.empty(pairs)), np.empty(local.size)
    linearise(programme, iterate.multiplier, local)
    kkt = zero_skyline(_skyline_of(local))
    target, least, centring, stepped = goal.first_duality_gap, 0.0, 1.0, 0.0
    _centre(local, price, target / pairs, iterate)
    for iteration in range(_MOST_ITERATIONS):
        linearise(programme, iterate.multiplier, local)
        duality_gap, residual, lagrangian, feasible = _progress(local, iterate)
        before, least = least, min(local.total)
        allowed = goal.tolerance * least
        optimal = duality_gap + residual + abs(lagrangian - least) < 2 * allowed
        if optimal and abs(least - before) < allowed and (feasible or not goal.strict):
            return True, iterate.multiplier
        ceiling = lagrangian + _DOUBT * (duality_gap + residual)
        if stepped > _SETTLING_STEPS and ceiling < goal.to_beat:
            break
        if iteration:
            target = max(
                centring * duality_gap, _LEAST_CENTRING * residual, _LEAST_TARGET * allowed
            )
        _assemble(local, iterate, target / pairs, kkt, step)
        solve_in_place(kkt, step)
        if not np.isfinite(sum(step)):
            break
        primal_length, dual_length = _advance(local, step, target / pairs, iterate, change)
        move(programme, step, primal_length)
        length = min(primal_length, dual_length)
        centring, stepped = max(_LEAST_CENTRING, (1 - length) ** 2), stepped + length
    return False, iterate.multiplier


@subroutine
def _skyline_of(local: Linearisation) -> Integers:
    """Return the first column of each row of the KKT system."""
    first = np.arange(local.size)
    for row, width in enumerate(local.jacobian.width):
        for one in range(width):
            for other in range(one):
                connect(first, local.jacobian.column[row, one], local.jacobian.column[row, other])
    for term, width in enumerate(local.gradient.width):
        for at in range(width):
            connect(first, local.price_column[local.owner[term]], local.gradient.column[term, at])
    for column in local.fixed_sum:
        connect(first, local.size - 2, column)
    for column in local.price_column:
        connect(first, local.size - 1, column)
    return first


@inner_loop
def _centre(local: Linearisation, price: Floats, barrier: float, iterate: Iterate) -> None:
    """Start with positive slacks, and with every slack times its multiplier equal to μ."""
    slack, multiplier = iterate
    for row, value in enumerate(local.constraint):
        slack[row] = max(value, local.least_slack[row])
        multiplier[row] = barrier / slack[row]
    for k, row in enumerate(range(len(local.constraint), len(slack))):
        multiplier[row] = (1 - _EVEN_PRICE) * price[k] + _EVEN_PRICE / len(price)
        slack[row] = barrier / multiplier[row]


@inner_loop
def _progress(local: Linearisation, iterate: Iterate) -> tuple[float, float, float, bool]:
    """Return the duality gap, the residual zᵀ|c − s|, the Lagrangian, and whether c ≥ 0."""
    slack, multiplier = iterate
    duality_gap = residual = lagrangian = 0.0
    feasible = True
    for row, value in enumerate(local.constraint):
        duality_gap += multiplier[row] * slack[row]
        residual += multiplier[row] * abs(value - slack[row])
        lagrangian += multiplier[row] * value
        feasible &= value >= 0
    for k, row in enumerate(range(len(local.constraint), len(slack))):
        duality_gap += multiplier[row] * slack[row]
        lagrangian += multiplier[row] * local.total[k]
    return duality_gap, residual, lagrangian, feasible


@inner_loop
def _assemble(
    local: Linearisation, iterate: Iterate, barrier: float, kkt: Skyline, right: Floats
) -> None:
    """Write the KKT system's matrix and right-hand side."""
    slack, multiplier = iterate
    jacobian, gradient, nu, eta = local.jacobian, local.gradient, local.size - 2, local.size - 1
    for vector in (kkt.entries, right):
        for at in range(len(vector)):
            vector[at] = 0.0
    for row, curvature in enumerate(local.curvature):
        add_outer_product(kkt, local.direction, row, curvature)
    for row, value in enumerate(local.constraint):
        scaling = multiplier[row] / slack[row]
        add_outer_product(kkt, jacobian, row, scaling)
        weight = barrier / slack[row] - scaling * (value - slack[row])
        for at in filled(jacobian, row):
            right[jacobian.column[row, at]] += weight * jacobian.entry[row, at]
    for term, k in enumerate(local.owner):
        for at in filled(gradient, term):
            add(kkt, local.price_column[k], gradient.column[term, at], -gradient.entry[term, at])
    for k, column in enumerate(local.price_column):
        row = len(local.constraint) + k
        add(kkt, column, column, -slack[row] / multiplier[row])
        add(kkt, eta, column, 1.0)
        right[column] = local.total[k] - slack[row] - barrier / multiplier[row]
    for column in local.fixed_sum:
        add(kkt, nu, column, 1.0)
    if not len(local.fixed_sum):
        add(kkt, nu, nu, 1.0)
    right[eta] = 1


@inner_loop
def _advance(
    local: Linearisation, step: Floats, barrier: float, iterate: Iterate, change: Iterate
) -> tuple[float, float]:
    """Step as far as keeps slacks and multipliers positive, and return both step lengths."""
    (slack, multiplier), (d_slack, d_multiplier) = iterate, change
    for row, value in enumerate(local.constraint):
        d_slack[row] = value - slack[row] + row_times(local.jacobian, row, step)
    for k, column in enumerate(local.price_column):
        row = len(local.constraint) + k
        d_slack[row] = (barrier - slack[row] * step[column]) / multiplier[row]
    slack_fall = multiplier_fall = _FRACTION_TO_BOUNDARY
    for row in range(len(slack)):
        d_multiplier[row] = (barrier - multiplier[row] * d_slack[row]) / slack[row]
        d_multiplier[row] -= multiplier[row]
        slack_fall = max(slack_fall, -d_slack[row] / slack[row])
        multiplier_fall = max(multiplier_fall, -d_multiplier[row] / multiplier[row])
    primal_length = _FRACTION_TO_BOUNDARY / slack_fall
    dual_length = _FRACTION_TO_BOUNDARY / multiplier_fall
    for row in range(len(slack)):
        slack[row] += primal_length * d_slack[row]
        multiplier[row] += dual_length * d_multiplier[row]
    return primal_length, dual_length
