"""The convex problem (P2.3), built about one iterate. Equation numbers are the paper's."""

# CVXPY exports its atoms and operators in ways that mypy cannot follow.
# mypy: disable-error-code="attr-defined, arg-type, list-item"

import cvxpy as cp
import numpy as np

from covertuav.model.rate_maps import RateMaps
from covertuav.problem.scenario import Scenario
from covertuav.schemes.psca.conic import POWER_MARGIN, solve
from covertuav.schemes.psca.iterate import Iterate
from covertuav.schemes.psca.rows import row_demands, strongest_nearby
from covertuav.schemes.psca.surrogates import (
    ExposureTangent,
    RateTangent,
    binary_gap_growth,
    product_bound,
)
from covertuav.support.arrays import Booleans, Floats, Integers

# Below this fraction of the longest path, the distance to spare counts as none.
_LEAST_SPARE = 1e-6


class Subproblem:
    """Problem (P2.3). Every variable is of order 1, and all but η are changes from the iterate.

    The units matter beyond the solver's accuracy. The bounds on x·ν and x·ω give up the square of
    the difference between their factors' changes. If ν or ω hardly changes in its unit, then x can
    hardly change either, and the schedule freezes.

    Attributes:
        rate_unit: η⁰ in bit/s/Hz, the unit of η and μ.
        best_rate: Each user's largest ν̃ in bit/s/Hz, the unit of its ν.
        min_rate: η/η⁰.
        d_share: x − x̃, shape (slot, user).
        d_position: (q − q̃)/H, shape (slot, axis).
        power_growth: P/P̃ − 1, shape (slot, 1).
        d_rate: (ν − ν̃)/`best_rate`, shape (slot, user).
        d_covertness: (ω − ω̃)/ε, shape (slot, user).
        watched: Which inequalities of (43) the solver is given, by slot and row of the wardens.
    """

    def __init__(
        self, scenario: Scenario, maps: RateMaps, iterate: Iterate, rate_unit: float
    ) -> None:
        self.scenario, self.iterate, self.rate_unit, self._maps = scenario, iterate, rate_unit, maps
        self._rate = RateTangent(scenario, maps, iterate)
        self._exposure = ExposureTangent(scenario, maps, iterate)
        self.best_rate = self._rate.value.max(axis=0, keepdims=True)
        self.watched = strongest_nearby(maps, iterate.position)

        slots, users = iterate.share.shape
        self.min_rate = cp.Variable()
        self.d_share = cp.Variable((slots, users))
        self.d_position = cp.Variable((slots, 2))
        self.power_growth = cp.Variable((slots, 1))
        self.d_rate = cp.Variable((slots, users))
        self.d_covertness = cp.Variable((slots, users))

    def solve(self, penalty: float, solver: str) -> Iterate:
        """Maximise η/η⁰ − μφ and return the next iterate, or raise `SolveError`.

        An inequality of (43) that is not watched is added only if a solution breaks it. The last
        solution meets them all, and so solves the whole problem.
        """
        objective = self.min_rate - penalty * binary_gap_growth(self.iterate.share, self.d_share)
        while True:
            solve(cp.Problem(cp.Maximize(objective), self.constraints()), solver)
            solution = self._solution()
            if not self.watched.size or not (broken := self._broken_by(solution)).any():
                return solution
            self.watched |= broken

    def constraints(self) -> list[cp.Constraint]:
        """Return all constraints. With nobody to hide from, as at ε = 1, the power stays at 0."""
        shared = [*self.schedule(), *self.flight(), *self.rate_bounds(), *self.mean_rates()]
        if not self.watched.size:
            return [*shared, self.power_growth == 0]
        return [*shared, *self.power_limit(), *self.detection_bounds(), *self.covertness()]

    def schedule(self) -> list[cp.Constraint]:
        """Require (29c) and (31b): Σ_k x ≤ 1 and x ≥ 0, which imply x ≤ 1."""
        share = self.iterate.share + self.d_share
        return [share >= 0, cp.sum(share, axis=1) <= 1]

    def flight(self) -> list[cp.Constraint]:
        """Require (29f) and (29g): a path that is closed or has fixed ends, and the speed limit."""
        position = self.iterate.position / self.scenario.altitude_m + self.d_position
        longest = self.scenario.max_step_m / self.scenario.altitude_m
        moves = position[1:] - position[:-1]
        if self.scenario.start is None:
            ends, only_path = position[0] == position[-1], moves == 0
        else:
            # The first iterate has its ends in place.
            ends, only_path = self.d_position[[0, -1]] == 0, self.d_position == 0
        # With no distance to spare the cones have no interior, which solvers need.
        if self.scenario.direct_flight_m >= self.scenario.reach_m * (1 - _LEAST_SPARE):
            return [only_path]
        return [ends, cp.SOC(np.full(moves.shape[0], longest), moves, 1)]

    def power_limit(self) -> list[cp.Constraint]:
        """Require (29e): P_u,max ≤ P_max."""
        used = self.iterate.an_power[:, None] / self.scenario.max_an_power_w
        return [cp.multiply(used, 1 + self.power_growth) <= 1 - POWER_MARGIN]

    def rate_bounds(self) -> list[cp.Constraint]:
        """Require (40): ν ≤ R^lo, the bound of Lemma 2."""
        # Each ‖q − w_k‖² is affine in q and ‖q − q̃‖², so one cone a slot serves all users.
        squared_move = cp.Variable((self.scenario.n_slots, 1))
        (east, north), nearness = self._direction(
            self.iterate.position[:, None], self.scenario.users
        )
        range_growth = (
            cp.multiply(2 * east * nearness, self.d_position[:, :1])
            + cp.multiply(2 * north * nearness, self.d_position[:, 1:])
            + cp.multiply(nearness**2, squared_move)
        )
        return [
            _squares_below(self.d_position, squared_move[:, 0]),
            self.d_rate <= self._rate.change(range_growth, self.power_growth) / self.best_rate,
        ]

    def mean_rates(self) -> list[cp.Constraint]:
        """Require (37), the concave form of (35a): each user's mean of x·ν is at least weight·η."""
        scenario, rate = self.scenario, self._rate.value / self.best_rate
        linear, root = product_bound(self.iterate.share, self.d_share, rate, self.d_rate)
        owed = scenario.weights * self.rate_unit / self.best_rate[0]
        return [cp.sum(linear - cp.square(root), axis=0) / scenario.n_slots >= owed * self.min_rate]

    def detection_bounds(self) -> list[cp.Constraint]:
        """Require (43): ω ≤ 1 − ξ̄^up, the bound of Lemma 3, where it is watched."""
        tangent, epsilon, wardens = self._exposure, self.scenario.epsilon, self._maps.wardens
        slot, row = np.nonzero(self.watched)
        sender = wardens.user[row]
        # A warden that listens to several users has one quotient a slot for them all.
        _, first, quotient = np.unique(
            np.column_stack([slot, wardens.position[row]]),
            axis=0,
            return_index=True,
            return_inverse=True,
        )
        growth = cp.Variable(len(first))
        headroom = (tangent.worst[slot, sender] - tangent.value[slot, row]) / epsilon
        rise = cp.multiply(tangent.slope[slot, row] / epsilon, growth[quotient])
        return [
            self._quotient_cone(growth, slot[first], wardens.position[row[first]]),
            self.d_covertness[slot, sender] <= headroom - rise,
        ]

    def covertness(self) -> list[cp.Constraint]:
        """Require (42), the concave form of (41a), as Σ_k x·(ω − 1)/ε ≥ −1 in each slot.

        That is the paper's Σ_k x·ω ≥ 1 − ε, with the silent share 1 − Σ_k x counted as covert.
        """
        shortfall = -self._exposure.worst / self.scenario.epsilon
        linear, root = product_bound(self.iterate.share, self.d_share, shortfall, self.d_covertness)
        return [_squares_below(root, 1 + cp.sum(linear, axis=1))]

    def _quotient_cone(self, growth: cp.Variable, slot: Integers, warden: Floats) -> cp.Constraint:
        """Require that each (‖q − w‖² + H²)/P_u,max grows by at most the fraction `growth`."""
        (east, north), nearness = self._direction(self.iterate.position[slot], warden)
        power_growth = self.power_growth[slot, 0]
        parts = [
            east + cp.multiply(nearness, self.d_position[slot, 0]),
            north + cp.multiply(nearness, self.d_position[slot, 1]),
            nearness,
            (growth - power_growth) / 2,
        ]
        return cp.SOC(1 + (growth + power_growth) / 2, cp.vstack(parts))

    def _direction(self, uav: Floats, ground: Floats) -> tuple[Floats, Floats]:
        """Return the unit vector from the ground to the UAV: (q̃ − w)/r with axis first, and H/r."""
        offset_m = np.moveaxis(uav - ground, -1, 0)
        range_m = np.sqrt(np.sum(offset_m**2, axis=0) + self._maps.squared_height)
        return offset_m / range_m, self.scenario.altitude_m / range_m

    def _broken_by(self, solution: Iterate) -> Booleans:
        """Return the inequalities of (43) that are not watched, and that a solution breaks."""
        after, before = (row_demands(self._maps, at.position) for at in (solution, self.iterate))
        growth = after / before / self._power_ratio()[:, None] - 1
        tangent = self._exposure
        allowed = tangent.worst - self.scenario.epsilon * _value(self.d_covertness)
        broken = tangent.value + tangent.slope * growth > allowed[:, self._maps.wardens.user]
        return broken & ~self.watched

    def _power_ratio(self) -> Floats:
        # Power changes by factors, so one that the solver's error made 0 would stay 0 for ever.
        return np.maximum(1 + _value(self.power_growth)[:, 0], 1e-6)

    def _solution(self) -> Iterate:
        iterate = self.iterate
        return Iterate(
            share=np.clip(iterate.share + _value(self.d_share), 0, 1),
            position=iterate.position + self.scenario.altitude_m * _value(self.d_position),
            an_power=iterate.an_power * self._power_ratio(),
            min_rate=float(_value(self.min_rate)),
        )


def _squares_below(roots: cp.Expression, bound: cp.Expression) -> cp.Constraint:
    """Require that the squares in each row of `roots` sum to at most that row's `bound`."""
    return cp.SOC(bound + 1, cp.hstack([2 * roots, (bound - 1)[:, None]]), axis=1)


def _value(variable: cp.Variable) -> Floats:
    return np.asarray(variable.value, dtype=float)
