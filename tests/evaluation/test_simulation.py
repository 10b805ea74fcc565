from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import quad
from scipy.stats import binomtest, gamma

import covertuav
from covertuav import model
from covertuav.config.simulation import SimulationSettings
from covertuav.evaluation.findings import judge_simulation
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.evaluation.simulation import simulate_plan
from covertuav.schemes.repair import covert_plan
from covertuav.schemes.shaf import shaf_path
from tests.scenarios import mission_case, scenario_of

SCENARIO = scenario_of(slot_s=20)


@pytest.fixture(scope="module")
def point():
    return covertuav.solve(SCENARIO, "bm")


def encloses(simulated, name, theory):
    outside = (theory < simulated[f"{name}_low"]) | (theory > simulated[f"{name}_high"])
    return simulated[name].notnull().equals(theory.notnull()) and not outside.any()


def test_simulation_agrees_with_theory(point):
    simulated = covertuav.simulate(point)
    assert encloses(simulated, "simulated_detection_error", point.detection_error)
    assert encloses(simulated, "simulated_outage", simulated.expected_outage)
    assert (simulated.simulated_outage_high < SCENARIO.outage).all()
    width = simulated.simulated_detection_error_high - simulated.simulated_detection_error_low
    assert width.max() < 0.01


def test_half_the_noise_power_is_caught_in_every_slot(point):
    simulated = covertuav.simulate(point.assign(an_power=point.an_power / 2), samples=5000)
    assert (simulated.simulated_detection_error_high.min("user") < 1 - SCENARIO.epsilon).all()


def test_the_threshold_found_is_that_of_theorem_1():
    scenario = scenario_of([[0, 0], [100, 0]], period_s=2, epsilon=0.8)
    slot = covertuav.simulate(covertuav.solve(scenario, "bm")).isel(slot=0)
    cover_w = slot.an_power.item() * model.air_gain(scenario, slot.position)
    ratio = slot.simulated_threshold / model.optimal_threshold(cover_w, scenario.noise_w)
    assert ratio.dropna("user").item() == pytest.approx(1, abs=0.02)


def test_few_channel_uses_match_numerical_integration():
    scenario = scenario_of([[0, 0], [100, 0]], period_s=2, epsilon=1)
    plan = covertuav.Plan(np.zeros((2, 2)), np.array([0, 1]), np.zeros(2))
    point = covertuav.evaluate(plan, scenario)
    warden = covertuav.simulate(point, channel_uses=4).isel(slot=0, user=1)
    threshold, heard = warden.simulated_threshold.item() / scenario.noise_w, 100
    spread = gamma(4, scale=1 / 4)
    misses, _ = quad(
        lambda g: np.exp(-g) * spread.cdf(threshold / (1 + heard * g)), 0, 30, limit=200
    )
    error = spread.sf(threshold) + misses
    assert warden.simulated_detection_error_low < error < warden.simulated_detection_error_high
    assert warden.simulated_detection_error_low > warden.detection_error


def test_the_seed_decides_the_draws(point):
    first, again, other = (covertuav.simulate(point, samples=200, seed=seed) for seed in (1, 1, 2))
    xr.testing.assert_identical(first, again)
    assert not first.simulated_detection_error.equals(other.simulated_detection_error)


def test_the_intervals_share_the_risk_by_bonferronis_correction(point):
    simulated = covertuav.simulate(point, samples=1000, confidence=0.9).isel(slot=0)
    intervals = SCENARIO.n_slots * SCENARIO.n_users  # Three wardens and the outage in each slot.
    simulated = simulated.isel(user=simulated.simulated_detection_error.argmin("user"))
    for name in ("simulated_detection_error", "simulated_outage"):
        count = round(simulated[name].item() * 1000)
        exact = binomtest(count, 1000).proportion_ci(1 - 0.1 / intervals)
        limits = simulated[f"{name}_low"].item(), simulated[f"{name}_high"].item()
        assert limits == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("name", ["one-user", "outside-warden", "crowded", "all-together"])
def test_simulation_agrees_with_theory_on_missions(name):
    """Between them, these have discs, trusted users and users that send below their power."""
    mission = mission_case(name)
    slots = {"slot_s": mission.parameters.period_s / 10}
    mission = replace(mission, parameters=mission.parameters.model_copy(update=slots))
    path = shaf_path(mission)
    plan = covert_plan(mission, path, np.arange(10) % mission.n_users)
    theory = evaluate_plan(mission, plan)
    settings = SimulationSettings(samples=20_000, confidence=0.9999)
    simulation = simulate_plan(mission, plan, theory.rate, settings)
    for estimate, error in [
        (simulation.detection_error, theory.detection_error),
        (simulation.warden_detection_error, theory.warden_detection_error),
    ]:
        assert np.array_equal(np.isnan(estimate.value), np.isnan(error))
        assert not ((error < estimate.low) | (error > estimate.high)).any()
    assert np.nanmax(simulation.outage.high) < mission.outage
    assert np.nanmin(simulation.outage.low) > 0


def test_a_plan_that_ignores_a_wardens_disc_is_caught_by_that_warden():
    keys = {"period_s": 2, "wardens": [[-400, 0], [150, 0]]}
    plan = covert_plan(scenario_of([[0, 0]], **keys), np.zeros((2, 2)), np.zeros(2, int))
    mission, settings = scenario_of([[0, 0]], **keys, warden_uncertainty_m=40), SimulationSettings()
    simulation = simulate_plan(mission, plan, np.zeros(2), settings)
    covertness = judge_simulation(mission, simulation, settings).covertness
    assert (covertness.outcome, covertness.warden) == ("violated", "W2")
