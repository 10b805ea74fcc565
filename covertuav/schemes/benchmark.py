"""The `bm` scheme: the paper's benchmark, which leaves the path as it is."""

from covertuav.problem.plan import Solution
from covertuav.problem.scenario import Scenario
from covertuav.schemes.scheduling import solution_for_path
from covertuav.support.arrays import Floats


def solve_benchmark(scenario: Scenario, start: Floats) -> Solution:
    """Fly the SHAF path `start` with the least covert power and the max-min binary schedule."""
    return solution_for_path(scenario, start)
