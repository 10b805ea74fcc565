"""Power gains of the air-to-ground and user-to-user channels."""

import numpy as np
from numpy.typing import ArrayLike

from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats


def squared_range(scenario: Scenario, position: ArrayLike) -> Floats:
    """Return ‖q − w_k‖² + H² in m², shape (..., user), for positions of shape (..., axis)."""
    offset = np.asarray(position, dtype=float)[..., None, :] - scenario.users
    return offset[..., 0] ** 2 + offset[..., 1] ** 2 + scenario.altitude_m**2


def air_gain(scenario: Scenario, position: ArrayLike) -> Floats:
    """Return the line-of-sight gain |h|² = β0 / (‖q − w_k‖² + H²), shape (..., user).

    Args:
        scenario: The problem.
        position: The UAV's ground position in m, shape (..., axis).

    Examples:
        >>> from covertuav.model import air_gain
        >>> from covertuav import make_scenario
        >>> scenario = make_scenario([[0, 0], [200, 0]])
        >>> print(f"{air_gain(scenario, [0, 0])[0]:.1e}")
        1.0e-10
    """
    return scenario.beta0 / squared_range(scenario, position)


def ground_gain(scenario: Scenario) -> Floats:
    """Return the mean gain λ_km = β0·d_km^(−α) between users, 0 from a user to itself.

    Args:
        scenario: The problem. The result has no unit, and the shape (user, user).

    Examples:
        >>> from covertuav.model import ground_gain
        >>> from covertuav import make_scenario
        >>> scenario = make_scenario([[0, 0], [200, 0]])
        >>> print(f"{ground_gain(scenario)[0, 1]:.2e}")
        1.25e-13
    """
    return scenario.beta0 * scenario.user_distance_m**-scenario.path_loss_exponent
