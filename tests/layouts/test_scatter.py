from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from covertuav.config.layouts import RandomLayout
from covertuav.layouts import draw_users
from covertuav.support.errors import InputError


def test_a_sparse_draw_is_pythons_own_stream():
    rng = Random(7)
    expected = [[(rng.random() - 0.5) * 600 for _ in "xy"] for _ in range(8)]
    assert draw_users(RandomLayout(users=8, side_m=600), 7).tolist() == expected


@given(st.integers(2, 30), st.floats(0, 1), st.integers(0, 2**53))
def test_every_density_up_to_a_square_grid_is_placed(users, share, seed):
    separation_m = share * 600 / (np.ceil(np.sqrt(users)) - 1) * (1 - 1e-12)
    drawn = draw_users(RandomLayout(users=users, side_m=600, min_separation_m=separation_m), seed)
    assert drawn.shape == (users, 2)
    assert np.abs(drawn).max() <= 300
    assert pdist(drawn).min() >= separation_m


def test_dense_draws_repeat_and_differ_by_seed():
    spec = RandomLayout(users=8, side_m=600, min_separation_m=270)
    draws = [draw_users(spec, seed) for seed in [0, 1, 2, 3, 0]]
    assert np.array_equal(draws[0], draws[-1])
    assert len({pdist(users).min() for users in draws}) == 4


def test_a_refusal_says_what_would_fit():
    with pytest.raises(InputError, match="min_separation_m to 300 or raise side_m to 800"):
        draw_users(RandomLayout(users=8, side_m=600, min_separation_m=400), 0)
    assert (
        pdist(draw_users(RandomLayout(users=8, side_m=800, min_separation_m=400), 0)).min() >= 400
    )


@pytest.mark.parametrize(
    ("separation_m", "last_user"),
    [
        pytest.param(0, [-2.7389477448354294, -30.305361126757123], id="first try"),
        pytest.param(250, [90.95578363365777, 173.2340106813079], id="drawn again"),
        pytest.param(590, [50.711000349767886, 258.6858548098817], id="from a lattice"),
    ],
)
def test_a_seed_gives_the_same_draw_in_every_release(separation_m, last_user):
    spec = RandomLayout(users=3, side_m=600, min_separation_m=separation_m)
    assert draw_users(spec, 1)[-1].tolist() == last_user
