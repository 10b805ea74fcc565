import numpy as np
import pytest

from covertuav.schemes.fast.skyline import add, connect, solve_in_place, zero_skyline


@pytest.mark.parametrize("seed", range(10))
def test_solves_a_quasi_definite_system_as_numpy_does(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 30)
    lower = np.tril(rng.normal(size=(size, size)) * (rng.random((size, size)) < 0.15), -1)
    dense = lower + lower.T
    dense += np.diag(rng.choice([-1, 1], size) * (1 + abs(dense).sum(axis=1)))
    entries, first = np.argwhere(np.triu(dense)), np.arange(size)
    for row, column in entries:
        connect(first, row, column)
    matrix = zero_skyline(first)
    for row, column in entries:
        add(matrix, row, column, dense[row, column])
    vector = rng.normal(size=size)
    expected = np.linalg.solve(dense, vector)
    solve_in_place(matrix, vector)
    assert vector == pytest.approx(expected, abs=1e-12)
