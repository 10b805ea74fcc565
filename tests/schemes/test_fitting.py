"""Fitting the schedule and the powers along a path to a target for the whole flight."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from threadpoolctl import threadpool_limits

import covertuav
from covertuav.api import solved_point
from covertuav.config.studies import Solvers
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.problem.plan import SILENT, Plan
from covertuav.schemes.choice import choose_built_in
from covertuav.schemes.fitting import fit_to_flight
from covertuav.schemes.revisions import REVISIONS
from covertuav.schemes.slot_options import SlotOptions
from covertuav.schemes.slot_shares import best_shares
from tests.oracles import ADDITIONS
from tests.scenarios import mission_case, scenario_of

SITE = {"users": [[159, 266], [106, 361], [390, 58]], "slot_s": 2}


def solved(scenario, scheme, target):
    return solved_point(scenario, choose_built_in(scheme, Solvers()), "hover", target)


def path_of(scenario):
    return covertuav.shaf(scenario).position.values


def written_out(scenario, path, noise_db, sender_db=()):
    """Return the rates by (option, slot, user) and costs by (option, slot, warden), by evaluation.

    The powers are in dB below their limits. An option that breaks ε gets no rate.
    """
    ones, rates, costs = np.ones(len(path)), [], []
    for user, full_w in enumerate(scenario.max_user_power_w):
        for less_noise, less_sent in [
            *((db, 0) for db in noise_db),
            *((0, db) for db in sender_db),
        ]:
            powers = (
                scenario.max_an_power_w / 10 ** (less_noise / 10),
                full_w / 10 ** (less_sent / 10),
            )
            of = evaluate_plan(scenario, Plan(path, user * ones, *np.outer(powers, ones)))
            error = np.nan_to_num(np.hstack([of.detection_error, of.warden_detection_error]), nan=1)
            rate = np.where(error.min(axis=1) >= 1 - scenario.epsilon, of.rate, 0) / len(path)
            rates.append(np.outer(rate, np.eye(scenario.n_users)[user] / scenario.weights))
            costs.append(-np.log(error))
    return np.array(rates), np.array(costs)


# The rates are those of a prototype that shares no code with this package.
@pytest.mark.parametrize(
    ("case", "target", "bm", "fast"),
    [
        ({}, 0.1, 0.414, 0.475),
        ({"epsilon": 1}, 0.1, 0.414, 0.439),
        ({"power_control": True}, 0.1, 0.555, 0.569),
        (SITE, 0.1, 0.748, 0.826),
        (SITE, 0.2, 1.050, 1.191),
        (SITE | {"epsilon": 1}, 0.1, 0.748, 0.804),
        (SITE | {"power_control": True}, 0.05, 0.515, 0.606),
        ("depot", 0.1, 0.402, 0.439),
        ("one-user", 0.1, 0.934, 1.148),
        ("outside-warden", 0.1, 0.229, 0.294),
        ("trusted", 0.1, 0.113, 0.154),
        ("weights", 0.1, 0.229, 0.274),
        ("crowded", 0.1, 0.0306, 0.0342),
        ("all-together", 0.1, 0.0553, 0.0630),
    ],
)
@pytest.mark.slow
def test_each_scheme_reaches_the_rate_of_the_linear_programme(case, target, bm, fast):
    scenario = mission_case(case) if isinstance(case, str) else scenario_of(**case)
    for scheme, rate in ("bm", bm), ("fast", fast):
        point = solved(scenario, scheme, target)
        again = covertuav.evaluate(point)
        assert point.upper_bound >= again.min_rate >= 0.97 * rate
        assert again.flight_detection_error >= 1 - target


@pytest.mark.parametrize("target", [0.02, 0.04, 0.1])
@pytest.mark.parametrize("power_control", [False, True])
def test_a_small_case_is_as_good_as_brute_force(power_control, target):
    site = {"wardens": [[100, 260]], "weights": [1, 1.5], "power_control": power_control}
    scenario = scenario_of([[0, 0], [190, 0]], period_s=100, slot_s=20, **site)
    path = np.array([[0, 0], [90, 30], [190, 0], [100, -40], [0, 0]], float)
    rates, costs = written_out(scenario, path, [0, 2, 4, 6], [2, 5] if power_control else [])
    totals = np.zeros((1, 5))
    for of_slot in np.concatenate([rates, costs], axis=2).swapaxes(0, 1):
        totals = (totals[:, None] + np.vstack([of_slot, np.zeros(5)])).reshape(-1, 5)
    best = totals[totals[:, 2:].max(axis=1) <= -np.log(1 - target), :2].min(axis=1).max()

    evaluation = evaluate_plan(scenario, fit_to_flight(scenario, path, target))
    assert evaluation.flight_detection_error >= 1 - target
    assert evaluation.min_rate >= 0.97 * best > 0


@pytest.mark.parametrize("addition", ["none", "power control", "discs", "trust", "own powers"])
def test_column_generation_reaches_the_optimum_over_all_options(addition):
    scenario = scenario_of(**ADDITIONS[addition] | {"period_s": 180})
    path, levels_db = path_of(scenario), np.arange(0, 24, 1.5)
    rates, costs = written_out(
        scenario, path, levels_db[:6], levels_db if scenario.power_control else []
    )
    by_user, by_warden = (each.reshape(-1, each.shape[2]).T for each in (rates, costs))
    by_slot = sparse.hstack([sparse.eye_array(len(path))] * len(rates))
    rows = [[-by_user, np.ones((len(by_user), 1))], [by_warden, None], [by_slot, None]]
    limits = np.repeat([0, -np.log(0.9), 1], [len(by_user), len(by_warden), len(path)])
    objective = np.append(np.zeros(by_user.shape[1]), -1)
    optimum = -linprog(objective, sparse.block_array(rows), limits).fun

    options = SlotOptions(scenario, path, 0.1)
    assert best_shares(options, options.allowed).min_rate == pytest.approx(optimum, rel=0.01)


@pytest.mark.parametrize("addition", sorted(ADDITIONS.keys() - {"no covertness"}))
@pytest.mark.parametrize("epsilon", [0.03, 1])
def test_a_fitted_plan_keeps_its_path_and_uses_up_the_target(addition, epsilon):
    scenario = scenario_of(**{"slot_s": 4} | ADDITIONS[addition] | {"epsilon": epsilon})
    fitted = fit_to_flight(scenario, path := path_of(scenario), 0.05)
    evaluation = evaluate_plan(scenario, fitted)
    assert evaluation.min_rate > 0
    assert 0.95 <= evaluation.flight_detection_error < 0.9501
    np.testing.assert_array_equal(fitted.position, path)


@pytest.mark.parametrize("power_control", [False, True])
def test_a_user_that_needs_a_tiny_share_of_a_slot_gets_a_whole_slot(power_control):
    scenario = scenario_of(slot_s=2, weights=[1e6, 1e6, 1e-6, 1e6], power_control=power_control)
    plan = fit_to_flight(scenario, path_of(scenario), 0.1)
    assert set(plan.scheduled_user) - {SILENT} == {0, 1, 2, 3}


def test_the_fit_is_the_same_on_any_number_of_threads():
    scenario, plans = mission_case("all-together"), []
    for threads in 1, 2:
        with threadpool_limits(threads):
            plans.append(vars(fit_to_flight(scenario, path_of(scenario), 0.1)))
    np.testing.assert_equal(*plans)


@pytest.mark.parametrize(
    ("keys", "target"),
    [
        ({}, 1e-6),
        ({}, 0.003),  # Each user can hide in a slot, but not all four in one flight.
        (
            {
                "epsilon": 1,
                "wardens": [[205, 0]],
                "warden_uncertainty_m": 10,
                "power_control": True,
            },
            0.1,
        ),
    ],
)
def test_no_plan_is_fitted_if_a_user_would_go_unserved(keys, target):
    scenario = scenario_of(slot_s=20, **keys)
    assert fit_to_flight(scenario, path_of(scenario), target) is None


def test_a_fitted_point_names_the_solve_that_gave_its_path_and_keeps_that_history():
    scenario = scenario_of(**SITE, epsilon=1)
    point = solved(scenario, "fast", 0.1)
    words, epsilon = point.adjustment.split(" = ")
    assert words == (
        "fitted to flight_epsilon: the schedule and the powers were chosen anew, along the path "
        "that was solved at epsilon"
    )
    source = covertuav.solve(scenario_of(**SITE, epsilon=float(epsilon)))
    np.testing.assert_array_equal(point.position, source.position)
    np.testing.assert_array_equal(point.history_min_rate, source.history_min_rate)
    assert point.sizes["iteration"]
    # Its slots may be more exposed than the ε of that solve, so it has the scenario's ε and bound.
    assert source.epsilon < point.epsilon == scenario.epsilon
    assert point.upper_bound == covertuav.solve(scenario).upper_bound


def test_a_study_says_which_points_are_fitted_and_why_it_solves_them_again(
    folder, monkeypatch, capsys
):
    config = "studies: {a: {schemes: bm, sweep: {flight_epsilon: [0.21, 1]}}}"
    with monkeypatch.context() as earlier:
        earlier.setattr("covertuav.sweep.definition.study.REVISIONS", REVISIONS[:7])
        folder.run(config)
    assert folder.run() == 1
    assert "1 stored point(s) of a are solved again, because each path" in capsys.readouterr().err
    summary = folder.summary().sel(scheme="bm")
    assert [text[:6] for text in summary.adjustment.values] == ["fitted", ""]
    assert summary.chosen_epsilon.values.tolist() == [0.03, 0.03]
    assert "fitted" in covertuav.load_point(folder.summary(), flight_epsilon=0.21).adjustment


def test_a_programme_that_defeats_one_method_is_given_to_another(monkeypatch):
    scenario, defeated = scenario_of(**SITE), set()
    expected = solved(scenario, "bm", 0.1).min_rate.item()

    def limited(*programme, method, options):
        stops = {"maxiter": 0, "presolve": False} if method in defeated else {}
        return linprog(*programme, method=method, options=options | stops)

    monkeypatch.setattr("covertuav.schemes.slot_shares.linprog", limited)
    defeated.add("highs")
    assert solved(scenario, "bm", 0.1).min_rate.item() == pytest.approx(expected, rel=0.01)
    defeated.add("highs-ipm")
    with pytest.raises(covertuav.InputError, match="could not be fitted to flight_epsilon"):
        solved(scenario, "bm", 0.1)
