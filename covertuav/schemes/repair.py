"""Turning a nearly feasible path and schedule into a plan that meets every constraint."""

import numpy as np

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.covert import noise_demands, sending_share
from covertuav.problem.plan import SILENT, Plan, silent_plan
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers


def flyable_path(scenario: Scenario, position: Floats) -> Floats:
    """Return the path with its ends in place, and shrunk just enough to obey the speed limit.

    A closed path shrinks towards its centre, and one with fixed ends towards the direct flight.
    """
    if scenario.start is not None and scenario.end is not None:
        pinned = np.vstack([scenario.start, position[1:-1], scenario.end])
        direct = np.linspace(scenario.start, scenario.end, len(position))
        scale = _flyable_share(direct[1] - direct[0], pinned - direct, scenario.max_step_m)
        return pinned if scale == 1 else direct + scale * (pinned - direct)
    closed = np.vstack([position[:-1], position[:1]])
    longest_m = np.linalg.norm(np.diff(closed, axis=0), axis=1).max()
    if longest_m <= scenario.max_step_m:
        return closed
    centre = closed.mean(axis=0)
    return centre + (closed - centre) * (scenario.max_step_m / longest_m)


def without_rounding_errors(scenario: Scenario, position: Floats) -> Floats:
    """Return a path as it is, unless it breaks its constraints by rounding alone."""
    evaluation = evaluate_plan(scenario, silent_plan(position))
    if evaluation.violations and evaluation.only_rounding:
        return flyable_path(scenario, position)
    return position


def covert_plan(
    scenario: Scenario, position: Floats, schedule: Integers, slack: float = 0.0
) -> Plan:
    """Add the best powers to a schedule, and silence the slots whose user cannot be hidden.

    A slot that needs the share `slack` more than the power limit, or less, stays, at the limit.
    """
    needed_w = noise_demands(scenario, position, schedule).max(axis=1)
    limit_w = scenario.max_an_power_w
    needed_w[(limit_w < needed_w) & (needed_w <= limit_w * (1 + slack))] = limit_w
    sent_w = scenario.max_user_power_w[schedule] * sending_share(scenario, needed_w)
    active = (schedule != SILENT) & (sent_w > 0) & scenario.can_reach_end
    return Plan(
        position,
        np.where(active, schedule, SILENT),
        np.where(active, np.minimum(needed_w, limit_w), 0.0),
        np.where(active, sent_w, 0.0),
    )


def _flyable_share(direct_step: Floats, detour: Floats, max_step_m: float) -> float:
    """Return the largest s ≤ 1 for which every ‖direct_step + s·Δdetour‖ is within the limit."""
    extra = np.diff(detour, axis=0)
    extra = extra[np.linalg.norm(direct_step + extra, axis=1) > max_step_m]
    if not len(extra):
        return 1.0
    if (spare := max_step_m**2 - direct_step @ direct_step) <= 0:
        return 0.0
    along, squared = extra @ direct_step, (extra**2).sum(axis=1)
    return float(np.min(spare / (along + np.sqrt(along**2 + squared * spare)), initial=1.0))
