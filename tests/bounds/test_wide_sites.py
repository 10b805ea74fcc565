"""The perimeter and price bounds, for periods too short to tour the users."""

import numpy as np
import pytest

from covertuav.bounds.ceilings import ceiling_grid
from covertuav.bounds.flight import flight_bound
from covertuav.bounds.half_planes import DIRECTIONS, HalfPlanes
from covertuav.bounds.hover import hover_bound
from covertuav.bounds.lattice import Lattice, least_of_four
from covertuav.bounds.perimeter import perimeter_bound
from covertuav.bounds.prices import Multipliers, forward_pass, loop_floor, price_bound
from covertuav.model.covert import rate_map
from tests.bounds.test_flight import fast_rate
from tests.scenarios import scenario_of

pytestmark = pytest.mark.slow

EAST = DIRECTIONS[2]
#: Along the line from one user to the other: the end points, and how far 300 m then reach.
FLIGHTS = {
    "closed": ({}, [225, 375]),
    "depot": ({"start": 100 * EAST}, [100, 250]),
    "one way": ({"start": 100 * EAST, "end": 200 * EAST}, [100, 300]),
}


def without_time_in_flight(name):
    """Return the half-planes, and the efficiency if every slot were at one of the two turns."""
    ends, turns = FLIGHTS[name]
    keys = {"epsilon": 1, "user_power_dbm": -10, "period_s": 101, "max_speed_mps": 3}
    scenario = scenario_of([0 * EAST, 600 * EAST], **keys, **ends)
    rates = rate_map(scenario, np.outer(turns, EAST)).diagonal()
    return HalfPlanes(ceiling_grid(scenario, 40_000)), 1 / (1 / rates).sum() / hover_bound(scenario)


@pytest.mark.parametrize("name", FLIGHTS)
def test_the_perimeter_bound_is_that_of_the_best_turning_points(name):
    planes, efficiency = without_time_in_flight(name)
    assert efficiency <= perimeter_bound(planes).efficiency <= 1.03 * efficiency


@pytest.mark.parametrize("name", FLIGHTS)
def test_one_price_for_all_slots_gives_nearly_the_same_bound(name):
    planes, efficiency = without_time_in_flight(name)
    user, direction = np.array([0, 1]), np.array([18, 2])
    price = 1 / (1 + perimeter_bound(planes).elasticity)
    multipliers = Multipliers(user, direction, price / planes.level[user, direction])
    bounds = [price_bound(planes, multipliers, share * efficiency) for share in (0.7, 1.1, 1.25)]
    assert efficiency <= min(bounds) <= 1.2 * efficiency


@pytest.mark.parametrize("seed", range(10))
def test_no_loop_is_cheaper_than_the_lap_even_if_it_crosses_itself(seed):
    rng = np.random.default_rng(seed)
    planes = HalfPlanes(ceiling_grid(scenario_of([[0, 0], [300, 300]], epsilon=1), 900))
    running_cost = rng.uniform(0.5, 1.5, planes.grid.ceiling.shape[1:])
    turns = rng.uniform(0, running_cost.shape, (rng.integers(3, 7), 2))
    moves = np.roll(turns, -1, axis=0) - turns
    along = turns + np.linspace(0, 1, 2000)[:, None, None] * moves
    cost = running_cost[planes.grid.tile_of(along)].mean(axis=1) @ np.linalg.norm(moves, axis=1)
    # Only a loop that reaches as far as this one is free of penalties.
    reached = planes.bins_of(turns).max(axis=0)
    penalties = [1e3 * (planes.corner_bins(j) < reach) for j, reach in enumerate(reached)]
    start_cost, _ = forward_pass(Lattice(running_cost), penalties, 1, np.zeros(len(penalties[0])))
    assert 0.25 * cost <= loop_floor(Lattice(running_cost), penalties, 1, start_cost) <= cost
    assert (
        loop_floor(Lattice(running_cost), penalties, 1, rng.uniform(0, 1e3, len(start_cost)))
        <= cost
    )


def test_a_place_lies_between_the_bins_of_its_tile_and_of_the_tiles_corners():
    planes = HalfPlanes(ceiling_grid(scenario_of(), 200))
    size = planes.grid.ceiling.shape[1:]
    places = np.random.default_rng(0).uniform(0, size, (2000, 2))
    x, y = planes.grid.tile_of(places)
    for direction, bins in enumerate(planes.bins_of(places).T):
        assert (planes.tile_bins(direction).reshape(size)[x, y] <= bins).all()
        assert (
            planes.grid.ceiling[0, x, y] / planes.grid.peak[0] <= planes.level[0, direction, bins]
        ).all()
        at_corners = planes.corner_bins(direction).reshape(np.add(size, 1))
        assert (bins <= least_of_four(at_corners)[x, y]).all()


@pytest.mark.parametrize("period_s", [60, 240])
def test_the_gap_stays_small_on_a_site_too_wide_to_tour(period_s):
    east = [520, 616, 292, 279, 700, 163, 800, 211, 700, 202, 78, 877]
    north = [81, 166, 325, 582, 872, 386, 795, 675, 530, 41, 247, 715]
    scenario = scenario_of(np.column_stack([east, north]), period_s=period_s)
    assert 1 <= flight_bound(scenario) / fast_rate(scenario) <= 1.25
