"""One instance of the problem. Decibels end here: every property is in SI units."""

import math
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from covertuav.config.aircraft import Aircraft
from covertuav.config.parameters import Parameters, count_slots
from covertuav.problem import checks
from covertuav.problem.names import default_names
from covertuav.support.arrays import Booleans, Floats

# Rounding must not decide whether a user on a rim is inside, or an end just in reach is too far.
_ROUNDING_M = 1e-9
_ROUNDING_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class Scenario:
    """The places and the physical constants of one design problem.

    Attributes:
        parameters: The scenario keys as configured.
        users: Ground positions w_k in m, shape (user, axis).
        names: A label for each user.
        crs: The PROJ string of the frame, if the positions were projected from degrees.
        wardens: The centres of the outside wardens' discs in m, shape (warden, axis).
        warden_names: A label for each outside warden.
        weights: The objective is the least of the users' rates over these. None means all 1.
        power_dbm: Each user's own power, in place of `user_power_dbm`.
        start: q[1]. Without it the path is closed, and may start anywhere.
        end: q[N], which defaults to the start.
        aircraft: What the flight energy is reported for. It changes no plan.
    """

    parameters: Parameters
    users: Floats
    names: tuple[str, ...] = ()
    crs: str = ""
    _: KW_ONLY
    wardens: Floats = field(default_factory=lambda: np.empty((0, 2)))
    warden_names: tuple[str, ...] = ()
    weights: Floats = None  # type: ignore[assignment]
    power_dbm: Floats | None = None
    start: Floats | None = None
    end: Floats | None = None
    aircraft: Aircraft = field(default=Aircraft())

    def __post_init__(self) -> None:
        wardens = checks.checked_wardens(self.wardens, self.warden_names)
        users = checks.checked_users(self.users, self.names, len(wardens))
        names = tuple(self.names) or default_names(len(users))
        start, end = checks.checked_ends(self.start, self.end)
        # The class is frozen, and these are the same values in their checked form.
        vars(self).update(
            users=users,
            names=names,
            wardens=wardens,
            warden_names=tuple(self.warden_names) or default_names(len(wardens), "W"),
            weights=checks.checked_weights(self.weights, names),
            power_dbm=checks.checked_powers(self.power_dbm, names),
            start=start,
            end=end,
        )
        checks.check_listeners(self.trusted_users, self.epsilon, self.n_wardens)
        checks.check_size(self.n_users, self.n_slots, self.n_wardens)

    @property
    def n_users(self) -> int:
        """K."""
        return len(self.users)

    @property
    def n_wardens(self) -> int:
        """The number of outside wardens."""
        return len(self.wardens)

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
    def reach_m(self) -> float:
        """The length of the longest path."""
        return (self.n_slots - 1) * self.max_step_m

    @property
    def direct_flight_m(self) -> float:
        """The length of the shortest path, which is 0 for a closed one."""
        return 0.0 if self.start is None or self.end is None else math.dist(self.start, self.end)

    @property
    def can_reach_end(self) -> bool:
        """Whether there is any path at all."""
        return self.direct_flight_m <= self.reach_m * (1 + _ROUNDING_SHARE)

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
        """The power of users that have none of their own."""
        return _from_db(self.parameters.user_power_dbm - 30)

    @property
    def max_user_power_w(self) -> Floats:
        """P_k for each user: what it sends, or with power control the most that it may send."""
        if self.power_dbm is None:
            return np.full(self.n_users, self.user_power_w)
        return np.array([_from_db(own - 30) for own in self.power_dbm.tolist()])

    @property
    def max_an_power_w(self) -> float:
        """The limit on the artificial-noise power."""
        return _from_db(self.parameters.max_an_power_dbm - 30)

    @property
    def noise_w(self) -> float:
        """σ², at the UAV and at each warden."""
        return _from_db(self.parameters.noise_dbm - 30)

    @property
    def trusted_users(self) -> bool:
        """Whether only outside wardens listen."""
        return self.parameters.trusted_users

    @property
    def warden_uncertainty_m(self) -> float:
        """The radius of each outside warden's disc."""
        return self.parameters.warden_uncertainty_m

    @property
    def power_control(self) -> bool:
        """Whether a user may send below its power."""
        return self.parameters.power_control

    @cached_property
    def user_distance_m(self) -> Floats:
        """Distances between users, shape (user, user), infinite on the diagonal."""
        distance = checks.distances(self.users, self.users)
        np.fill_diagonal(distance, np.inf)
        return distance

    @cached_property
    def clearance_m(self) -> Floats:
        """Distances from the users to the outside wardens' discs, 0 from inside."""
        clearance_m = checks.distances(self.users, self.wardens) - self.warden_uncertainty_m
        return np.where(clearance_m > _ROUNDING_M, clearance_m, 0.0)

    @property
    def inside_a_disc(self) -> Booleans:
        """Which users can never hide, because a warden may stand right beside them."""
        return (self.clearance_m == 0).any(axis=1) & (self.epsilon < 1)


def _from_db(decibels: float) -> float:
    return 10 ** (decibels / 10)
