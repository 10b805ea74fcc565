from itertools import permutations

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from covertuav.bounds.held_karp import cheapest_one_tree, tour_floor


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


@pytest.mark.parametrize("stops", [3, 4, 9, 40])
@pytest.mark.parametrize("has_ties", [False, True])
def test_the_one_tree_holds_scipys_minimum_spanning_tree(stops, has_ties):
    legs = np.random.default_rng(stops).uniform(-2, 2, stops * (stops - 1) // 2)
    costs = squareform(legs.round() if has_ties else legs)
    one, other = cheapest_one_tree(costs)
    # SciPy reads a zero as no edge.
    tree = minimum_spanning_tree(costs[:-1, :-1] + 3).sum() - 3 * (stops - 2)
    assert costs[one, other].sum() == pytest.approx(tree + np.sort(costs[-1, :-1])[:2].sum())
    edges = coo_array((np.ones(stops), (one, other)), shape=costs.shape).toarray()
    assert connected_components(edges[:-1, :-1], directed=False)[0] == 1
