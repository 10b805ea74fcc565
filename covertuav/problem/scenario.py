"""One instance of the problem. Decibels end here: every property is in SI units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from covertuav.config.parameters import Parameters, count_slots
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USER_SLOTS, MAX_USERS

MIN_SEPARATION_M = 1e-3
MAX_COORDINATE_M = 1e8


def default_names(users: int) -> tuple[str, ...]:
    """Return the paper's labels U1, U2, ..."""
    return tuple(f"U{user + 1}" for user in range(users))


def with_names(text: str, names: Sequence[str]) -> str:
    """Replace the labels U1, U2, ... in a text by the users' own names."""
    own = dict(zip(default_names(len(names)), names, strict=True))
    return re.sub(r"\bU\d+\b", lambda label: own.get(label[0], label[0]), text)


def checked_users(users: ArrayLike, names: tuple[str, ...] = ()) -> Floats:
    """Return the coordinates as a read-only (user, axis) array, or say why they are no layout."""
    try:
        array = np.array(users, dtype=float)
    except (TypeError, ValueError):
        raise InputError("users must be a list of [x, y] pairs in metres") from None
    if array.size and (array.ndim != 2 or array.shape[1] != 2):
        raise InputError(f"users must be a list of [x, y] pairs, not of shape {array.shape}")
    if not 2 <= len(array) <= MAX_USERS:
        raise InputError(f"a layout needs 2 to {MAX_USERS} users, and this has {len(array)}")
    names = names or default_names(len(array))
    if len(names) != len(array):
        raise InputError(f"{len(names)} names were given for {len(array)} users")
    if not (within := (np.abs(array) <= MAX_COORDINATE_M).all(axis=1)).all():
        user = within.argmin()
        raise InputError(
            f"user {names[user]!r} is at {array[user].tolist()}; coordinates must be finite "
            f"and within ±{MAX_COORDINATE_M:g} m"
        )
    if (crowded := np.triu(_distances(array) < MIN_SEPARATION_M, 1)).any():
        first, second = np.argwhere(crowded)[0]
        raise InputError(
            f"users {names[first]!r} and {names[second]!r} are at one spot, "
            f"{array[first].tolist()}; they must be at least {MIN_SEPARATION_M:g} m apart"
        )
    array.flags.writeable = False
    return array


def check_size(users: int, slots: int) -> None:
    """Refuse a scenario whose per-slot, per-user arrays would not fit."""
    if users * slots > MAX_USER_SLOTS:
        raise InputError(
            f"{users} users over {slots:,} slots is too large: users × slots may be at most "
            f"{MAX_USER_SLOTS:,}; raise slot_s"
        )


@dataclass(frozen=True, eq=False)
class Scenario:
    """The users and the physical constants of one design problem.

    Attributes:
        parameters: The scenario keys as configured.
        users: Ground positions w_k in m, shape (user, axis).
        names: A label for each user.
        crs: The PROJ string of the frame, if the positions were projected from degrees.
    """

    parameters: Parameters
    users: Floats
    names: tuple[str, ...] = ()
    crs: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "users", checked_users(self.users, self.names))
        object.__setattr__(self, "names", tuple(self.names) or default_names(self.n_users))
        check_size(self.n_users, self.n_slots)

    @property
    def n_users(self) -> int:
        """K."""
        return len(self.users)

    @cached_property
    def n_slots(self) -> int:
        """N = T/δt. The N positions of a path allow N − 1 moves."""
        return count_slots(self.parameters.period_s, self.parameters.slot_s)

    @property
    def slot_s(self) -> float:
        """δt."""
        return self.parameters.slot_s

    @property
    def max_step_m(self) -> float:
        """V_max·δt, the longest move between two slots."""
        return self.parameters.max_speed_mps * self.parameters.slot_s

    @property
    def altitude_m(self) -> float:
        """H."""
        return self.parameters.altitude_m

    @property
    def epsilon(self) -> float:
        """The covertness level ε."""
        return self.parameters.epsilon

    @property
    def outage(self) -> float:
        """The largest outage probability ϵ."""
        return self.parameters.outage

    @property
    def path_loss_exponent(self) -> float:
        """The exponent α between users."""
        return self.parameters.path_loss_exponent

    @property
    def beta0(self) -> float:
        """The channel gain at 1 m."""
        return _from_db(self.parameters.beta0_db)

    @property
    def leakage(self) -> float:
        """ρ·λ_uu, the mean share of its own noise that the UAV receives."""
        return _from_db(self.parameters.rho_db) * _from_db(self.parameters.loop_gain_db)

    @property
    def user_power_w(self) -> float:
        """P_k, the same for all users."""
        return _from_db(self.parameters.user_power_dbm - 30)

    @property
    def max_an_power_w(self) -> float:
        """The limit on the artificial-noise power."""
        return _from_db(self.parameters.max_an_power_dbm - 30)

    @property
    def noise_w(self) -> float:
        """σ², at the UAV and at each warden."""
        return _from_db(self.parameters.noise_dbm - 30)

    @cached_property
    def user_distance_m(self) -> Floats:
        """Distances between users, shape (user, user), infinite on the diagonal."""
        distance = _distances(self.users)
        np.fill_diagonal(distance, np.inf)
        return distance


def _distances(spots: Floats) -> Floats:
    return np.linalg.norm(spots[:, None] - spots, axis=-1)


def _from_db(decibels: float) -> float:
    return 10 ** (decibels / 10)
