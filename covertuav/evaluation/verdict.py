"""The status of an attempt, and the reason for it in words."""

from dataclasses import dataclass

import numpy as np

from covertuav.evaluation.metrics import Evaluation, evaluate_plan
from covertuav.problem.plan import Attempt
from covertuav.problem.scenario import Scenario
from covertuav.problem.status import Status

_LONGEST_ERROR = 300
_ROUNDING = (
    ". That is of the size of rounding; `covertuav evaluate --repair` scores the nearest plan that "
    "meets the constraints"
)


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
        if self.status == "infeasible":
            return 0.0
        return self.evaluation.min_rate if self.evaluation else np.nan

    @property
    def flight_detection_error(self) -> float:
        """The least error of any warden over the whole flight, or NaN without a plan."""
        return self.evaluation.flight_detection_error if self.evaluation else np.nan


def judge(scenario: Scenario, attempt: Attempt) -> Verdict:
    """Evaluate an attempt's plan, and explain any shortfall."""
    if attempt.solution is None:
        return Verdict("failed", " ".join(attempt.error.split())[:_LONGEST_ERROR], None)
    plan = attempt.solution.plan
    evaluation = evaluate_plan(scenario, plan)
    # If no path exists, a plan that claims nothing is all that a scheme can give.
    excused = not scenario.can_reach_end and not evaluation.rate.any()
    if evaluation.violations and not excused:
        reason = f"the plan breaks {'; '.join(evaluation.violations)}"
        advice = _ROUNDING if evaluation.only_rounding else ""
        return Verdict("failed", reason + advice, evaluation)
    if evaluation.min_rate > 0:
        return Verdict("ok", attempt.solution.note, evaluation)
    from covertuav.evaluation.reasons import why_unserved  # Imports Numba, which is slow.

    return Verdict("infeasible", why_unserved(scenario, plan, evaluation.user_rate), evaluation)
