"""The iterate of Algorithm 1: making the first from a plan, and rounding any to a plan."""

import math
from dataclasses import dataclass

import numpy as np

from covertuav.config.psca import StartName
from covertuav.model.covert import least_covert_power, rate_map
from covertuav.problem.plan import Plan
from covertuav.problem.scenario import Scenario
from covertuav.schemes.repair import covert_plan, flyable_path
from covertuav.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Iterate:
    """The paper's given feasible point, marked there with a tilde.

    Attributes:
        share: The relaxed schedule x̃ in [0, 1], shape (slot, user).
        position: The path q̃ in m, shape (slot, axis).
        an_power: P̃_u,max in W for each slot.
        min_rate: η over the rate η⁰ of the starting plan, or NaN in the first iterate.
    """

    share: Floats
    position: Floats
    an_power: Floats
    min_rate: float = math.nan

    @property
    def binary_gap(self) -> float:
        """Σ x(1 − x) of (31a), which is 0 for a binary schedule."""
        return float(np.sum(self.share * (1 - self.share)))


def first_iterate(scenario: Scenario, plan: Plan, name: StartName) -> Iterate:
    """Return an iterate on the plan's path, with the least power that hides all who share a slot.

    `lp` keeps the plan's max-min schedule. `uniform` splits each slot evenly among the users who
    can be hidden in it.
    """
    needed_w = least_covert_power(scenario, plan.position)
    if name == "uniform":
        sharing = needed_w <= scenario.max_an_power_w
    else:
        sharing = plan.scheduled_user[:, None] == np.arange(scenario.n_users)
    count = sharing.sum(axis=1)
    # A silent slot starts at full power, where the least change of path lets a user hide in it.
    power_w = np.where(count > 0, (needed_w * sharing).max(axis=1), scenario.max_an_power_w)
    return Iterate(sharing / np.maximum(count, 1)[:, None], plan.position, power_w)


def rounded_plan(scenario: Scenario, iterate: Iterate) -> Plan:
    """Return a feasible plan: of the users who can hide in a slot, the largest x gets it."""
    position = flyable_path(scenario, iterate.position)
    share = np.where(rate_map(scenario, position) > 0, iterate.share, -1)
    # Where nobody can hide this picks user 0, whom `covert_plan` then silences.
    return covert_plan(scenario, position, share.argmax(axis=1))
