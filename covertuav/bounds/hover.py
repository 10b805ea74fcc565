"""The bound for a UAV that travels in no time."""

from covertuav.bounds.tolerance_margins import rate_ceilings, step_with_margin_m
from covertuav.problem.scenario import Scenario


def hover_bound(scenario: Scenario) -> float:
    """Return 1/Σ_k(weight_k/R_k*), which no plan exceeds. 0 proves that none serves all."""
    if scenario.direct_flight_m > (scenario.n_slots - 1) * step_with_margin_m(scenario):
        return 0.0
    ceiling = rate_ceilings(scenario)
    if scenario.n_slots < scenario.n_users or not ceiling.all():
        return 0.0
    return float(1 / (scenario.weights / ceiling).sum())
