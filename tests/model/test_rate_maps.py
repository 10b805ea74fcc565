import numpy as np
import pytest

from covertuav.model import rate_map
from covertuav.model.rate_maps import in_units, rate_maps, rates_along
from covertuav.model.wardens import warden_table
from tests.scenarios import random_scenario, scenario_of


@pytest.mark.parametrize("seed", range(10))
def test_compiled_maps_match_the_formulas_in_any_units(seed):
    scenario, rng = random_scenario(seed), np.random.default_rng(seed)
    path = rng.uniform(-400, 400, (300, 2))
    maps, expected = rate_maps(scenario), rate_map(scenario, path)
    assert expected.any()
    np.testing.assert_allclose(rates_along(maps, path), expected, rtol=1e-12)
    scaled = in_units(maps, 70.0, rng.uniform(0.1, 10, scenario.n_users))
    np.testing.assert_allclose(rates_along(scaled, path / 70), expected, rtol=1e-12)


def test_the_table_leaves_out_a_warden_that_never_asks_for_the_most():
    wardens = warden_table(scenario_of([[0, 0], [100, 0], [-110, 0], [3000, 0]]))
    assert wardens.position[wardens.user == 0].tolist() == [[100, 0], [-110, 0]]


def test_the_table_leaves_out_a_warden_that_two_others_outbid_together():
    def kept(*others):
        wardens = warden_table(scenario_of([[0, 0], *others]))
        return wardens.position[wardens.user == 0].tolist()

    east, west, farther_west = [200, 0], [-210, 0], [-350, 0]
    assert kept(east, farther_west) == [east, farther_west]
    assert kept(east, west, [0, 300]) == [east, west]


def test_without_covertness_the_table_is_empty():
    assert not warden_table(scenario_of(epsilon=1)).first_row.any()
