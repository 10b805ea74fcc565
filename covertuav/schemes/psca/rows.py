"""The table of wardens along a path, as arrays of shape (slot, row).

Constraint (43) has an inequality for every slot and row, and few of them ever bind.
"""

from itertools import pairwise

import numpy as np

from covertuav.model.rate_maps import RateMaps
from covertuav.support.arrays import Booleans, Floats

# Offsets in units of H, about as far as one iteration moves the path: none, and a ring of eight.
_ANGLES = np.arange(8) * np.pi / 4
_NEARBY = np.vstack([[0, 0], np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])])


def row_demands(maps: RateMaps, position: Floats) -> Floats:
    """Return the noise power in W that each row asks for in each slot."""
    east, north = (position[:, axis, None] - maps.wardens.position[:, axis] for axis in range(2))
    return maps.wardens.cost * (east**2 + north**2 + maps.squared_height)


def largest_by_user(maps: RateMaps, values: Floats) -> Floats:
    """Return the largest value in each user's rows, shape (slot, user); 0 if it has none."""
    spans = pairwise(maps.wardens.first_row)
    return np.column_stack([values[:, first:end].max(axis=1, initial=0) for first, end in spans])


def strongest_nearby(maps: RateMaps, position: Floats) -> Booleans:
    """Return the rows that ask the most for their user somewhere near each slot's position."""
    strongest = np.zeros((len(position), len(maps.wardens.cost)), dtype=bool)
    for offset_m in _NEARBY * maps.squared_height**0.5:
        demand_w = row_demands(maps, position + offset_m)
        strongest |= demand_w == largest_by_user(maps, demand_w)[:, maps.wardens.user]
    return strongest
