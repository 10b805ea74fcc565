"""Sparse matrices with a few entries in each row, such as the Jacobian of local constraints."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, subroutine

#: Stands for the column of a quantity that is no unknown. Its entries are left out.
CONSTANT = -1
_WIDEST = 5


class SparseRows(NamedTuple):
    """Row i has the value `entry[i, j]` in the column `column[i, j]`, for j < `width[i]`."""

    width: Integers
    column: NDArray[np.uint32]  # An unsigned index spares the test for a negative one.
    entry: Floats


@subroutine
def empty_rows(count: int) -> SparseRows:
    """Return a matrix of zeros."""
    shape = (count, _WIDEST)
    return SparseRows(np.zeros(count, np.int64), np.empty(shape, np.uint32), np.empty(shape))


@inner_loop
def set_row(rows: SparseRows, row: int, *entries: tuple[int, float]) -> None:
    """Replace a row by some pairs of a column and a value."""
    width = 0
    for column, entry in entries:
        if column != CONSTANT:
            rows.column[row, width], rows.entry[row, width] = column, entry
            width += 1
    rows.width[row] = width


@inner_loop
def filled(rows: SparseRows, row: int) -> range:
    """Return the places of a row's entries. The explicit cap lets the compiler unroll loops."""
    return range(min(rows.width[row], _WIDEST))


@inner_loop
def row_times(rows: SparseRows, row: int, vector: Floats) -> float:
    """Return the product of a row and a vector."""
    product = 0.0
    for at in filled(rows, row):
        product += rows.entry[row, at] * vector[rows.column[row, at]]
    return product
