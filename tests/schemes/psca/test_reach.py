import numpy as np
import pytest

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.schemes.psca.reach import reaching_path
from covertuav.schemes.scheduling import plan_for_path
from tests.scenarios import PAPER_USERS, scenario_of


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"period_s": 20},
        {"period_s": 4},
        {"max_speed_mps": 0},
        {"start": [-300, -250]},
        {"start": [-100, 0], "end": [100, 0], "period_s": 40},
        {"start": [0, 0], "period_s": 4},
        {"wardens": [[0, 600]], "warden_uncertainty_m": 20, "weights": [1, 3, 1, 1]},
        {"epsilon": 1, "period_s": 20},
    ],
    ids=str,
)
def test_serves_everyone_under_a_tight_power_limit(keys):
    scenario = scenario_of(path_loss_exponent=2.4, **keys)
    plan = plan_for_path(scenario, reaching_path(scenario, "CLARABEL"))
    assert evaluate_plan(scenario, plan).min_rate > 0


def test_the_tour_does_not_cross_itself():
    # Nearest neighbours alone join U2 to U4, and so fly through the middle twice.
    users = 10 * np.array(PAPER_USERS)
    scenario = scenario_of(users, max_speed_mps=80, period_s=120, slot_s=2, epsilon=1e-4)
    assert np.linalg.norm(reaching_path(scenario, "CLARABEL"), axis=1).min() > 500


def test_there_is_no_path_to_an_end_out_of_reach():
    assert reaching_path(scenario_of(start=[0, 0], end=[2000, 0]), "CLARABEL") is None
