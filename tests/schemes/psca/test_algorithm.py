import warnings
from dataclasses import replace
from itertools import count

import cvxpy as cp
import numpy as np
import pytest

from covertuav.config.psca import PscaSettings
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.covert import noise_demands
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.plan import SILENT
from covertuav.schemes.benchmark import solve_benchmark
from covertuav.schemes.centring import centred
from covertuav.schemes.psca import solve_psca
from covertuav.schemes.psca.algorithm import has_converged
from covertuav.schemes.psca.conic import check_solver
from covertuav.schemes.psca.iterate import Iterate, first_iterate
from covertuav.schemes.psca.subproblem import Subproblem
from covertuav.schemes.shaf import shaf_path
from covertuav.support.errors import InputError
from tests.scenarios import (
    EXPECTED,
    MISSION_RATES,
    mission_case,
    random_mission,
    random_scenario,
    reference_case,
    scenario_of,
)

pytestmark = pytest.mark.slow

SMALL = scenario_of(slot_s=20)


def two_pairs(**keys):
    """Users can hide only near their own pair, and nobody can halfway between the pairs."""
    users = [[0, 0], [100, 0], [900, 0], [1000, 30]]
    return scenario_of(users, slot_s=20, period_s=480, max_an_power_dbm=30, **keys)


def solved(scenario, **settings):
    """Return the solution and its rate, having checked the plan."""
    scenario = centred(scenario)
    solution = solve_psca(scenario, shaf_path(scenario), PscaSettings(**settings))
    evaluation = evaluate_plan(scenario, solution.plan)
    assert evaluation.violations == ()
    return solution, evaluation.min_rate


def benchmark_rate(scenario):
    scenario = centred(scenario)
    return evaluate_plan(scenario, solve_benchmark(scenario, shaf_path(scenario)).plan).min_rate


def fail_from_call(monkeypatch, first_failure):
    calls, real_solve = count(1), cp.Problem.solve

    def solve(problem, **options):
        if next(calls) >= first_failure:
            raise cp.SolverError
        return real_solve(problem, **options)

    monkeypatch.setattr(cp.Problem, "solve", solve)


@pytest.fixture(scope="module")
def small():
    return solved(SMALL)


def test_reaches_the_reference_rate():
    solution, rate = solved(reference_case("paper-T60"))
    assert solution.converged
    assert 0.995 * EXPECTED["paper-T60"]["psca"] <= rate <= EXPECTED["paper-T60"]["hover_bound"]


def test_strict_covertness_does_not_freeze_the_schedule():
    _, rate = solved(scenario_of(epsilon=0.01, slot_s=4), starts=["lp"])
    assert rate >= 0.998 * EXPECTED["paper-eps0.01"]["best_known"]


def test_the_penalty_does_not_outweigh_a_low_rate():
    scenario = scenario_of(rho_db=-20, slot_s=10)
    solution, _ = solved(scenario, starts=["uniform"])
    assert solution.converged
    assert solution.history[-1].min_rate > 1.2 * benchmark_rate(scenario)


def test_a_run_that_the_penalty_leaves_a_slot_short_goes_on_from_a_fresh_schedule():
    solution, rate = solved(random_scenario(102, most_users=6, most_slots=60), starts=["lp"])
    assert solution.converged
    assert solution.history[-1].min_rate == pytest.approx(rate, rel=1e-4)


def test_the_iterates_own_power_puts_the_strongest_warden_at_the_limit():
    scenario = scenario_of(slot_s=10)
    plan = solve_benchmark(scenario, shaf_path(scenario)).plan
    iterate, maps = first_iterate(scenario, plan, "uniform"), rate_maps(scenario)
    for penalty in 1e-4 * 2.0 ** np.arange(18):
        iterate = Subproblem(scenario, maps, iterate, 1.8).solve(penalty, "CLARABEL")
    needed_w = noise_demands(scenario, iterate.position, iterate.share.argmax(axis=1)).max(axis=1)
    assert iterate.an_power == pytest.approx(needed_w, rel=1e-3)


def test_a_common_factor_in_the_weights_changes_no_plan(small):
    _, rate = solved(scenario_of(slot_s=20, weights=[1e4] * 4))
    assert 1e4 * rate == pytest.approx(small[1], rel=1e-4)


@pytest.mark.parametrize("name", ["depot", "one-user", "outside-warden", "trusted", "weights"])
def test_comes_near_the_best_known_plan_of_a_mission_even_in_coarse_slots(name):
    scenario = mission_case(name)
    coarse = replace(scenario, parameters=scenario.parameters.model_copy(update={"slot_s": 3}))
    solution, rate = solved(coarse, starts=["lp"], penalty_growth=2)
    assert solution.converged
    assert rate >= 0.97 * MISSION_RATES[name]


@pytest.mark.parametrize("seed", range(8))
def test_solves_any_mixture_of_features_without_power_control(seed):
    mission = random_mission(seed, most_users=4, most_slots=24)
    parameters = mission.parameters.model_copy(update={"power_control": False})
    scenario = replace(mission, parameters=parameters)
    solution, rate = solved(scenario, starts=["lp"], max_iterations=3)
    assert "CLARABEL" not in solution.note
    assert rate >= benchmark_rate(scenario)


def test_refuses_power_control():
    with pytest.raises(InputError, match="no power control; use the scheme fast"):
        solved(scenario_of(power_control=True))


def test_outside_wardens_count_towards_the_size_limit():
    wardens = [[1000, 10 * row] for row in range(30)]
    with pytest.raises(InputError, match="30 outside wardens over 5,000 slots is too large"):
        solved(scenario_of(period_s=5000, wardens=wardens))


@pytest.mark.parametrize("seed", range(1, 5))
def test_is_never_below_the_benchmark_even_if_cut_short(seed):
    scenario = random_scenario(seed, most_users=5, most_slots=24)
    _, rate = solved(scenario, starts=["uniform"], max_iterations=2)
    assert rate >= benchmark_rate(scenario) > 0


@pytest.mark.parametrize("start", [0, 1])
def test_the_history_follows_the_penalty_schedule_to_a_binary_plan(small, start):
    solution, rate = small
    rows = [row for row in solution.history if row.start == start]
    assert (solution.converged, solution.note) == (True, "")
    assert [row.penalty for row in rows] == pytest.approx(1e-4 * 1.5 ** np.arange(len(rows)))
    assert rows[-1].binary_gap < 1e-2
    assert rows[-1].objective == pytest.approx(rows[-1].min_rate, rel=1e-3)
    assert max(row.min_rate for row in rows) <= rate + 1e-12


def test_the_objective_never_falls_while_the_penalty_is_held():
    solution, _ = solved(SMALL, starts=["uniform"], penalty_max=1e-4, max_iterations=10)
    assert {row.penalty for row in solution.history} == {1e-4}
    assert np.diff([row.objective for row in solution.history]).min() > -1e-6


@pytest.mark.parametrize(
    ("share", "change", "penalty", "stops"),
    [
        (1.0, {"min_rate": 2.0001}, 1, True),
        (1.0, {"min_rate": 2.001}, 1, False),
        (0.0, {"share": np.ones((1, 1))}, 1, False),
        (0.5, {}, 1, False),
        (0.5, {}, 10, True),
    ],
)
def test_stops_only_once_rate_and_schedule_have_settled(share, change, penalty, stops):
    before = Iterate(np.full((1, 1), share), np.zeros((1, 2)), np.ones(1), min_rate=2)
    assert has_converged(before, replace(before, **change), penalty, PscaSettings()) == stops


def test_a_run_that_sinks_to_0_stops_and_says_so():
    solution, rate = solved(SMALL, starts=["uniform"], penalty_start=10, max_iterations=20)
    assert not solution.converged
    assert solution.note == "uniform start: the rate sank to 0, as a user lost all its slots"
    assert solution.history[-1].min_rate == 0
    assert rate >= benchmark_rate(SMALL)


def test_a_run_that_settles_on_a_fractional_schedule_says_so():
    weak = {"penalty_start": 1e-9, "penalty_max": 1e-9, "tolerance": 0.1}
    solution, _ = solved(scenario_of(slot_s=24), starts=["uniform"], **weak)
    assert not solution.converged
    assert solution.note == "uniform start: the schedule is still fractional at penalty_max"


def test_running_out_of_iterations_is_recorded():
    solution, _ = solved(SMALL, starts=["lp"], max_iterations=2)
    assert (solution.converged, len(solution.history)) == (False, 2)
    assert solution.note == "lp start: not converged after 2 iterations"


def test_a_failure_midway_keeps_the_best_plan(monkeypatch):
    fail_from_call(monkeypatch, 4)
    solution, rate = solved(SMALL, starts=["lp"])
    assert (solution.converged, len(solution.history)) == (False, 3)
    assert solution.note == "lp start: CLARABEL failed in iteration 4"
    assert rate + 1e-12 >= max(row.min_rate for row in solution.history) > benchmark_rate(SMALL)


def test_a_failure_at_once_leaves_the_benchmark(monkeypatch):
    fail_from_call(monkeypatch, 1)
    solution, rate = solved(SMALL)
    assert (solution.converged, solution.history) == (False, ())
    assert rate == pytest.approx(benchmark_rate(SMALL))


def test_a_failure_in_the_search_for_a_path_is_recorded(monkeypatch):
    fail_from_call(monkeypatch, 1)
    solution, _ = solved(two_pairs(max_speed_mps=1))
    assert (solution.converged, solution.note) == (False, "starting path: CLARABEL failed")


def test_gives_the_same_bits_twice(small):
    first, again = small[0], solved(SMALL)[0]
    assert again.history == first.history
    assert np.array_equal(again.plan.position, first.plan.position)


def test_another_solver_agrees(small):
    solution, rate = solved(SMALL, solver="scs", starts=["lp"])
    assert solution.converged
    assert rate == pytest.approx(small[1], rel=1e-3)


def test_an_inaccurate_solve_is_used_without_a_word(monkeypatch, capfd):
    statuses, real_solve = [], cp.Problem.solve

    def hurried(problem, **options):
        real_solve(problem, **options | {"max_iters": 50})
        statuses.append(problem.status)

    monkeypatch.setattr(cp.Problem, "solve", hurried)
    with warnings.catch_warnings(action="error"):
        solution, _ = solved(SMALL, solver="scs", starts=["lp"], max_iterations=2)
    assert cp.OPTIMAL_INACCURATE in statuses
    assert len(solution.history) == 2
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["nope", "HIGHS"])
def test_only_an_installed_cone_solver_may_be_chosen(name):
    check_solver("scs")
    with pytest.raises(InputError, match=rf"'{name}'.*CLARABEL"):
        check_solver(name)


def test_serves_everyone_where_the_power_limit_defeats_the_starting_path():
    scenario = scenario_of(slot_s=10, path_loss_exponent=2.4)
    _, rate = solved(scenario, starts=["lp"])
    assert benchmark_rate(scenario) == 0
    assert rate > 0.5


def test_leaves_slots_silent_where_nobody_can_hide():
    solution, rate = solved(two_pairs(), starts=["lp"])
    assert solution.converged
    assert rate > benchmark_rate(two_pairs()) > 0
    assert SILENT in solution.plan.scheduled_user


def test_serves_not_everyone_if_the_uav_is_too_slow():
    assert solved(two_pairs(max_speed_mps=1))[1] == 0


@pytest.mark.parametrize(
    "scenario",
    [
        scenario_of(slot_s=20, epsilon=1),
        scenario_of(slot_s=20, max_speed_mps=0),
        scenario_of([[0, 0], [200, 0]], period_s=2),
        scenario_of(slot_s=20, start=[-660, 0], end=[660, 0]),
        scenario_of([[0, 0]], slot_s=20, wardens=[[150, 0]]),
        scenario_of(slot_s=20, epsilon=1, wardens=[[200, 5]], warden_uncertainty_m=10),
    ],
    ids=["no covertness", "no speed", "two slots", "no detour", "one user", "harmless disc"],
)
def test_converges_at_the_edges(scenario):
    solution, rate = solved(scenario, starts=["lp"])
    assert solution.converged
    assert rate >= benchmark_rate(scenario) > 0


@pytest.mark.parametrize(
    "scenario",
    [
        scenario_of(period_s=3),
        scenario_of([[0, 0], [30, 0]]),
        scenario_of(wardens=[[200, 5]], warden_uncertainty_m=10),
    ],
    ids=["fewer slots than users", "users 30 m apart", "user in a disc"],
)
def test_a_hopeless_scenario_costs_no_solve(scenario, monkeypatch):
    fail_from_call(monkeypatch, 1)
    solution, rate = solved(scenario)
    assert (rate, solution.converged, solution.note) == (0, True, "")
