"""Numbers that describe a whole plan. Each is declared under its name in `config/numbers.py`."""

import numpy as np

from covertuav.evaluation.metrics import Evaluation
from covertuav.problem.plan import Plan
from covertuav.problem.scenario import Scenario


def mean_an_power(scenario: Scenario, plan: Plan, evaluation: Evaluation) -> float:
    """Return the top of the noise power's range in W, averaged over all slots."""
    return float(plan.an_power.mean())


def path_length(scenario: Scenario, plan: Plan, evaluation: Evaluation) -> float:
    """Return the distance flown in m."""
    return float(np.linalg.norm(np.diff(plan.position, axis=0), axis=1).sum())


def flight_detection_error(scenario: Scenario, plan: Plan, evaluation: Evaluation) -> float:
    """Return the least error of any warden that keeps its readings of the whole flight."""
    return evaluation.flight_detection_error
