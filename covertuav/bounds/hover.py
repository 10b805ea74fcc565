"""The bound for a UAV that travels in no time."""

from covertuav.bounds.lenient import rate_ceilings
from covertuav.problem.scenario import Scenario


def hover_bound(scenario: Scenario) -> float:
    """Return 1/Σ_k(1/R_k*) in bit/s/Hz, which no plan exceeds. 0 proves that none serves all."""
    ceiling = rate_ceilings(scenario)
    if scenario.n_slots < scenario.n_users or not ceiling.all():
        return 0.0
    return float(1 / (1 / ceiling).sum())
