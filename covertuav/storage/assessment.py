"""What evaluation and simulation add to a record."""

from collections.abc import Callable, Iterable

import numpy as np

from covertuav.bounds.hover import hover_bound
from covertuav.config.simulation import SimulationSettings
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.evaluation.verdict import judge
from covertuav.problem.plan import Plan
from covertuav.problem.scenario import Scenario
from covertuav.storage.records import Record, attempt_in, scenario_in


def evaluated(record: Record) -> Record:
    """Return an attempt's record with its status, metrics and hover bound."""
    scenario = scenario_in(record)
    verdict = judge(scenario, attempt_in(record))
    return record | {
        "status": verdict.status,
        "reason": verdict.reason,
        "min_rate": verdict.min_rate,
        "upper_bound": hover_bound(scenario),
        "mean_an_power": float(record["an_power"].mean()),
        "path_length": float(np.linalg.norm(np.diff(record["position"], axis=0), axis=1).sum()),
    }


def simulation_record(
    scenario: Scenario,
    plan: Plan,
    settings: SimulationSettings,
    track: Callable[[list[int]], Iterable[int]] = iter,
) -> Record:
    """Simulate a plan at the rates it claims, and return the estimates by slot and warden."""
    from covertuav.evaluation.simulation import simulate_plan  # Imports SciPy, which is slow.

    simulation = simulate_plan(scenario, plan, evaluate_plan(scenario, plan).rate, settings, track)
    record: Record = {
        "settings": settings.model_dump_json(),
        "simulated_threshold": simulation.threshold_w,
    }
    for name, estimate in [
        ("simulated_detection_error", simulation.detection_error),
        ("simulated_outage", simulation.outage),
    ]:
        record |= {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
    return record
