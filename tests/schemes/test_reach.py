import pytest

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.schemes.reach import reaching_path
from covertuav.schemes.scheduling import plan_for_path
from tests.scenarios import scenario_of


@pytest.mark.parametrize(
    "keys",
    [{}, {"period_s": 20}, {"period_s": 4}, {"max_speed_mps": 0}],
    ids=["time for the peaks", "short period", "one slot a user", "no speed"],
)
def test_serves_everyone_under_a_tight_power_limit(keys):
    scenario = scenario_of(path_loss_exponent=2.4, **keys)
    plan = plan_for_path(scenario, reaching_path(scenario, "CLARABEL"))
    assert evaluate_plan(scenario, plan).min_rate > 0
