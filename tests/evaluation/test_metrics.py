from dataclasses import replace

import numpy as np
import pytest

import covertuav
from covertuav import InputError
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.schemes.shaf import shaf_path
from tests.scenarios import scenario_of

SCENARIO = scenario_of(slot_s=4)


@pytest.fixture(scope="module")
def plan():
    return covertuav.plan_for_path(SCENARIO, shaf_path(SCENARIO))


def changed(plan, name, slot, value):
    array = getattr(plan, name).astype(float)
    array[slot] = value
    return replace(plan, **{name: array})


def test_the_rate_of_a_plan_worked_out_by_hand():
    scenario = scenario_of([[0, 0], [300, 0]], period_s=3)
    plan = covertuav.Plan(np.zeros((3, 2)), np.array([0, 1, -1]), np.array([1.0, 1.0, 0.0]))
    disturbance_w = 1e-12 * -np.log(0.05) + 1e-14
    rates = np.log2(1 + np.array([1e-10, 1e-11]) / disturbance_w)
    evaluation = evaluate_plan(scenario, plan)
    np.testing.assert_allclose(evaluation.rate, [*rates, 0])
    assert evaluation.min_rate == pytest.approx(rates[1] / 3)
    assert np.isnan(evaluation.detection_error).tolist() == [[1, 0], [0, 1], [1, 1]]


@pytest.mark.parametrize(
    ("constraint", "spoil"),
    [
        ("closed path", lambda plan: changed(plan, "position", -1, plan.position[-2] * 1.0001)),
        ("speed limit", lambda plan: replace(plan, position=plan.position * 1.00001)),
        ("power limit", lambda plan: changed(plan, "an_power", 7, 3.9811)),
        ("power limit", lambda plan: changed(plan, "an_power", 7, -1)),
        ("covertness", lambda plan: changed(plan, "an_power", 7, plan.an_power[7] * 0.99999)),
    ],
)
def test_each_broken_constraint_is_caught_and_earns_no_rate(plan, constraint, spoil):
    assert covertuav.evaluate(plan, SCENARIO).status == "ok"
    point = covertuav.evaluate(spoil(plan), SCENARIO)
    assert point.status == "failed"
    assert constraint in point.reason
    assert point.min_rate.isnull()
    assert point.user_rate.isnull().all()


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("scheduled_user", 4, "whole numbers from 0 to 3"),
        ("scheduled_user", 0.5, "whole numbers from 0 to 3"),
        ("an_power", np.nan, "an_power is nan in slot 3"),
        ("position", np.inf, "position is .* in slot 3"),
    ],
)
def test_a_malformed_plan_is_refused(plan, name, value, message):
    with pytest.raises(InputError, match=message):
        evaluate_plan(SCENARIO, changed(plan, name, 3, value))


def test_a_plan_of_another_length_is_refused(plan):
    with pytest.raises(InputError, match="240 slots"):
        evaluate_plan(scenario_of(), plan)


def test_the_numbers_that_a_file_claims_are_ignored(plan):
    honest = covertuav.evaluate(plan, SCENARIO)
    boastful = honest.assign(min_rate=9.0, rate=honest.rate * 2)
    assert covertuav.evaluate(boastful).min_rate == honest.min_rate
