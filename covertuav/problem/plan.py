"""What a scheme returns."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats, Integers
from covertuav.support.errors import InputError

SILENT = -1


@dataclass(frozen=True, eq=False)
class Plan:
    """The decision variables of problem (P1).

    Attributes:
        position: The UAV's ground position in m, shape (slot, axis).
        scheduled_user: Who transmits in each slot, counted from 0; −1 for a silent slot.
        an_power: P_u,max in W for each slot, the top of the noise power's uniform range.
        user_power: The sender's power in W for each slot. By default it is the user's full power.
    """

    position: Floats
    scheduled_user: Integers
    an_power: Floats
    user_power: Floats | None = None


def silent_plan(position: Floats) -> Plan:
    """Return the plan in which nobody sends along a path."""
    return Plan(position, np.full(len(position), SILENT), np.zeros(len(position)))


class Turn(NamedTuple):
    """The slots from `first` up to `stop`, in which one user sends, or nobody."""

    user: int
    first: int
    stop: int


def turns(schedule: Integers) -> list[Turn]:
    """Return a schedule as its runs of one sender."""
    edges = [0, *(np.flatnonzero(np.diff(schedule)) + 1).tolist(), len(schedule)]
    return [Turn(int(schedule[first]), first, stop) for first, stop in pairwise(edges)]


def user_power_of(scenario: Scenario, plan: Plan) -> Floats:
    """Return the power in W sent in each slot of a checked plan: full or none, unless stated."""
    if plan.user_power is not None:
        return plan.user_power
    full_w = scenario.max_user_power_w[plan.scheduled_user]
    return np.where(plan.scheduled_user == SILENT, 0.0, full_w)


def checked_plan(scenario: Scenario, plan: Plan) -> Plan:
    """Return the plan as arrays of the scenario's size, or say why it cannot be scored at all."""
    slots = scenario.n_slots
    position = checked_path(scenario, plan.position)
    schedule = _checked_array(plan.scheduled_user, "scheduled_user", (slots,))
    an_power = _checked_array(plan.an_power, "an_power", (slots,))
    given = plan.user_power
    if given is not None:
        given = _checked_array(given, "user_power", (slots,))
    known = schedule == schedule.round().clip(SILENT, scenario.n_users - 1)
    if not known.all():
        slot = known.argmin()
        raise InputError(
            f"the plan's scheduled_user is {schedule[slot]:g} in slot {slot}; allowed are whole "
            f"numbers from 0 to {scenario.n_users - 1}, and -1 for silence"
        )
    checked = Plan(position, schedule.astype(np.int64), an_power, given)
    return replace(checked, user_power=user_power_of(scenario, checked))


def checked_path(scenario: Scenario, position: ArrayLike) -> Floats:
    """Return a path as an array of the scenario's size, or say why it is none."""
    return _checked_array(position, "position", (scenario.n_slots, 2))


def _checked_array(given: ArrayLike, name: str, shape: tuple[int, ...]) -> Floats:
    try:
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"the plan's {name} is not an array of numbers") from None
    if array.shape != shape:
        raise InputError(
            f"the plan's {name} has shape {array.shape}; a scenario of {shape[0]} slots "
            f"needs {shape}"
        )
    if not np.isfinite(array).all():
        slot = np.argwhere(~np.isfinite(array))[0, 0]
        raise InputError(f"the plan's {name} is {array[slot]} in slot {slot}")
    return array


class Iteration(NamedTuple):
    """One row of a convergence history. A scheme leaves NaN where a column has no meaning.

    Attributes:
        start: Which of the scheme's starting points the row belongs to, counted from 0.
        min_rate: The true max-min rate of the feasible plan made from this iterate.
        objective: The value of the scheme's own, possibly relaxed, objective.
        penalty: The penalty weight μ.
        binary_gap: Σ x(1 − x), which is 0 for a binary schedule.
    """

    start: int
    min_rate: float
    objective: float = math.nan
    penalty: float = math.nan
    binary_gap: float = math.nan


@dataclass(frozen=True, eq=False)
class Solution:
    """A plan and how it was reached.

    Attributes:
        plan: The best plan found.
        converged: Whether the scheme's stopping rule was met, or None if we cannot know.
        history: The iterations, in order.
        note: Why the scheme stopped early, if it did.
        adjustment: What covertuav has changed in the plan since the scheme returned it.
    """

    plan: Plan
    converged: bool | None = True
    history: tuple[Iteration, ...] = ()
    note: str = ""
    adjustment: str = ""


@dataclass(frozen=True, eq=False)
class Attempt:
    """One run of a scheme, which may have ended without a plan.

    Attributes:
        solution: What the scheme returned, or None.
        error: Why there is no solution.
        solve_time: CPU seconds in the scheme.
    """

    solution: Solution | None
    error: str = ""
    solve_time: float = math.nan
