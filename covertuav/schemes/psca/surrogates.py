"""The first-order bounds that make (P2.2) convex, each written about the current point.

Every bound equals the function it stands for at that point, and is on its safe side elsewhere.
"""

# CVXPY exports its atoms and operators in ways that mypy cannot follow.
# mypy: disable-error-code="attr-defined"

from typing import NamedTuple

import cvxpy as cp
import numpy as np

from covertuav.model.channel import air_gain, ground_gain
from covertuav.model.covert import uplink_rate
from covertuav.model.detection import exposure
from covertuav.problem.scenario import Scenario
from covertuav.schemes.psca.iterate import Iterate
from covertuav.support.arrays import Floats


class ProductBound(NamedTuple):
    """The concave function `linear` − `root`², element by element."""

    linear: cp.Expression
    root: cp.Expression


def product_bound(x: Floats, dx: cp.Expression, y: Floats, dy: cp.Expression) -> ProductBound:
    """Bound (x + dx)(y + dy) from below by x·y + y·dx + x·dy − (dx − dy)²/4.

    This is the paper's bound on x·ν and x·ω, with the large squares that cancel taken out.
    """
    return ProductBound(x * y + cp.multiply(y, dx) + cp.multiply(x, dy), (dx - dy) / 2)


def binary_gap_growth(x: Floats, dx: cp.Expression) -> cp.Expression:
    """Bound the change in Σ x(1 − x) from above by its tangent, which is the paper's φ − φ̃."""
    return cp.sum(cp.multiply(1 - 2 * x, dx))


class RateTangent:
    """Lemma 2: the rate is convex in the squared range and the power, so a tangent lies below.

    Attributes:
        value: The rate at the point in bit/s/Hz, shape (slot, user).
    """

    def __init__(self, scenario: Scenario, point: Iterate) -> None:
        power_w = point.an_power[:, None]
        interference_w = -np.log(scenario.outage) * scenario.leakage * power_w
        self.value = uplink_rate(scenario, point.position, power_w)
        self._slope = -np.expm1(-np.log(2) * self.value) / np.log(2)
        self._interference_share = interference_w / (interference_w + scenario.noise_w)

    def change(self, range_growth: cp.Expression, power_growth: cp.Expression) -> cp.Expression:
        """Return R^lo − R̃, given the relative growth of ‖q − w_k‖² + H² and of P_u,max."""
        noise_growth = cp.multiply(self._interference_share, power_growth)
        return -cp.multiply(self._slope, range_growth + noise_growth)


class ExposureTangent:
    """Lemma 3: ξ̄ = 1 − ξ* is concave in (‖q − w_m‖² + H²)/P_u,max, so a tangent lies above.

    ξ̄^up is `value` + `slope`·g, where g is the relative growth of that quotient.

    Attributes:
        value: ξ̄ at the point, shape (slot, sender, warden); 0 from a user to itself.
        slope: Its derivative by g, of the same shape.
        worst: The largest ξ̄ of each sender, which is 1 − ω̃, shape (slot, sender).
    """

    def __init__(self, scenario: Scenario, point: Iterate) -> None:
        cover_w = point.an_power[:, None, None] * air_gain(scenario, point.position)[:, None]
        heard_w = scenario.user_power_w * ground_gain(scenario)
        ratio = np.full((*point.share.shape, scenario.n_users), np.inf)
        np.divide(cover_w, heard_w, out=ratio, where=heard_w > 0)
        self.value = exposure(ratio)
        self.slope = np.maximum(self.value - np.exp(-ratio), 0)
        self.worst = self.value.max(axis=2)
