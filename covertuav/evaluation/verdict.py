"""The status of an attempt, and the reason for it in words."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from covertuav.bounds.lenient import rate_ceilings
from covertuav.evaluation.metrics import Evaluation, evaluate_plan
from covertuav.model.channel import squared_range
from covertuav.model.covert import cover_cost, least_covert_power
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps
from covertuav.problem.plan import Attempt, Plan
from covertuav.problem.scenario import Scenario

Status = Literal["ok", "infeasible", "failed"]

_LONGEST_ERROR = 300


@dataclass(frozen=True, eq=False)
class Verdict:
    """What an attempt is credited with.

    Attributes:
        status: `infeasible` if a user goes unserved; `failed` without a plan that meets the
            constraints.
        reason: Why it is not `ok`, or why an `ok` scheme stopped early.
        evaluation: The plan's metrics, if there is a plan.
    """

    status: Status
    reason: str
    evaluation: Evaluation | None

    @property
    def min_rate(self) -> float:
        """The objective: 0 if infeasible, and NaN if failed."""
        return self.evaluation.min_rate if self.evaluation else np.nan


def judge(scenario: Scenario, attempt: Attempt) -> Verdict:
    """Evaluate an attempt's plan, and explain any shortfall."""
    if attempt.solution is None:
        return Verdict("failed", " ".join(attempt.error.split())[:_LONGEST_ERROR], None)
    plan = attempt.solution.plan
    evaluation = evaluate_plan(scenario, plan)
    if evaluation.violations:
        return Verdict("failed", f"the plan breaks {'; '.join(evaluation.violations)}", evaluation)
    if evaluation.min_rate > 0:
        return Verdict("ok", attempt.solution.note, evaluation)
    return Verdict("infeasible", _why_unserved(scenario, plan, evaluation), evaluation)


def _why_unserved(scenario: Scenario, plan: Plan, evaluation: Evaluation) -> str:
    peaks = find_peaks(rate_maps(scenario))
    if (hopeless := rate_ceilings(scenario) == 0).any():
        user = int(np.where(hopeless, peaks.least_power, -1).argmax())
        spot, trouble = peaks.position[user], "{user} cannot hide from {warden} anywhere"
    elif scenario.n_slots < scenario.n_users:
        return f"{scenario.n_slots} slots cannot serve {scenario.n_users} users"
    else:
        power_w = least_covert_power(scenario, plan.position)
        user = int(np.where(evaluation.user_rate == 0, power_w.min(axis=0), -1).argmax())
        spot = plan.position[power_w[:, user].argmin()]
        trouble = (
            "{user} cannot hide from {warden} on this path"
            if power_w[:, user].min() > scenario.max_an_power_w
            else "{user} gets no slot, though it could hide from {warden} on this path"
        )
    needed_w = cover_cost(scenario)[user] * squared_range(scenario, spot)
    needed_w[user] = -1
    who = trouble.format(user=scenario.names[user], warden=scenario.names[needed_w.argmax()])
    return (
        f"{who}: it takes {needed_w.max():.4g} W of noise, "
        f"and {scenario.max_an_power_w:.4g} W are allowed"
    )
