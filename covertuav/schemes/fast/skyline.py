"""Symmetric linear systems whose rows are short, apart from a few.

Each row is stored from its first non-zero entry to the diagonal. The LDLᵀ factorisation fills in
nothing outside that skyline, so a chain with a few long rows is solved in linear time.
"""

from typing import NamedTuple

import numpy as np

from covertuav.schemes.fast.sparse import SparseRows, filled
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import inner_loop, subroutine


class Skyline(NamedTuple):
    """A symmetric matrix: entry (i, j) is `entries[offset[i] + j]`, for first[i] ≤ j ≤ i."""

    first: Integers
    offset: Integers
    entries: Floats


@inner_loop
def connect(first: Integers, one: int, other: int) -> None:
    """Extend the skyline `first` so that it takes in an entry."""
    first[max(one, other)] = min(first[max(one, other)], one, other)


@subroutine
def zero_skyline(first: Integers) -> Skyline:
    """Return the zero matrix whose rows start at the columns `first`."""
    offset = np.empty_like(first)
    size = 0
    for row in range(len(first)):
        offset[row] = size - first[row]
        size += row - first[row] + 1
    return Skyline(first, offset, np.zeros(size))


@inner_loop
def add(matrix: Skyline, row: int, column: int, value: float) -> None:
    """Add to an entry and, with it, to its mirror image."""
    matrix.entries[np.uint64(matrix.offset[max(row, column)] + min(row, column))] += value


@inner_loop
def add_outer_product(matrix: Skyline, rows: SparseRows, row: int, weight: float) -> None:
    """Add weight·vvᵀ, where v is one of the sparse rows."""
    for one in filled(rows, row):
        column, scaled = rows.column[row, one], weight * rows.entry[row, one]
        for other in range(one + 1):
            add(matrix, column, rows.column[row, other], scaled * rows.entry[row, other])


@inner_loop
def solve_in_place(matrix: Skyline, vector: Floats) -> None:
    """Overwrite a right-hand side with the solution, and the matrix with L and the inverse of D.

    There is no pivoting, which suits the quasi-definite systems of interior-point methods.
    """
    first, offset, entries = matrix
    at = np.uint64  # An unsigned index spares the test for a negative one, which halves the time.
    for row in range(len(first)):
        start, base = first[row], offset[row]
        for column in range(start + 1, row):
            above, entry = offset[column], entries[at(base + column)]
            for inner in range(max(start, first[at(column)]), column):
                entry -= entries[at(base + inner)] * entries[at(above + inner)]
            entries[at(base + column)] = entry
        pivot, forward = entries[at(base + row)], vector[row]
        for column in range(start, row):
            entry = entries[at(base + column)]
            factor = entry * entries[at(offset[at(column)] + column)]
            entries[at(base + column)] = factor
            pivot -= factor * entry
            forward -= factor * vector[at(column)]
        entries[at(base + row)], vector[row] = 1 / pivot, forward
    for row in range(len(first)):
        vector[row] *= entries[at(offset[row] + row)]
    for row in range(len(first) - 1, 0, -1):
        base, solved = offset[row], vector[row]
        for column in range(first[row], row):
            vector[at(column)] -= entries[at(base + column)] * solved
