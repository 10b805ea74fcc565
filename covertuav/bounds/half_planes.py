"""The best level that each user can get from a path that reaches only so far in some direction."""

import math

import numpy as np

from covertuav.bounds.ceilings import Grid
from covertuav.support.arrays import Floats, Integers
from covertuav.support.kernels import kernel

_ANGLES = 2 * np.pi * np.arange(32) / 32
#: Evenly spread unit vectors a_j, in order of their angle.
DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])

_BINS_A_TILE = 4
_MOST_BINS, _MOST_USER_BINS = 2048, 100_000
# Where a user cannot be served, a small level is as safe as 0, and has a reciprocal.
_LEAST_LEVEL = 1e-6


class HalfPlanes:
    """Ceilings on the levels R_k/R_k* over the half-planes a_j·q ≤ h.

    A path's reach h_j is the largest a_j·q on it. It is measured from the middle of the grid, in
    tile sides, and sorted into bins.

    Attributes:
        grid: The ceilings on single tiles.
        tile_level: The same as levels, shape (user, tile).
        edges: The reaches between the bins, including both outer ones.
        level: At least any level on a path whose reach is in a bin, shape (user, direction, bin).
        first_bin: By direction, the least bin that a path can have, given its end points.
    """

    def __init__(self, grid: Grid, tile_width: float = 1.0) -> None:
        """With a `tile_width` of 0, each tile counts as a point: no bound, but no bias either."""
        self.grid, self._tile_width = grid, tile_width
        self._corner_bins: dict[int, Integers] = {}
        self._size = np.array(grid.ceiling.shape[1:])
        self.tile_level = grid.ceiling.reshape(len(grid.peak), -1) / grid.peak[:, None]
        radius = math.hypot(*self._size) / 2
        bins = min(
            math.ceil(2 * radius * _BINS_A_TILE), _MOST_BINS, _MOST_USER_BINS // len(grid.peak)
        )
        self.edges = np.linspace(-radius, radius, bins + 1)
        self.first_bin = self.bins_of(grid.ends).max(axis=0, initial=0)

        # The search for multipliers asks for the same bins in every iteration, so they are kept.
        self._tile_bins = np.empty((len(DIRECTIONS), self._size.prod()), np.uint16)
        level = np.full((len(DIRECTIONS), len(grid.peak), bins), _LEAST_LEVEL)
        for direction, entered in enumerate(self._tile_bins):
            entered[:] = self._lattice_bins(direction, self._size, -tile_width / 2)
            _maximum_at(level[direction], entered, self.tile_level)
        self.level = np.maximum.accumulate(level.swapaxes(0, 1), axis=-1)

    def bins_of(self, places: Floats) -> Integers:
        """Return the bin of each place in each direction, shape (place, direction)."""
        return self.bin_of((places - self._size / 2) @ DIRECTIONS.T)

    def tile_bins(self, direction: int) -> Integers:
        """Return, for each tile, the lowest bin of any place in it."""
        return self._tile_bins[direction]

    def corner_bins(self, direction: int) -> Integers:
        """Return, for each corner, the highest bin of any place in the tiles around it."""
        if direction not in self._corner_bins:
            bins = self._lattice_bins(direction, self._size + 1, self._tile_width)
            self._corner_bins[direction] = bins
        return self._corner_bins[direction]

    def bin_of(self, reach: Floats) -> Integers:
        """Return the bin of each reach."""
        bins = (reach - self.edges[0]) / (self.edges[1] - self.edges[0])
        return np.clip(bins.astype(int), 0, len(self.edges) - 2)

    def _lattice_bins(self, direction: int, counts: Integers, widths_ahead: float) -> Integers:
        east, north = (np.arange(count) - (count - 1) / 2 for count in counts)
        along = DIRECTIONS[direction]
        ahead = widths_ahead * np.abs(along).sum()
        return self.bin_of(np.add.outer(east * along[0] + ahead, north * along[1]).ravel())


@kernel
def _maximum_at(best: Floats, bins: Integers, values: Floats) -> None:
    """Do what `np.maximum.at` does, for each row of `best` and `values`."""
    for row in range(len(best)):
        for tile in range(len(bins)):
            if values[row, tile] > best[row, bins[tile]]:
                best[row, bins[tile]] = values[row, tile]
