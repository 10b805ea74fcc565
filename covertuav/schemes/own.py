"""A user's function as a solver. It returns a plan, or yields one plan for each iteration."""

import math
from collections.abc import Callable, Generator, Iterator
from copy import deepcopy
from dataclasses import replace
from typing import Any

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.problem.plan import Iteration, Plan, Solution, checked_plan
from covertuav.problem.scenario import Scenario
from covertuav.support.clock import charging_children, not_charged
from covertuav.support.errors import InputError


@charging_children()
def solve_own(function: Callable[[Scenario], Any], scenario: Scenario) -> Solution:
    """Return the function's last plan and, if it yields plans, the rate of each."""
    # A copy, so that nothing the function does to it can reach the evaluation.
    made = function(replace(scenario))
    if not isinstance(made, Generator):
        return Solution(checked_plan(scenario, _as_plan(made, "returned")), converged=None)
    history, last = [], None
    for plan in _with_returned_plan(made):
        with not_charged():
            last = deepcopy(_as_plan(plan, "yielded"))  # The function may go on changing it.
            history.append(Iteration(0, _rate(scenario, last)))
    if last is None:
        raise InputError("the scheme yielded no plan")
    return Solution(checked_plan(scenario, last), converged=None, history=tuple(history))


def _with_returned_plan(plans: Generator[Any, None, Any]) -> Iterator[Any]:
    if (returned := (yield from plans)) is not None:
        yield returned


def _as_plan(plan: Any, how: str) -> Plan:
    if not isinstance(plan, Plan):
        raise InputError(f"the scheme {how} {type(plan).__name__}, not a covertuav.Plan")
    return plan


def _rate(scenario: Scenario, plan: Plan) -> float:
    """Return an iterate's rate, or NaN if it is malformed or breaks a constraint."""
    try:
        return evaluate_plan(scenario, plan).min_rate
    except InputError:
        return math.nan
