from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

from covertuav.config.simulation import SimulationSettings
from covertuav.evaluation.findings import judge_simulation
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.evaluation.simulation import Estimate, simulate_plan
from covertuav.model.covert import least_covert_power
from covertuav.problem.plan import SILENT, Plan
from tests.scenarios import scenario_of


def pair(epsilon):
    return scenario_of([[0, 0], [150, 0]], period_s=2, epsilon=epsilon, max_an_power_dbm=90)


def findings(scenario, noise_share=1.0, rate_share=1.0, schedule=(0, 1), **settings):
    """Simulate hovering over U1, with shares of the least covert noise and of the rate."""
    power_w = least_covert_power(scenario, [0, 0]) * noise_share * np.not_equal(schedule, SILENT)
    plan = Plan(np.zeros((2, 2)), np.array(schedule), power_w)
    rate = evaluate_plan(scenario, plan).rate * rate_share
    settings = SimulationSettings(**settings)
    return judge_simulation(scenario, simulate_plan(scenario, plan, rate, settings), settings)


@pytest.mark.parametrize("epsilon", [0.03, 0.8, 1])
def test_a_plan_on_its_limits_is_consistent(epsilon):
    assert [each.outcome for each in findings(pair(epsilon))] == ["consistent"] * 2


def test_too_little_noise_in_one_slot_is_traced_to_its_warden():
    covertness, outage = findings(pair(0.03), noise_share=np.array([1, 0.5]))
    assert (covertness.outcome, covertness.slot, covertness.warden) == ("violated", 1, "U1")
    assert covertness.low < 0.94 < covertness.high
    assert outage.outcome == "consistent"


def test_too_high_a_rate_violates_the_outage():
    covertness, outage = findings(pair(0.03), rate_share=np.array([1.5, 1]))
    assert (covertness.outcome, outage.outcome, outage.slot) == ("consistent", "violated", 0)


def test_an_epsilon_too_small_for_the_draws_is_inconclusive():
    covertness = findings(pair(1e-6), noise_share=0.2).covertness
    assert covertness.outcome == "inconclusive"
    assert 5e7 < covertness.samples_needed < 1e8


@pytest.mark.parametrize(("noise_share", "outcome"), [(1, "consistent"), (0.5, "violated")])
def test_the_samples_needed_decide(noise_share, outcome):
    first = findings(pair(1e-3), noise_share, samples=1000).covertness
    second = findings(pair(1e-3), noise_share, samples=first.samples_needed).covertness
    assert (first.outcome, second.outcome) == ("inconclusive", outcome)


@pytest.mark.parametrize("limit", [0.2, 0.5])
def test_no_count_is_inconclusive_with_the_samples_needed_but_some_are_with_half(limit):
    scenario = scenario_of(period_s=2, outage=limit)
    plan = Plan(np.zeros((2, 2)), np.full(2, SILENT), np.zeros(2))
    silent = simulate_plan(scenario, plan, np.zeros(2), SimulationSettings())

    def finding(count, samples):
        interval = binomtest(count, samples).proportion_ci(0.99)
        outage = Estimate(*np.array([[count / samples, *interval]]).T)
        simulation = replace(silent, outage=outage)
        return judge_simulation(scenario, simulation, SimulationSettings()).outage

    def outcomes(samples):
        counts = range(int(samples * limit), int(samples * (limit + 0.25)))
        return {finding(count, samples).outcome for count in counts}

    needed = finding(0, 100).samples_needed
    assert outcomes(needed) == {"consistent", "violated"}
    assert "inconclusive" in outcomes(needed // 2)


def test_a_silent_plan_has_no_findings():
    assert findings(pair(0.03), schedule=(SILENT, SILENT)) == (None, None)
