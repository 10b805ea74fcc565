from itertools import permutations, product

import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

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


def test_free_tiles_can_be_crossed():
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


def dijkstra_costs(toll, start_cost):
    """Return SciPy's least costs, and its matrix of moves, on a graph built tile by tile."""
    corner = np.arange(start_cost.size).reshape(np.add(toll.shape, 1))
    moves = np.full((start_cost.size + 1,) * 2, np.inf)
    for x, y in np.ndindex(toll.shape):
        for one, other in permutations(product((x, x + 1), (y, y + 1)), 2):
            short, long = sorted(np.abs(np.subtract(one, other)))
            cost = toll[x, y] * (np.cos(np.pi / 8) * long + np.sin(np.pi / 8) * short)
            moves[corner[one], corner[other]] = min(moves[corner[one], corner[other]], cost)
    moves[-1, :-1] = start_cost
    return dijkstra(csgraph_from_dense(moves, null_value=np.inf), indices=-1)[:-1], moves


def maze():
    """Return tolls whose only cheap way turns back from east to west again and again."""
    toll = np.full((9, 31), 0.01)
    toll[:-1, 1::4] = toll[:-1, 2::4] = 100
    toll[:, 5::8], toll[:, 6::8] = toll[::-1, 5::8].copy(), toll[::-1, 6::8].copy()
    return toll


@pytest.mark.parametrize("starts", ["one", "all", "equal"])
@pytest.mark.parametrize("tolls", ["rough", "partly free", "even", "maze", "turned maze", "line"])
def test_the_least_costs_and_their_ways_are_those_of_dijkstras_algorithm(tolls, starts):
    rng = np.random.default_rng(0)
    toll = {
        "rough": rng.lognormal(0, 3, (17, 13)),
        "partly free": rng.choice([0.0, 1, 5], (12, 18)),
        "even": np.ones((1, 1)),
        "maze": maze(),
        "turned maze": maze().T,
        "line": rng.random((30, 1)),
    }[tolls]
    corners = np.add(toll.shape, 1).prod()
    start_cost = {
        "one": np.where(np.arange(corners) == 1, 0, 1e9),
        "all": rng.exponential(30, corners),
        "equal": np.zeros(corners),
    }[starts]
    least, moves = dijkstra_costs(toll, start_cost)
    cost, before = Lattice(toll).spread(start_cost)
    np.testing.assert_allclose(cost, least, rtol=1e-12)
    # The last row of the moves holds the costs of starting.
    np.testing.assert_allclose(np.append(cost, 0)[before] + moves[before, range(corners)], cost)
    for _ in range(10):
        before = np.append(before, -1)[before]
    assert (before == -1).all(), "a way runs in a circle"
