import numpy as np
import pytest

from covertuav.bounds.tolerance_margins import rate_ceilings
from covertuav.evaluation.metrics import TOLERANCE, evaluate_plan
from covertuav.model.covert import least_covert_power, rate_map
from covertuav.model.detection import cover_ratio
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.plan import Plan
from tests.scenarios import EXPECTED, random_scenario, reference_case, scenario_of

SCENARIOS = {name: reference_case(name) for name in EXPECTED} | {
    f"seed{seed}": random_scenario(seed) for seed in range(20)
}


def square(centre, half_side_m, points):
    side = np.linspace(-half_side_m, half_side_m, points)
    return centre + np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)


@pytest.mark.parametrize("scenario", SCENARIOS.values(), ids=SCENARIOS)
def test_peaks_enclose_the_maximum_of_dense_grids(scenario):
    peaks = find_peaks(rate_maps(scenario))
    whole = square(scenario.users.mean(axis=0), np.ptp(scenario.users), 150)
    close = [square(spot, side_m, 21) for spot in peaks.position for side_m in (5, 0.1, 1e-3)]
    points = np.vstack([whole, *close])
    assert (rate_map(scenario, points).max(axis=0) <= rate_ceilings(scenario)).all()
    assert peaks.rate == pytest.approx(rate_map(scenario, peaks.position).diagonal())
    assert rate_ceilings(scenario) == pytest.approx(peaks.rate, rel=1e-5)
    least_w = least_covert_power(scenario, points).min(axis=0)
    assert (peaks.least_power <= least_w * (1 + 1e-9)).all()


@pytest.mark.parametrize("epsilon", [0.03, 1 - 1e-5])
def test_ceilings_allow_for_the_tolerance_of_the_evaluation(epsilon):
    scenario = scenario_of(period_s=2, epsilon=epsilon, rho_db=0)
    peaks = find_peaks(rate_maps(scenario))
    position = peaks.position[[0, 0]]
    discount = cover_ratio(epsilon * (1 + 0.99 * TOLERANCE)) / cover_ratio(epsilon)
    power_w = discount * least_covert_power(scenario, position)[:, 0]
    result = evaluate_plan(scenario, Plan(position, np.zeros(2, int), power_w))
    assert not result.violations
    assert peaks.rate[0] < result.rate[0] <= rate_ceilings(scenario)[0]


def test_a_ceiling_is_zero_exactly_below_the_least_power():
    least_dbm = 30 + 10 * np.log10(find_peaks(rate_maps(scenario_of())).least_power.max())
    assert rate_ceilings(scenario_of(max_an_power_dbm=least_dbm + 1e-4)).all()
    assert not rate_ceilings(scenario_of(max_an_power_dbm=least_dbm - 1e-4)).all()
