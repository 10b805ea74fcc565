"""Fitting a plan to a target for the whole flight."""

import numpy as np
import pytest

import covertuav
from covertuav.api import solved_point
from covertuav.config.studies import Solvers
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.schemes.choice import choose_built_in
from covertuav.schemes.fitting import fit_to_flight
from covertuav.schemes.revisions import REVISIONS
from covertuav.storage.point import plan_of
from tests.oracles import ADDITIONS
from tests.scenarios import scenario_of

TRIANGLE = [[0, 0], [300, 0], [120, 260]]


# The rates are those of a prototype that shares no code with this package.
@pytest.mark.parametrize(
    ("users", "target", "bm", "fast"),
    [
        (None, 0.05, 0.200, 0.227),
        (None, 0.1, 0.410, 0.468),
        (None, 0.15, 0.616, 0.679),
        (None, 0.2, 0.770, 0.797),
        (None, 0.21, 0.782, 0.815),
        (None, 0.3, 0.912, 0.950),
        (TRIANGLE, 0.04, 0.321, 0.360),
        (TRIANGLE, 0.06, 0.492, 0.531),
        (TRIANGLE, 0.1, 0.790, 0.885),
    ],
)
def test_each_scheme_gets_the_better_of_search_and_fit(users, target, bm, fast):
    scenario = covertuav.make_scenario(users)
    for scheme, rate in ("bm", bm), ("fast", fast):
        point = solved_point(scenario, choose_built_in(scheme, Solvers()), "hover", target)
        again = covertuav.evaluate(point)
        assert again.min_rate >= 0.97 * rate
        assert again.detection_error.prod("slot").min() >= 1 - target
        assert ("adjustment" in again.attrs) == (point.epsilon == scenario.epsilon)


@pytest.mark.parametrize("addition", sorted(ADDITIONS.keys() - {"no covertness"}))
@pytest.mark.parametrize("epsilon", [0.03, 1])
def test_a_fitted_plan_keeps_its_path_and_uses_up_the_target(addition, epsilon):
    scenario = scenario_of(**{"slot_s": 2} | ADDITIONS[addition] | {"epsilon": epsilon})
    plan = plan_of(covertuav.solve(scenario))
    fitted = fit_to_flight(scenario, plan, 0.1).plan
    evaluation = evaluate_plan(scenario, fitted)
    assert evaluation.min_rate > 0
    assert 0.9 <= evaluation.flight_detection_error < 0.9001
    np.testing.assert_array_equal(fitted.position, plan.position)


def test_no_plan_is_fitted_if_one_slot_for_each_user_is_too_exposed():
    scenario = scenario_of(slot_s=20)
    assert fit_to_flight(scenario, plan_of(covertuav.solve(scenario)), 1e-6) is None


def test_a_study_says_which_points_are_fitted_and_why_it_solves_them_again(
    folder, monkeypatch, capsys
):
    config = "studies: {a: {schemes: bm, sweep: {flight_epsilon: [0.21, 0.3, 1]}}}"
    with monkeypatch.context() as earlier:
        earlier.setattr("covertuav.sweep.definition.study.REVISIONS", REVISIONS[:6])
        folder.run(config)
    assert folder.run() == 2
    assert "2 stored point(s) of a are solved again, because a plan may" in capsys.readouterr().err
    summary = folder.summary().sel(scheme="bm")
    assert [text[:6] for text in summary.adjustment.values] == ["fitted", "", ""]
    assert summary.chosen_epsilon[0] == 0.03 > summary.chosen_epsilon[1]
    assert "fitted" in covertuav.load_point(folder.summary(), flight_epsilon=0.21).adjustment
