"""The constraints and the reasons beyond the paper's model."""

import re
from dataclasses import replace

import numpy as np
import pytest

import covertuav
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.evaluation.verdict import judge
from covertuav.model import rate_map
from covertuav.problem.plan import SILENT, Attempt, Plan
from covertuav.problem.status import stated_reason
from covertuav.schemes.benchmark import solve_benchmark
from covertuav.schemes.repair import covert_plan
from covertuav.schemes.shaf import shaf_path
from tests.scenarios import random_mission, scenario_of


def benchmark(scenario):
    return solve_benchmark(scenario, shaf_path(scenario))


def verdict_of(scenario):
    return judge(scenario, Attempt(benchmark(scenario)))


def with_keys(scenario, **keys):
    return replace(scenario, parameters=scenario.parameters.model_copy(update=keys))


def broken(scenario, plan):
    return {violation.split(":")[0] for violation in evaluate_plan(scenario, plan).violations}


def missions_with(feature):
    drawn = ((seed, random_mission(seed)) for seed in range(40))
    return [pytest.param(each, id=f"seed{seed}") for seed, each in drawn if feature(each)][:10]


def serving(scenario):
    return rate_map(scenario, shaf_path(scenario)).any()


def test_a_mission_worked_out_by_hand():
    scenario = scenario_of(
        [[0, 0], [300, 0]],
        wardens=[[0, 200]],
        weights=[1, 4],
        power_dbm=[30, 20],
        start=[0, 0],
        period_s=2,
        trusted_users=True,
        power_control=True,
    )
    plan = Plan(np.zeros((2, 2)), np.array([0, 1]), np.array([2.0, 2.0]), np.array([0.5, 0.1]))
    rates = np.log2(1 + np.array([0.5e-10, 0.1e-11]) / (2e-12 * -np.log(0.05) + 1e-14))
    evaluation = evaluate_plan(scenario, plan)
    np.testing.assert_allclose(evaluation.user_rate, rates / 2)
    assert evaluation.min_rate == pytest.approx(rates[1] / 8)
    z = (2 / 50_000) / (0.5 / 200**3)
    assert evaluation.warden_detection_error[0, 0] == pytest.approx(1 - (1 - np.exp(-z)) / z)
    assert np.isnan(evaluation.detection_error).all()


@pytest.mark.parametrize("seed", range(40))
def test_the_benchmark_meets_every_constraint_at_the_rate_of_the_maps(seed):
    scenario = random_mission(seed)
    plan = benchmark(scenario).plan
    evaluation = evaluate_plan(scenario, plan)
    assert evaluation.violations == ()
    expected = rate_map(scenario, plan.position)[np.arange(scenario.n_slots), plan.scheduled_user]
    active = plan.scheduled_user != SILENT
    np.testing.assert_allclose(evaluation.rate[active], expected[active], rtol=1e-9)


@pytest.mark.parametrize("scenario", missions_with(lambda each: each.start is not None))
def test_a_missed_start_or_end_is_caught(scenario):
    plan = benchmark(scenario).plan
    assert broken(replace(scenario, start=scenario.start + 1e-5), plan) == {"start"}
    assert broken(replace(scenario, end=scenario.end + 1e-5), plan) == {"end"}


@pytest.mark.parametrize("scenario", missions_with(serving))
def test_too_much_or_uncontrolled_user_power_is_caught(scenario):
    plan = benchmark(scenario).plan
    full_w = scenario.max_user_power_w[plan.scheduled_user]
    assert "user power" in broken(scenario, replace(plan, user_power=full_w * (1 + 1e-6)))
    assert "user power" in broken(scenario, replace(plan, user_power=-full_w))
    quieter = broken(scenario, replace(plan, user_power=plan.user_power * (1 - 1e-6)))
    assert quieter == (set() if scenario.power_control else {"user power"})


@pytest.mark.parametrize(
    "scenario", missions_with(lambda each: each.trusted_users and serving(each))
)
def test_a_warden_anywhere_in_a_slightly_larger_disc_is_caught(scenario):
    wider = with_keys(scenario, warden_uncertainty_m=scenario.warden_uncertainty_m + 0.01)
    assert broken(wider, benchmark(scenario).plan) == {"covertness"}


def test_a_plan_for_trusted_users_is_caught_by_users_that_listen():
    trusting = scenario_of(wardens=[[900, 0]], trusted_users=True, slot_s=10)
    plan = benchmark(trusting).plan
    assert broken(with_keys(trusting, trusted_users=False), plan) == {"covertness"}


def test_no_power_hides_a_user_inside_a_disc():
    scenario = scenario_of([[0, 0]], wardens=[[9, 0]], warden_uncertainty_m=10, power_control=True)
    path, sender = np.zeros((240, 2)), np.zeros(240, int)
    assert broken(scenario, Plan(path, sender, np.ones(240), np.full(240, 1e-30))) == {"covertness"}
    assert (covert_plan(scenario, path, sender).scheduled_user == SILENT).all()


@pytest.mark.parametrize(
    ("keys", "reason", "remedy"),
    [
        ({"users": [[0, 0], [30, 0]]}, "set power_control", {"power_control": True}),
        (
            {"users": [[0, 0], [30, 0]], "wardens": [[400, 0]]},
            "set trusted_users",
            {"trusted_users": True},
        ),
        (
            {"users": [[0, 0]], "wardens": [[0, 90]], "warden_uncertainty_m": 100},
            "U1 is inside the disc of W1, 90 m .* lower warden_uncertainty_m below 90",
            {"warden_uncertainty_m": 10},
        ),
        (
            {"start": [-1000, 0], "end": [1000, 0]},
            "2000 m from the start, and the UAV can fly 1434 m; raise period_s or max_speed_mps",
            {"max_speed_mps": 12},
        ),
        ({"period_s": 3}, "3 slots cannot serve 4 users; lower slot_s", {"slot_s": 0.5}),
    ],
)
def test_an_infeasible_reason_names_a_setting_that_helps(keys, reason, remedy):
    verdict = verdict_of(scenario_of(**keys))
    assert (verdict.status, verdict.min_rate) == ("infeasible", 0)
    assert re.search(reason, verdict.reason)
    assert verdict_of(scenario_of(**keys | remedy)).status == "ok"


def test_a_plan_that_sends_but_never_arrives_has_failed():
    near = scenario_of(start=[0, 0], slot_s=10)
    verdict = judge(replace(near, end=np.array([9000, 0])), Attempt(benchmark(near)))
    assert verdict.status == "failed"


def test_only_a_bound_of_zero_proves_that_there_is_no_plan():
    assert stated_reason("infeasible", "why", 0.0) == "proved impossible: why"
    assert stated_reason("infeasible", "why", 0.3) == "no plan found: why"
    assert stated_reason("failed", "why", 0.0) == "why"


def test_certain_detection_passes_at_no_epsilon_below_1():
    keys = {"wardens": [[5, 0]], "warden_uncertainty_m": 10, "period_s": 2}
    bare = Plan(np.zeros((2, 2)), np.zeros(2, int), np.zeros(2))
    nearly = covertuav.evaluate(bare, scenario_of([[0, 0]], epsilon=0.99999995, **keys))
    assert (nearly.status, nearly.upper_bound) == ("failed", 0)
    assert covertuav.evaluate(bare, scenario_of([[0, 0]], epsilon=1, **keys)).status == "ok"
    assert covertuav.solve(scenario_of(epsilon=1 - 1e-12, period_s=8), "bm").status == "ok"


def test_a_users_power_in_a_silent_slot_is_refused_and_shown():
    scenario = scenario_of([[0, 0], [300, 0]], period_s=3, epsilon=1)
    point = covertuav.evaluate(
        Plan(np.zeros((3, 2)), [0, 1, -1], np.zeros(3), np.ones(3)), scenario
    )
    assert "1 W are sent with no user scheduled (1 of 3 slots, from slot 2)" in point.reason
    assert point.user_power.values.tolist() == [1, 1, 1]
    assert covertuav.evaluate(point).status == "failed"
