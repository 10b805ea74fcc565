"""The plan that meets every constraint and lies nearest to one that does not quite."""

import warnings
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.norm import norm

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model.covert import cover_cost_at, noise_demands
from covertuav.model.uncertainty import worst_in_disc
from covertuav.problem.plan import SILENT, Plan, checked_plan, user_power_of
from covertuav.problem.scenario import Scenario
from covertuav.problem.tolerances import TOLERANCE
from covertuav.schemes.repair import covert_plan, flyable_path
from covertuav.support.arrays import Floats, Integers

#: A slot that needs within this share of the noise limit is kept within the limit by moving it.
#: One that needs more is silenced.
_NEAR_LIMIT = 0.05


class Repair(NamedTuple):
    """A repaired plan, and the most that each of its parts moved in any slot."""

    plan: Plan
    path_m: float
    an_power_w: float
    user_power_w: float
    silenced_slots: int


def repair_plan(scenario: Scenario, given: Plan) -> Repair:
    """Change only what breaks a constraint, and by the least: first the path, then the powers."""
    plan = given = checked_plan(scenario, given)
    if evaluate_plan(scenario, given).violations:
        path = flyable_path(scenario, _nearest_path(scenario, given))
        plan = _with_nearest_powers(scenario, replace(given, position=path))
    return Repair(
        plan,
        np.linalg.norm(plan.position - given.position, axis=1).max(),
        abs(plan.an_power - given.an_power).max(),
        abs(user_power_of(scenario, plan) - user_power_of(scenario, given)).max(),
        int(np.count_nonzero(plan.scheduled_user != given.scheduled_user)),
    )


def _with_nearest_powers(scenario: Scenario, plan: Plan) -> Plan:
    """Raise the noise where it is too low. Beyond its limit, the sender must send less, or stop."""
    least = covert_plan(scenario, plan.position, plan.scheduled_user, slack=TOLERANCE / 2)
    most_w = user_power_of(scenario, least)
    sent_w = user_power_of(scenario, plan).clip(0, most_w) if scenario.power_control else most_w
    # The noise that hides a sender is proportional to the sender's power.
    needed_w = least.an_power * np.divide(sent_w, most_w, np.zeros_like(most_w), where=most_w > 0)
    noise_w = plan.an_power.clip(needed_w, scenario.max_an_power_w)
    return Plan(plan.position, least.scheduled_user, noise_w, sent_w)


def _nearest_path(scenario: Scenario, plan: Plan) -> Floats:
    """Return the least-squares projection of the path, to the solver's accuracy.

    Shrinking the path would obey the speed limit too, but one long step would then move all slots.
    """
    given, (slots, places, radii_m) = plan.position, _discs_near_limit(scenario, plan)
    is_covert = (np.linalg.norm(given[slots] - places, axis=1) <= radii_m).all()
    if is_covert and np.array_equal(flyable_path(scenario, given), given):
        return given
    # The variable is the move, which keeps the numbers small wherever the site lies.
    move = cp.Variable(given.shape)
    limits = [norm(np.diff(given, axis=0) + move[1:] - move[:-1], axis=1) <= scenario.max_step_m]
    if scenario.start is None:
        limits += [move[0] - move[-1] == given[-1] - given[0]]
    else:
        limits += [move[0] == scenario.start - given[0], move[-1] == scenario.end - given[-1]]
    attempts = [limits]
    if slots.size:  # The discs are tried first, and dropped if no path can stay within them.
        covert = norm(given[slots] - places + move[slots], axis=1) <= radii_m
        attempts.insert(0, [*limits, covert])
    for constraints in attempts:
        # An inaccurate answer is still a start for `flyable_path`, and the result is evaluated.
        with suppress(cp.SolverError), warnings.catch_warnings(action="ignore"):
            cp.Problem(cp.Minimize(norm(move, "fro")), constraints).solve(cp.CLARABEL)
        if move.value is not None:
            return given + move.value
    return given


def _discs_near_limit(scenario: Scenario, plan: Plan) -> tuple[Integers, Floats, Floats]:
    """Return the slots near the noise limit, each with the disc about a warden that it needs."""
    sender, limit_w = plan.scheduled_user, scenario.max_an_power_w
    share = noise_demands(scenario, plan.position, sender) / limit_w
    can_hide = (sender != SILENT) & (share.max(axis=1) < 1 + _NEAR_LIMIT)
    binds = (share > 1 - _NEAR_LIMIT) & can_hide[:, None] & (not scenario.power_control)
    slots, wardens = np.nonzero(binds)
    places = np.vstack([scenario.users, scenario.wardens])[wardens]
    for warden in range(scenario.n_wardens):
        own = wardens == scenario.n_users + warden
        uav, user = plan.position[slots[own]], scenario.users[sender[slots[own]]]
        places[own] = worst_in_disc(scenario, scenario.wardens[warden], uav, user)
    squared_m2 = limit_w / cover_cost_at(scenario, sender[slots], places) - scenario.altitude_m**2
    return slots, places, np.sqrt(squared_m2.clip(0))
