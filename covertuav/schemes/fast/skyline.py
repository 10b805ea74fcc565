"""Symmetric linear systems whose rows are short, apart from a few.

Each row is stored from its first non-zero entry to the diagonal. LDLᵀ fills in nothing outside
that outline, so a chain with a few long rows is solved in time proportional to its length.
"""

from typing import NamedTuple

import numpy as np

from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel


class Skyline(NamedTuple):
    """A symmetric matrix: entry (i, j) is `entries[offset[i] + j]`, for first[i] ≤ j ≤ i."""

    first: Integers
    offset: Integers
    entries: Floats


@kernel
def connect(first: Integers, one: int, other: int) -> None:
    """Extend the outline `first` so that it takes in an entry."""
    first[max(one, other)] = min(first[max(one, other)], one, other)


@kernel
def zero_skyline(first: Integers) -> Skyline:
    """Return the zero matrix whose rows start at the columns `first`."""
    offset = np.empty_like(first)
    size = 0
    for row in range(len(first)):
        offset[row] = size - first[row]
        size += row - first[row] + 1
    return Skyline(first, offset, np.zeros(size))


@kernel
def add(matrix: Skyline, row: int, column: int, value: float) -> None:
    """Add to an entry and, with it, to its mirror image."""
    matrix.entries[np.uint64(matrix.offset[max(row, column)] + min(row, column))] += value


@kernel
def solve_in_place(matrix: Skyline, vector: Floats) -> None:
    """Overwrite a right-hand side with the solution, and the matrix with its factors.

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
