"""Outside wardens that may be anywhere in a disc.

A warden at w asks for a noise power in proportion to f(w) = (‖q − w‖² + H²)/‖w_k − w‖^α. Away from
the user, ln f is subharmonic, so the worst position is on the rim. Angles θ on the rim are measured
from the direction of the user, and docs/model.md derives what follows.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers

#: Wherever the UAV is, the worst position asks for at most this many times the most that any of
#: the `rim_points` asks for.
RIM_MARGIN = 1.002
_RIM_ERROR = 1.5e-3


def worst_warden_position(scenario: Scenario, position: ArrayLike, user: ArrayLike) -> Floats:
    """Return where each outside warden best detects `user`, shape (..., warden, axis).

    The UAV's `position`, shape (..., axis), broadcasts with `user`. A warden whose disc holds the
    user stands right beside it.

    Args:
        scenario: The problem. The result is in m, in the frame of its users.
        position: The UAV's ground position in m, shape (..., axis).
        user: The index of the sender, counted from 0, shape (...).

    Examples:
        >>> from covertuav.model import worst_warden_position
        >>> from covertuav import make_scenario
        >>> scenario = make_scenario([[0, 0]], wardens=[[300, 400]], warden_uncertainty_m=50)
        >>> worst_warden_position(scenario, [0, 0], user=0).round().tolist()
        [[270.0, 360.0]]
    """
    uav, home = np.broadcast_arrays(np.asarray(position, float), scenario.users[np.asarray(user)])
    worst = np.empty((*uav.shape[:-1], scenario.n_wardens, 2))
    for warden, centre in enumerate(scenario.wardens):
        worst[..., warden, :] = worst_in_disc(scenario, centre, uav, home)
    return worst


def outside_gains(scenario: Scenario, position: Floats, sender: Integers) -> tuple[Floats, Floats]:
    """Return the gains from the UAV and from the sender to each outside warden at its worst.

    Both have the shape (slot, warden). The second is infinite for a sender inside the disc.
    """
    worst = worst_warden_position(scenario, position, sender)
    air_m2 = ((position[:, None] - worst) ** 2).sum(axis=-1) + scenario.altitude_m**2
    ground_m = np.linalg.norm(scenario.users[sender, None] - worst, axis=-1)
    ground_m[scenario.clearance_m[sender] == 0] = 0
    with np.errstate(divide="ignore"):
        return scenario.beta0 / air_m2, scenario.beta0 * ground_m**-scenario.path_loss_exponent


def worst_in_disc(scenario: Scenario, centre: Floats, uav: Floats, home: Floats) -> Floats:
    """Return the maximiser of f in one disc, for pairs of a UAV's and a user's position."""
    radius = scenario.warden_uncertainty_m
    if not radius:
        return np.broadcast_to(centre, uav.shape)
    to_uav, to_user = (uav - centre) @ [1, 1j], (home - centre) @ [1, 1j]
    facing = np.exp(1j * np.angle(to_user))
    offset = radius * facing * _worst_turn(scenario, to_uav / facing, np.abs(to_user))
    on_rim = centre + np.stack([offset.real, offset.imag], axis=-1)
    return np.where(np.abs(to_user)[..., None] <= radius, home, on_rim)


def rim_points(scenario: Scenario, centre: Floats, home: Floats) -> Floats:
    """Return places on one rim that stand in for the disc, for a user outside it.

    They are closest together where the rim passes the user, since f curves most there.
    """
    radius, alpha = scenario.warden_uncertainty_m, scenario.path_loss_exponent
    if not radius:
        return centre[None]
    distance = math.dist(home, centre)
    angles = [0.0]
    while angles[-1] < math.pi:
        ground_m2 = (distance - radius) ** 2 + 4 * radius * distance * math.sin(angles[-1] / 2) ** 2
        curvature = min(0.5, radius / scenario.altitude_m)
        curvature += alpha * max(1, alpha - 1) * radius * distance / ground_m2
        angles.append(min(math.pi, angles[-1] + math.sqrt(8 * _RIM_ERROR / curvature)))
    around = np.append(-np.array(angles[-2:0:-1]), angles) + math.atan2(*(home - centre)[::-1])
    return centre + radius * np.column_stack([np.cos(around), np.sin(around)])


def _worst_turn(scenario: Scenario, uav: np.ndarray, distance: Floats) -> np.ndarray:
    """Return e^(iθ) at the maximum of f, for a disc about 0, a user at `distance` and complex q."""
    radius, alpha = scenario.warden_uncertainty_m, scenario.path_loss_exponent
    # The squared range to the UAV is mean + a·cos θ + b·sin θ.
    mean = np.abs(uav) ** 2 + radius**2 + scenario.altitude_m**2
    a, b = -2 * radius * uav.real / mean, -2 * radius * uav.imag / mean
    b = np.where(np.abs(b) < 1e-12, 1e-12, b)  # So that the quartic keeps its degree.
    near = ((distance - radius) / (distance + radius)) ** 2
    steep = alpha * (1 - near) / 2
    # f is stationary at the roots of this monic quartic in tan(θ/2).
    companion = np.zeros((*b.shape, 4, 4))
    companion[..., 1:, :3] = np.eye(3)
    companion[..., 0, 0] = -(2 * a + steep * (1 - a)) / b
    companion[..., 0, 1] = 1 - near - 2 * steep
    companion[..., 0, 2] = -(2 * a * near + steep * (1 + a)) / b
    companion[..., 0, 3] = near
    # A complex root is no stationary point, but its real part is a harmless candidate.
    turn = np.exp(2j * np.arctan(np.linalg.eigvals(companion).real))
    air_m2 = np.abs(uav[..., None] - radius * turn) ** 2 + scenario.altitude_m**2
    with np.errstate(divide="ignore"):
        demand = air_m2 / np.abs(distance[..., None] - radius * turn) ** alpha
    return np.take_along_axis(turn, demand.argmax(axis=-1)[..., None], axis=-1)[..., 0]
