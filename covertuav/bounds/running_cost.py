"""What the travel and price bounds share: from the slots' running cost to a ceiling on y."""

import numpy as np
from scipy.ndimage import minimum_filter

from covertuav.bounds.lattice import Lattice
from covertuav.support.arrays import Floats


def cost_lattice(slot_cost: Floats, step: float) -> Lattice:
    """Return a lattice on which no path costs more than the running costs of its slots.

    A slot pays for the half moves on either side of it. They are together at most `step` tile sides
    long, and lie within half of that.
    """
    reach = int(step / 2) + 1
    apart = np.maximum(np.abs(np.arange(-reach, reach + 1)) - 1, 0)
    nearby = np.hypot(apart[:, None], apart) <= step / 2
    return Lattice(minimum_filter(slot_cost, footprint=nearby, mode="nearest") / step)


def efficiency_left(loss: float, guess: float) -> float:
    """Return the largest y with 1 − y ≥ loss·min(1, y/guess): (1) in docs/methods/bounds.md."""
    return max(1 - loss, guess / (guess + loss))
