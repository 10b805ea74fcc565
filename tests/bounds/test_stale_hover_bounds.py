from dataclasses import replace

import numpy as np
import pytest

from covertuav.bounds.hover import hover_bound
from covertuav.bounds.stale_hover_bounds import hover_bound_may_be_stale
from covertuav.model.covert import least_covert_power
from tests.scenarios import scenario_of


@pytest.mark.parametrize(("apart_m", "stale"), [(0.1, True), (2.001, False)])
def test_a_bound_that_rounding_could_take_to_zero_counts_as_stale(apart_m, stale):
    """The power limit just suffices, and the distance matters as much as it ever can."""
    keys = {"path_loss_exponent": 8, "altitude_m": 1, "user_power_dbm": -30}
    users = np.array([[0, 0], [apart_m, 0]])
    needed_w = least_covert_power(scenario_of(users, **keys), users[1])[0]
    scenario = scenario_of(users, **keys, max_an_power_dbm=10 * np.log10(needed_w) + 30)
    rounded = replace(scenario, users=users + np.array([[0, 0], [-1.5e-8, 0]]))
    assert hover_bound(scenario) > 0
    assert hover_bound_may_be_stale(users) == (hover_bound(rounded) == 0) == stale
