"""Each bound of (P2.3), read off the constraints that the solver gets.

A bound must equal the formula in the paper, touch its function at the iterate, and stay on the safe
side of it elsewhere.
"""

import cvxpy as cp
import numpy as np
import pytest

from covertuav.model.channel import air_gain, ground_gain, squared_range
from covertuav.model.covert import uplink_rate
from covertuav.model.detection import minimum_detection_error
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.checks import distances
from covertuav.schemes.psca.iterate import Iterate, first_iterate
from covertuav.schemes.psca.subproblem import Subproblem
from covertuav.schemes.psca.surrogates import binary_gap_growth
from covertuav.schemes.scheduling import plan_for_path
from covertuav.schemes.shaf import shaf_path
from tests.scenarios import random_scenario, scenario_of

SOLVER_ERROR = 1e-6


@pytest.fixture(params=range(4))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def scenario(rng):
    return random_scenario(rng.integers(1000), most_users=5, most_slots=16)


@pytest.fixture
def iterate(scenario, rng):
    slots, users = scenario.n_slots, scenario.n_users
    return Iterate(
        share=rng.dirichlet(np.ones(users), slots),
        position=rng.uniform(-300, 300, (slots, 2)),
        an_power=10 ** rng.uniform(-2, 0.5, slots),
    )


@pytest.fixture(params=[0, 0.05, 1], ids=["at the iterate", "near", "far"])
def other(request, iterate, rng):
    reach = request.param
    elsewhere = rng.dirichlet(np.ones(iterate.share.shape[1]), len(iterate.share))
    return Iterate(
        share=iterate.share + reach * (elsewhere - iterate.share),
        position=iterate.position + reach * rng.uniform(-200, 200, iterate.position.shape),
        an_power=iterate.an_power * 4 ** (reach * rng.uniform(-1, 1, iterate.an_power.shape)),
    )


def subproblem(scenario, iterate):
    return Subproblem(scenario, rate_maps(scenario), iterate, rate_unit=1)


def rates(scenario, iterate):
    return uplink_rate(scenario, iterate.position, iterate.an_power[:, None])


def detection_errors(scenario, iterate):
    """Return ξ* against each sender's strongest warden."""
    cover_w = iterate.an_power[:, None] * air_gain(scenario, iterate.position)
    heard_w = scenario.user_power_w * ground_gain(scenario)
    return minimum_detection_error(cover_w[:, None], heard_w).min(axis=2)


def printed_product_bound(x0, y0, x, y):
    return (2 * (x0 + y0) * (x - x0 + y - y0) + (x0 + y0) ** 2 - (x - y) ** 2) / 4


def largest(variable, constraints):
    cp.Problem(cp.Maximize(cp.sum(variable)), constraints).solve(solver="CLARABEL")
    return variable.value


def flying_as(problem, other):
    iterate, altitude_m = problem.iterate, problem.scenario.altitude_m
    return [
        problem.d_position == (other.position - iterate.position) / altitude_m,
        problem.power_growth[:, 0] == other.an_power / iterate.an_power - 1,
    ]


def assert_bounds_below(bound, printed, true, *, tight):
    assert bound == pytest.approx(printed, rel=SOLVER_ERROR, abs=SOLVER_ERROR)
    assert np.all(bound <= true + SOLVER_ERROR)
    assert np.allclose(bound, true, rtol=0, atol=SOLVER_ERROR) == tight


def stays(iterate, other):
    return np.array_equal(iterate.position, other.position)


def test_lemma_2_bounds_the_rate(scenario, iterate, other):
    problem = subproblem(scenario, iterate)
    change = largest(problem.d_rate, problem.rate_bounds() + flying_as(problem, other))

    signal = scenario.beta0 * scenario.user_power_w
    range0, range1 = (squared_range(scenario, at.position) for at in (iterate, other))
    noise0, noise1 = (
        scenario.noise_w - scenario.leakage * np.log(scenario.outage) * at.an_power[:, None]
        for at in (iterate, other)
    )
    loss = signal * (range1 / range0 + noise1 / noise0 - 2) / (range0 * noise0 + signal)
    printed = np.log2(1 + signal / (range0 * noise0)) - loss / np.log(2)

    bound = rates(scenario, iterate) + problem.best_rate * change
    assert_bounds_below(bound, printed, rates(scenario, other), tight=stays(iterate, other))


def test_lemma_3_bounds_the_detection_error(scenario, iterate, other):
    problem = subproblem(scenario, iterate)
    problem.watched[:] = True
    change = largest(problem.d_covertness, problem.detection_bounds() + flying_as(problem, other))

    # The table of wardens leaves out those that are the strongest nowhere.
    table, wardens = rate_maps(scenario).wardens, np.zeros((scenario.n_users,) * 2, dtype=bool)
    wardens[table.user, distances(table.position, scenario.users).argmin(axis=1)] = True
    heard_w = scenario.user_power_w * np.where(wardens, ground_gain(scenario), np.nan)
    u0, u1 = (
        heard_w / (at.an_power[:, None] * air_gain(scenario, at.position))[:, None]
        for at in (iterate, other)
    )
    tail = np.exp(-1 / u0)
    printed = 1 - np.nanmax((u1 - u0) * (1 - tail - tail / u0) + u0 * (1 - tail), axis=2)

    bound = detection_errors(scenario, iterate) + scenario.epsilon * change
    true = detection_errors(scenario, other)
    assert_bounds_below(bound, printed, true, tight=stays(iterate, other))


def test_the_first_bilinear_form_bounds_each_mean_rate(scenario, iterate, other):
    problem = subproblem(scenario, iterate)
    rate0, rate1 = rates(scenario, iterate), rates(scenario, other)
    unit = rate0.max(axis=0)
    problem.d_share.value = other.share - iterate.share
    problem.d_rate.value = (rate1 - rate0) / unit
    problem.min_rate.value = 0
    (fair,) = problem.mean_rates()

    printed = printed_product_bound(iterate.share, rate0 / unit, other.share, rate1 / unit).mean(
        axis=0
    )
    true = (other.share * rate1 / unit).mean(axis=0)
    assert_bounds_below(-fair.expr.value, printed, true, tight=stays(iterate, other))


def test_the_second_bilinear_form_bounds_each_slots_covertness(scenario, iterate, other):
    problem = subproblem(scenario, iterate)
    error0, error1 = detection_errors(scenario, iterate), detection_errors(scenario, other)
    problem.d_share.value = other.share - iterate.share
    problem.d_covertness.value = (error1 - error0) / scenario.epsilon
    (cone,) = problem.covertness()
    radius, vector = (side.value for side in cone.args)
    room = scenario.epsilon * (radius**2 - np.sum(vector**2, axis=1)) / 4

    epsilon = scenario.epsilon
    bounds = printed_product_bound(iterate.share, error0 / epsilon, other.share, error1 / epsilon)
    printed = epsilon * bounds.sum(axis=1)
    true = (other.share * error1).sum(axis=1)
    assert_bounds_below(1 - scenario.epsilon + room, printed, true, tight=stays(iterate, other))


def test_the_penalty_bounds_the_binary_gap(iterate, other):
    x0, x = iterate.share, other.share
    slack = iterate.binary_gap + binary_gap_growth(x0, cp.Constant(x - x0)).value
    printed = np.sum(x + x0**2 - 2 * x0 * x)
    assert_bounds_below(-slack, -printed, -other.binary_gap, tight=stays(iterate, other))


@pytest.fixture(params=["uniform", "lp"])
def first(request):
    scenario = scenario_of(slot_s=15, max_an_power_dbm=22)
    plan = plan_for_path(scenario, shaf_path(scenario))
    return subproblem(scenario, first_iterate(scenario, plan, request.param))


def test_a_solution_improves_on_its_point_and_meets_the_relaxed_problem(first):
    scenario, before = first.scenario, first.iterate
    after = first.solve(1e-4, "CLARABEL")
    reached, started = (
        (at.share * rates(scenario, at)).mean(axis=0).min() for at in (after, before)
    )
    exposed = (after.share * (1 - detection_errors(scenario, after))).sum(axis=1)
    step_m = np.linalg.norm(np.diff(after.position, axis=0), axis=1)

    assert started < after.min_rate <= reached + SOLVER_ERROR
    assert exposed.max() <= scenario.epsilon + SOLVER_ERROR
    assert after.share.sum(axis=1).max() <= 1 + SOLVER_ERROR
    assert after.an_power.max() <= scenario.max_an_power_w
    assert step_m.max() <= scenario.max_step_m + 1e-3
    assert after.position[0] == pytest.approx(after.position[-1], abs=1e-3)


@pytest.mark.parametrize("keys", [{}, {"wardens": [[260, 110]], "warden_uncertainty_m": 15}])
def test_adding_rows_as_they_break_solves_the_whole_problem(keys):
    scenario = scenario_of(slot_s=15, **keys)
    plan = plan_for_path(scenario, shaf_path(scenario))
    iterate = first_iterate(scenario, plan, "uniform")
    whole, lazy = subproblem(scenario, iterate), subproblem(scenario, iterate)
    whole.watched[:] = True
    # Each user keeps one row, so most of those that matter are missing at first.
    lazy.watched[:] = False
    lazy.watched[:, rate_maps(scenario).wardens.first_row[:-1]] = True
    rows_at_first = lazy.watched.sum()

    expected = whole.solve(1e-4, "CLARABEL").min_rate
    assert lazy.solve(1e-4, "CLARABEL").min_rate == pytest.approx(expected, rel=1e-5)
    assert rows_at_first < lazy.watched.sum() < whole.watched.sum()
