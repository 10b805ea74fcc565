from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from covertuav.bounds.held_karp import tour_floor


def cheapest_tour(costs):
    tours = np.array([(0, *rest, 0) for rest in permutations(range(1, len(costs)))])
    return costs[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()


@pytest.mark.parametrize("users", range(2, 9))
def test_the_floor_is_close_under_the_shortest_tour(users):
    costs = squareform(pdist(np.random.default_rng(users).random((users, 2))))
    assert 0.97 <= tour_floor(costs) / cheapest_tour(costs) <= 1 + 1e-12


@pytest.mark.parametrize("seed", range(20))
def test_the_floor_holds_with_free_legs_and_no_triangle_inequality(seed):
    costs = squareform(np.random.default_rng(seed).choice([0.0, 1, 2, 50], 21))
    assert tour_floor(costs) <= cheapest_tour(costs) + 1e-12
