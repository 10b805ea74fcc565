"""The convex problem (P2.3), built about one iterate. Equation numbers are the paper's."""

# CVXPY exports its atoms and operators in ways that mypy cannot follow.
# mypy: disable-error-code="attr-defined, arg-type, list-item"

import cvxpy as cp
import numpy as np

from covertuav.model.channel import squared_range
from covertuav.problem.scenario import Scenario
from covertuav.schemes.conic import POWER_MARGIN, solve
from covertuav.schemes.psca.iterate import Iterate
from covertuav.schemes.psca.surrogates import (
    ExposureTangent,
    RateTangent,
    binary_gap_growth,
    product_bound,
)
from covertuav.support.arrays import Booleans, Floats

# The solver gets a row of (43) from the outset if its ξ̄ exceeds this fraction of the worst.
_WATCH_ABOVE = 0.5


class Subproblem:
    """Problem (P2.3). Apart from η, each variable is a change from the iterate, of order 1.

    Attributes:
        min_rate: η in bit/s/Hz.
        d_share: x − x̃, shape (slot, user).
        d_position: (q − q̃)/H, shape (slot, axis).
        power_growth: P/P̃ − 1, shape (slot, 1).
        d_rate: ν − ν̃, shape (slot, user).
        d_covertness: (ω − ω̃)/ε, shape (slot, user).
        watched: Which rows of (43) the solver is given, shape (slot, sender, warden).
    """

    def __init__(self, scenario: Scenario, iterate: Iterate) -> None:
        self.scenario, self.iterate = scenario, iterate
        slots, users = iterate.share.shape
        self.min_rate = cp.Variable()
        self.d_share = cp.Variable((slots, users))
        self.d_position = cp.Variable((slots, 2))
        self.power_growth = cp.Variable((slots, 1))
        self.d_rate = cp.Variable((slots, users))
        self.d_covertness = cp.Variable((slots, users))

        self._rate = RateTangent(scenario, iterate)
        self._exposure = ExposureTangent(scenario, iterate)
        self.watched = self._strong_wardens()
        # H/r and (q̃ − w_k)/r, where r is the range from each user to the UAV at the iterate.
        range_m = np.sqrt(squared_range(scenario, iterate.position))
        self._nearness = scenario.altitude_m / range_m
        self._bearing = (iterate.position.T[..., None] - scenario.users.T[:, None]) / range_m

    def solve(self, penalty: float, solver: str) -> Iterate:
        """Maximise η − μφ and return the next iterate, or raise `SolveError`.

        Most wardens are too far away to matter, so their rows are added only if a solution
        breaks them. The last solution meets every row, and so solves the whole problem.
        """
        objective = self.min_rate - penalty * binary_gap_growth(self.iterate.share, self.d_share)
        while True:
            solve(cp.Problem(cp.Maximize(objective), self.constraints()), solver)
            if self.scenario.epsilon == 1 or not (broken := self._broken_rows()).any():
                return self._solution()
            self.watched |= broken

    def constraints(self) -> list[cp.Constraint]:
        """Return all constraints. With covertness switched off, the power stays at 0."""
        shared = [*self.schedule(), *self.flight(), *self.rate_bounds(), *self.mean_rates()]
        if self.scenario.epsilon == 1:
            return [*shared, self.power_growth == 0]
        return [*shared, *self.power_limit(), *self.detection_bounds(), *self.covertness()]

    def schedule(self) -> list[cp.Constraint]:
        """Require (29c) and (31b): Σ_k x ≤ 1 and x ≥ 0, which imply x ≤ 1."""
        share = self.iterate.share + self.d_share
        return [share >= 0, cp.sum(share, axis=1) <= 1]

    def flight(self) -> list[cp.Constraint]:
        """Require (29f) and (29g): a closed path within the speed limit."""
        position = self.iterate.position / self.scenario.altitude_m + self.d_position
        longest = self.scenario.max_step_m / self.scenario.altitude_m
        moves = position[1:] - position[:-1]
        if longest == 0:
            return [moves == 0]
        return [position[0] == position[-1], cp.SOC(np.full(moves.shape[0], longest), moves, 1)]

    def power_limit(self) -> list[cp.Constraint]:
        """Require (29e): P_u,max ≤ P_max."""
        used = self.iterate.an_power[:, None] / self.scenario.max_an_power_w
        return [cp.multiply(used, 1 + self.power_growth) <= 1 - POWER_MARGIN]

    def rate_bounds(self) -> list[cp.Constraint]:
        """Require (40): ν ≤ R^lo, the bound of Lemma 2."""
        # Each ‖q − w_k‖² is affine in q and ‖q − q̃‖², so one cone a slot serves all users.
        squared_move = cp.Variable((self.scenario.n_slots, 1))
        east, north = 2 * self._bearing * self._nearness
        range_growth = (
            cp.multiply(east, self.d_position[:, :1])
            + cp.multiply(north, self.d_position[:, 1:])
            + cp.multiply(self._nearness**2, squared_move)
        )
        return [
            _squares_below(self.d_position, squared_move[:, 0]),
            self.d_rate <= self._rate.change(range_growth, self.power_growth),
        ]

    def mean_rates(self) -> list[cp.Constraint]:
        """Require (37), the concave form of (35a): each user's mean of x·ν is at least η."""
        linear, root = product_bound(
            self.iterate.share, self.d_share, self._rate.value, self.d_rate
        )
        return [cp.sum(linear - cp.square(root), axis=0) / self.scenario.n_slots >= self.min_rate]

    def detection_bounds(self) -> list[cp.Constraint]:
        """Require (43): ω ≤ 1 − ξ̄^up, the bound of Lemma 3, in the watched rows."""
        tangent, epsilon = self._exposure, self.scenario.epsilon
        slot, sender, warden = rows = np.nonzero(self.watched)
        quotient_growth = cp.Variable(self.iterate.share.shape)
        headroom = (tangent.worst[slot, sender] - tangent.value[rows]) / epsilon
        rise = cp.multiply(tangent.slope[rows] / epsilon, quotient_growth[slot, warden])
        return [
            self._quotient_cone(quotient_growth),
            self.d_covertness[slot, sender] <= headroom - rise,
        ]

    def covertness(self) -> list[cp.Constraint]:
        """Require (42), the concave form of (41a), as Σ_k x·(ω − 1) ≥ −ε in each slot.

        That is the paper's Σ_k x·ω ≥ 1 − ε, with the silent share 1 − Σ_k x counted as covert.
        """
        epsilon = self.scenario.epsilon
        linear, root = product_bound(
            self.iterate.share, self.d_share, -self._exposure.worst, epsilon * self.d_covertness
        )
        return [_squares_below(root / epsilon**0.5, 1 + cp.sum(linear, axis=1) / epsilon)]

    def _quotient_cone(self, growth: cp.Expression) -> cp.Constraint:
        """Require that each (‖q − w_m‖² + H²)/P_u,max grows by at most the fraction `growth`."""
        parts = [
            self._bearing[0] + cp.multiply(self._nearness, self.d_position[:, :1]),
            self._bearing[1] + cp.multiply(self._nearness, self.d_position[:, 1:]),
            cp.Constant(self._nearness),
            (growth - self.power_growth) / 2,
        ]
        bound = 1 + (growth + self.power_growth) / 2
        return cp.SOC(bound.flatten("F"), cp.vstack([part.flatten("F") for part in parts]))

    def _strong_wardens(self) -> Booleans:
        strong = self._exposure.value > _WATCH_ABOVE * self._exposure.worst[..., None]
        # Each warden keeps the row of its nearest user. With no row, its variable is unbounded.
        nearest = self.scenario.user_distance_m.argmin(axis=0)
        strong[:, nearest, np.arange(self.scenario.n_users)] = True
        return strong

    def _broken_rows(self) -> Booleans:
        """Return the rows that the solver did not see and its solution breaks."""
        scenario, tangent = self.scenario, self._exposure
        range_m2 = squared_range(scenario, self._solution().position)
        range_ratio = range_m2 * (self._nearness / scenario.altitude_m) ** 2
        growth = range_ratio / self._power_ratio()[:, None] - 1
        allowed = tangent.worst - scenario.epsilon * _value(self.d_covertness)
        broken = tangent.value + tangent.slope * growth[:, None] > allowed[..., None]
        return broken & ~self.watched & (tangent.value > 0)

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
