import numpy as np
import pytest

from covertuav import model
from tests.scenarios import random_scenario, scenario_of


def test_gains_follow_the_path_loss_laws():
    scenario = scenario_of([[0, 0], [100, 0]])
    np.testing.assert_allclose(model.air_gain(scenario, [0, 0]), [1e-10, 5e-11])
    np.testing.assert_allclose(model.ground_gain(scenario), [[0, 1e-12], [1e-12, 0]])


@pytest.mark.parametrize("seed", range(5))
def test_least_covert_power_puts_the_strongest_warden_at_the_limit(seed):
    scenario, spot = random_scenario(seed), [35.0, -80.0]
    for sender, power_w in enumerate(model.least_covert_power(scenario, spot)):
        cover_w = np.delete(power_w * model.air_gain(scenario, spot), sender)
        heard_w = np.delete(scenario.user_power_w * model.ground_gain(scenario)[sender], sender)
        error = model.minimum_detection_error(cover_w, heard_w)
        assert error.min() == pytest.approx(1 - scenario.epsilon, 1e-12)


def test_the_rate_map_is_zero_where_hiding_takes_too_much_power():
    scenario = scenario_of([[0, 0], [60, 0]])
    near, far = model.rate_map(scenario, [[30, 0], [500, 0]])
    assert (near > 0).all()
    assert (far == 0).all()
