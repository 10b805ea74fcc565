"""The first-order bounds that make (P2.2) convex, each written about the current iterate.

Every bound equals the function it stands for at that iterate, and elsewhere errs on the side that
keeps the original constraint true. Equation numbers are the paper's.
"""

# CVXPY exports its atoms and operators in ways that mypy cannot follow.
# mypy: disable-error-code="attr-defined"

from typing import NamedTuple

import cvxpy as cp
import numpy as np

from covertuav.model.covert import uplink_rate
from covertuav.model.detection import cover_ratio, exposure
from covertuav.model.rate_maps import RateMaps
from covertuav.problem.scenario import Scenario
from covertuav.schemes.psca.iterate import Iterate
from covertuav.schemes.psca.rows import largest_by_user, row_demands
from covertuav.support.arrays import Floats


class ProductBound(NamedTuple):
    """The concave function `linear` − `root`², element by element."""

    linear: cp.Expression
    root: cp.Expression


def product_bound(x: Floats, dx: cp.Expression, y: Floats, dy: cp.Expression) -> ProductBound:
    """Bound (x + dx)(y + dy) from below by x·y + y·dx + x·dy − (dx − dy)²/4.

    This is the bound on x·ν in (37) and on x·ω in (42), without the large squares that cancel.
    """
    return ProductBound(x * y + cp.multiply(y, dx) + cp.multiply(x, dy), (dx - dy) / 2)


def binary_gap_growth(x: Floats, dx: cp.Expression) -> cp.Expression:
    """Bound the change in Σ x(1 − x) from above by its tangent, as in (45)."""
    return cp.sum(cp.multiply(1 - 2 * x, dx))


class RateTangent:
    """R^lo of (39), a tangent below the rate, which is convex in squared range and power.

    Attributes:
        value: The rate at the iterate in bit/s/Hz, shape (slot, user).
    """

    def __init__(self, scenario: Scenario, maps: RateMaps, iterate: Iterate) -> None:
        power_w = iterate.an_power[:, None]
        interference = maps.self_interference * power_w
        self.value = uplink_rate(scenario, iterate.position, power_w)
        self._slope = -np.expm1(-np.log(2) * self.value) / np.log(2)
        self._interference_fraction = interference / (interference + maps.noise)

    def change(self, range_growth: cp.Expression, power_growth: cp.Expression) -> cp.Expression:
        """Return R^lo − R̃, given the relative growth of ‖q − w_k‖² + H² and of P_u,max."""
        noise_growth = cp.multiply(self._interference_fraction, power_growth)
        return -cp.multiply(self._slope, range_growth + noise_growth)


class ExposureTangent:
    """ξ̄^up of (44), a tangent to the exposure ξ̄ = 1 − ξ* of (33).

    ξ̄ is concave in the quotient (‖q − w_m‖² + H²)/P_u,max (Lemma 3), so it lies below the tangent.
    ξ̄^up is `value` + `slope`·g, where g is the relative growth of that quotient.

    Attributes:
        value: ξ̄ at the iterate, by slot and row of the table of wardens.
        slope: Its derivative by g, of the same shape.
        worst: The largest ξ̄ of each sender, which is 1 − ω̃, shape (slot, user).
    """

    def __init__(self, scenario: Scenario, maps: RateMaps, iterate: Iterate) -> None:
        demand_w = row_demands(maps, iterate.position)
        # A power equal to a row's demand puts that warden at the cover ratio z*.
        ratio = cover_ratio(scenario.epsilon) * iterate.an_power[:, None] / demand_w
        self.value = exposure(ratio)
        self.slope = np.maximum(self.value - np.exp(-ratio), 0)
        self.worst = largest_by_user(maps, self.value)
