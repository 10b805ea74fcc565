import numpy as np
import pytest

from covertuav.bounds.ceilings import ceiling_grid
from covertuav.bounds.lenient import lenient_maps
from covertuav.model.covert import rate_map
from tests.scenarios import random_scenario, scenario_of


def ceilings_and_rates(scenario, cells):
    grid = ceiling_grid(lenient_maps(scenario), cells, finest_m=0)
    size_m = np.ptp(scenario.users, axis=0)
    offset_m = np.random.default_rng(0).uniform(0, size_m, (20_000, 2))
    x, y = (offset_m // grid.cell_m).astype(int).T
    return grid.ceiling[:, x, y].T, rate_map(scenario, scenario.users.min(axis=0) + offset_m)


@pytest.mark.parametrize("cells", [1, 30, 3000])
@pytest.mark.parametrize("seed", range(8))
def test_no_point_exceeds_the_ceiling_of_its_cell(seed, cells):
    ceiling, rate = ceilings_and_rates(random_scenario(seed, most_users=14), cells)
    assert (rate <= ceiling).all()


def test_small_cells_are_tight():
    ceiling, rate = ceilings_and_rates(scenario_of(), 100_000)
    assert ceiling == pytest.approx(rate, rel=0.02)
