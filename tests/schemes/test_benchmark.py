import numpy as np
import pytest

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.schemes.benchmark import solve_benchmark
from covertuav.schemes.shaf import shaf_path
from tests.scenarios import EXPECTED, reference_case


def benchmark_rate(scenario):
    start = shaf_path(scenario)
    plan = solve_benchmark(scenario, start).plan
    assert np.array_equal(plan.position, start)
    return evaluate_plan(scenario, plan).min_rate


def test_reaches_the_best_known_binary_schedule_on_the_papers_case():
    assert benchmark_rate(reference_case("paper")) >= 1.797


@pytest.mark.parametrize("name", EXPECTED)
def test_is_feasible_and_just_below_the_relaxation(name):
    relaxed = EXPECTED[name]["bm_relaxed"]
    assert 0.98 * relaxed <= benchmark_rate(reference_case(name)) <= 1.0001 * relaxed
