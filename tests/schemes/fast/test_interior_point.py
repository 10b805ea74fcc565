"""The method on a problem without a UAV: the least of some linear functions, on the unit ball."""

import numpy as np
import pytest
from scipy.optimize import minimize

from covertuav.schemes.fast.interior_point import Goal, Linearisation, maximise_least
from covertuav.schemes.fast.sparse import empty_rows, set_row

SLOPES = np.array([[1.0, 0.2, -0.3], [-0.4, 1.0, 0.1], [0.5, 0.6, 0.2], [0.3, 0.3, 2.0]])


def linearise(x, multiplier, local):
    local.total[:] = 1 + SLOPES @ x
    for k, slopes in enumerate(SLOPES):
        set_row(local.gradient, k, *enumerate(slopes))
    local.constraint[0], local.least_slack[0] = 1 - x @ x, 0.1
    set_row(local.jacobian, 0, *enumerate(-2 * x))
    for axis in range(3):
        local.curvature[axis] = 2 * multiplier[0]
        set_row(local.direction, axis, (axis, 1.0))


def move(x, step, share):
    x += share * step[:3]


def solve(x, fixed_sum=(), to_beat=0.0):
    local = Linearisation(
        total=np.empty(4),
        gradient=empty_rows(4),
        owner=np.arange(4),
        constraint=np.empty(1),
        jacobian=empty_rows(1),
        least_slack=np.empty(1),
        curvature=np.empty(3),
        direction=empty_rows(3),
        fixed_sum=np.array(fixed_sum, int),
        price_column=np.arange(3, 7),
        size=9,
    )
    goal = Goal(first_duality_gap=1.0, tolerance=1e-7, to_beat=to_beat, strict=True)
    converged, multiplier = maximise_least(x, linearise, move, local, np.full(4, 0.25), goal)
    return converged, local.total.min(), multiplier[1:]


@pytest.mark.parametrize("start", [[0, 0, 0], [2, -1.5, 1]], ids=["inside", "outside"])
@pytest.mark.parametrize("fixed_sum", [[], [0, 1]], ids=["free", "fixed sum"])
def test_finds_the_optimum_that_scipy_finds(start, fixed_sum):
    constraints = [
        {"type": "ineq", "fun": lambda v: 1 + SLOPES @ v[:3] - v[3]},
        {"type": "ineq", "fun": lambda v: 1 - v[:3] @ v[:3]},
    ]
    if fixed_sum:
        constraints.append({"type": "eq", "fun": lambda v: v[0] + v[1] - start[0] - start[1]})
    expected = minimize(lambda v: -v[3], np.zeros(4), constraints=constraints, tol=1e-12)
    x = np.array(start, float)
    converged, least, price = solve(x, fixed_sum)
    assert converged
    assert least == pytest.approx(-expected.fun, rel=1e-6)
    assert x @ x <= 1
    assert price.sum() == pytest.approx(1)
    assert price @ (1 + SLOPES @ x) == pytest.approx(least, rel=1e-6)


def test_gives_up_only_on_a_value_that_is_out_of_reach():
    best = solve(np.zeros(3))[1]
    assert solve(np.zeros(3), to_beat=0.999 * best)[0]
    assert not solve(np.zeros(3), to_beat=1.01 * best)[0]
