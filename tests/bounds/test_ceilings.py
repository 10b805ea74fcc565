from dataclasses import replace

import numpy as np
import pytest

from covertuav.bounds.ceilings import ceiling_grid
from covertuav.model.covert import rate_map
from tests.scenarios import mission_case, random_mission, random_scenario, scenario_of


def ceilings_and_rates(scenario, tiles, margin_m=0):
    """Return both at random places. A start at the first user tells where the grid lies."""
    parameters = scenario.parameters.model_copy(update={"max_speed_mps": 0.1})
    start = scenario.users[0]
    scenario = replace(scenario, parameters=parameters, start=start, end=start)
    grid = ceiling_grid(scenario, tiles)
    tile_m = (scenario.max_step_m * (1 + 3e-7) + 2e-6) / grid.step
    margin = margin_m / tile_m
    place = np.random.default_rng(0).uniform(
        -margin, np.add(grid.ceiling.shape[1:], margin), (3000, 2)
    )
    rate = rate_map(scenario, start + (place - grid.ends[0]) * tile_m) / scenario.weights
    return grid.ceiling[:, *grid.tile_of(place)].T, rate


@pytest.mark.parametrize("tiles", [1, 30, 3000])
@pytest.mark.parametrize("seed", range(8))
def test_no_point_exceeds_the_ceiling_of_its_tile(seed, tiles):
    ceiling, rate = ceilings_and_rates(random_scenario(seed, most_users=14), tiles)
    assert (rate <= ceiling).all()


@pytest.mark.parametrize("seed", range(16))
def test_on_missions_no_point_even_off_the_grid_exceeds_the_ceiling_of_the_nearest_tile(seed):
    ceiling, rate = ceilings_and_rates(random_mission(seed), 3000, margin_m=100)
    assert (rate <= ceiling).all()


@pytest.mark.parametrize("scenario", [scenario_of(), *map(mission_case, ["crowded", "one-user"])])
def test_small_tiles_are_tight(scenario):
    ceiling, rate = ceilings_and_rates(scenario, 100_000)
    assert ceiling == pytest.approx(rate, rel=0.03)
