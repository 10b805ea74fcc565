import numpy as np
import pytest

from covertuav.bounds.lattice import Lattice
from covertuav.bounds.travel import leg_costs


def cost_between(toll, start, end):
    fee = np.full((2, *toll.shape), 1e9)
    fee[0, *start] = fee[1, *end] = 0
    return leg_costs(Lattice(toll), fee)[0, 1]


@pytest.mark.parametrize("north", range(0, 41, 4))
def test_an_even_toll_gives_nearly_the_straight_distance(north):
    distance = np.hypot(40, north)
    assert 0.92 * distance <= cost_between(np.ones((42, 42)), (0, 0), (41, north + 1)) <= distance


def test_free_cells_can_be_crossed():
    toll = np.ones((20, 20))
    toll[0] = toll[:, -1] = 0
    assert cost_between(toll, (0, 0), (19, 19)) == 0


@pytest.mark.parametrize("seed", range(5))
def test_no_line_costs_less(seed):
    rng = np.random.default_rng(seed)
    toll, fee = rng.uniform(1, 2, (6, 9)), rng.exponential(100, (3, 6, 9))
    start, end = rng.uniform(0, toll.shape, (2, 20_000, 2))
    x, y = np.linspace(start, end, 100).astype(int).T
    flown = toll[x, y].mean(axis=1) * np.linalg.norm(end - start, axis=1)
    paid = fee[:, None, x[:, 0], y[:, 0]] + flown + fee[:, x[:, -1], y[:, -1]]
    assert (leg_costs(Lattice(toll), fee) <= paid.min(axis=-1)).all()
