"""Which stored hover bounds must be taken again. This imports no compiled code.

In format version 1, the hover bound may be that of coordinates rounded to 10 nm. It is too low if
the rounding brought two close users closer. Only the bound is renewed; the plan is still valid.
"""

import numpy as np

from covertuav.support.arrays import Floats

# From this distance on, the rounding changed a warden's demand by less than the bounds' slack.
_SAFE_APART_M = 2.0


def hover_bound_may_be_stale(users: Floats) -> bool:
    """Return whether a stored hover bound for these users must be replaced by a fresh one."""
    apart_m = np.linalg.norm(users[:, None] - users, axis=-1)
    return bool(np.triu(apart_m < _SAFE_APART_M, 1).any())
