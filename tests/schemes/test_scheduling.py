import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from covertuav.model import rate_map
from covertuav.problem.plan import SILENT
from covertuav.schemes.scheduling import max_min_schedule, relaxed_schedule, solution_for_path
from covertuav.schemes.shaf import shaf_path
from tests.scenarios import EXPECTED, reference_case, scenario_of


def totals(rates, schedule):
    return np.sum(rates, axis=0, where=schedule[:, None] == np.arange(rates.shape[1]))


def best_min_total(rates, whole=True):
    """Solve the scheduling problem, or its relaxation, with HiGHS."""
    slots, users = rates.shape
    one_user = np.column_stack([np.kron(np.eye(slots), np.ones(users)), np.zeros(slots)])
    enough = np.column_stack([*map(np.diag, rates), -np.ones(users)])
    binary = np.append(np.ones(rates.size), 0)
    return -milp(
        binary - 1,
        constraints=[LinearConstraint(one_user, ub=1), LinearConstraint(enough, lb=0)],
        integrality=binary * whole,
        bounds=Bounds(0, np.where(binary, 1, np.inf)),
    ).fun


def test_is_near_the_exact_optimum_on_small_instances():
    ratios = []
    for seed in range(20):
        rates = np.random.default_rng(seed).uniform(0.2, 2, (12, 3))
        ratios.append(totals(rates, max_min_schedule(rates)[0]).min() / best_min_total(rates))
    assert min(ratios) > 0.9
    assert np.mean(ratios) > 0.99


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]["bm_relaxed"]])
def test_relaxation_has_the_reference_value_and_no_duality_gap(name):
    scenario = reference_case(name)
    rates = rate_map(scenario, shaf_path(scenario))
    share, price, _ = relaxed_schedule(rates)
    expected = pytest.approx(EXPECTED[name]["bm_relaxed"], rel=3e-4)
    assert share.sum(axis=1) == pytest.approx(1)
    assert (share * rates).mean(axis=0).min() == expected
    assert (rates * price).max(axis=1).mean() == expected


@pytest.mark.parametrize("seed", range(10))
def test_relaxation_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(20, 60), rng.integers(1, 9)
    rates = rng.uniform(0.05, 1, shape) * 10 ** rng.uniform(-0.5, 0.5, shape[1])
    rates[1:] *= rng.random(shape)[1:] < 0.6
    share, _, converged = relaxed_schedule(rates)
    assert converged
    assert share.sum(axis=1) == pytest.approx(1)
    least = (share * rates).sum(axis=0).min()
    assert least == pytest.approx(best_min_total(rates, whole=False), rel=3e-4)


def test_says_when_the_relaxation_is_not_solved(monkeypatch):
    scenario = scenario_of()
    solved = solution_for_path(scenario, shaf_path(scenario))
    assert (solved.converged, solved.note) == (True, "")
    monkeypatch.setattr("covertuav.schemes.scheduling._MOST_NEWTON_STEPS", 2)
    unsolved = solution_for_path(scenario, shaf_path(scenario))
    assert not unsolved.converged
    assert unsolved.note == "the scheduling LP was not solved in 2 steps"


@pytest.mark.parametrize("seed", range(40))
def test_serves_as_many_users_as_a_matching_can(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(2, 12, 2)
    rates = 10 ** rng.uniform(-6, 1, shape) * (rng.random(shape) < 0.25)
    schedule = max_min_schedule(rates)[0]
    matched = maximum_bipartite_matching(csr_array(rates)) >= 0
    assert np.count_nonzero(totals(rates, schedule)) == matched.sum()
    assert np.array_equal(schedule == SILENT, ~rates.any(axis=1))


def test_is_fair_to_the_others_when_a_user_cannot_be_served():
    rates = np.tile([1.0, 0.0, 3.0], (8, 1))
    assert totals(rates, max_min_schedule(rates)[0]).tolist() == [6, 0, 6]


def test_all_slots_are_silent_when_nobody_can_be_served():
    assert max_min_schedule(np.zeros((3, 2)))[0].tolist() == [SILENT] * 3


def test_is_near_the_relaxation_with_many_users():
    users = 200.0 * np.indices((10, 5)).reshape(2, -1).T
    scenario = scenario_of(users, period_s=2000)
    rates = rate_map(scenario, shaf_path(scenario))
    bound = (rates * relaxed_schedule(rates)[1]).max(axis=1).sum()
    assert 0.97 * bound < totals(rates, max_min_schedule(rates)[0]).min() <= bound
