"""The rate maps, reduced to the few numbers that the bounds work with."""

import math
from typing import NamedTuple

import numpy as np

from covertuav.model.covert import cover_cost
from covertuav.model.detection import cover_ratio
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats

#: How far the bounds relax each limit: twice what the evaluation lets pass, so that the second
#: half covers rounding.
SLACK = 2e-7


class Link(NamedTuple):
    """R_k(q) = log2(1 + 1/((‖q − w_k‖² + H²)·(noise + jamming·P))) wherever P ≤ limit_w.

    Attributes:
        users: Ground positions w_k in m, shape (user, axis).
        height_m2: H².
        cost: c_km in W/m², for P = max over m of c_km·(‖q − w_m‖² + H²).
        limit_w: The largest noise power.
        noise: σ²/(P_k·β0), in 1/m².
        jamming: −ρ·λ_uu·ln ϵ/(P_k·β0), in 1/(W·m²).
    """

    users: Floats
    height_m2: float
    cost: Floats
    limit_w: float
    noise: float
    jamming: float


def exact_link(scenario: Scenario) -> Link:
    """Return the rate maps of `covertuav.model.rate_map`."""
    signal = scenario.user_power_w * scenario.beta0
    return Link(
        scenario.users.copy(order="C"),
        float(scenario.altitude_m**2),
        cover_cost(scenario).copy(order="C"),
        scenario.max_an_power_w,
        scenario.noise_w / signal,
        -math.log(scenario.outage) * scenario.leakage / signal,
    )


def lenient_link(scenario: Scenario) -> Link:
    """Return rate maps that lie above the rate of every slot that the evaluation accepts."""
    link = exact_link(scenario)
    ratio = cover_ratio(scenario.epsilon * (1 + SLACK))
    discount = ratio / cover_ratio(scenario.epsilon) if ratio else 0.0
    return link._replace(cost=discount * link.cost, limit_w=link.limit_w * (1 + SLACK))


def rate_above(inverse_sinr: Floats) -> Floats:
    """Return the rate in bit/s/Hz at an inverse SINR, rounded up by the slack."""
    return np.log1p(1 / inverse_sinr) / np.log(2) * (1 + SLACK)
