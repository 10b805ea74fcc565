"""`make bench-flight`: the rates under a target for the whole flight, and the cost of the fit."""

import resource
import time
from dataclasses import replace

import numpy as np
import pandas as pd

import covertuav
from covertuav.config.studies import Solvers
from covertuav.schemes.choice import choose_built_in
from covertuav.schemes.fitting import fit_to_flight
from covertuav.schemes.flight_epsilon import trial_for_flight
from covertuav.schemes.running import load_solver
from tests.scenarios import random_mission, scenario_of

SITES, FIRST_SEED, TARGETS = 30, 9000, (0.05, 0.1, 0.2)


def sites() -> list[tuple[covertuav.Scenario, float]]:
    """Return random missions that `bm` serves at ε = 0.03, each with a target."""
    found, seed = [], FIRST_SEED
    while len(found) < SITES:
        site = _at_epsilon(random_mission(seed, most_slots=240), 0.03)
        if covertuav.solve(site, "bm").min_rate > 0:
            found.append((site, TARGETS[len(found) % len(TARGETS)]))
        seed += 1
    return found


def rates(site: covertuav.Scenario, target: float) -> dict[str, float]:
    """Return each scheme's rate under the target, from ε = 0.03 and from ε = 1."""
    return {
        f"{scheme} at {epsilon}": trial_for_flight(
            load_solver(choose_built_in(scheme, Solvers())), _at_epsilon(site, epsilon), target
        ).verdict.min_rate
        for scheme in ("bm", "fast")
        for epsilon in (0.03, 1)
    }


def compare() -> None:
    """Print how far the rates depend on the scheme, and on the scenario's own ε."""
    table = pd.DataFrame([rates(*each) for each in sites()])
    print(f"{SITES} sites, of which {(table == 0).any(axis=1).sum()} lack a plan in some solve")
    for one, other in [
        ("fast at 0.03", "bm at 0.03"),
        ("fast at 1", "bm at 1"),
        ("bm at 1", "bm at 0.03"),
        ("fast at 1", "fast at 0.03"),
    ]:
        ratio = table[one] / table[other]
        print(f"{one} over {other}: lowest {ratio.min():.3f}, median {ratio.median():.3f}")


def time_fits() -> None:
    """Print the CPU time of the fit along one path. A point needs the fit along one or two."""
    grid = 260 * np.array([[column, row] for row in range(4) for column in range(5)])
    crowd = {"users": grid + np.random.default_rng(0).uniform(-40, 40, (20, 2)), "period_s": 1200}
    for keys in {}, {"power_control": True}, crowd, crowd | {"power_control": True}:
        scenario = scenario_of(**keys)
        path, began = covertuav.solve(scenario).position.values, time.process_time()
        assert fit_to_flight(scenario, path, 0.1)
        print(
            f"{scenario.n_users} users, {scenario.n_slots} slots, power control "
            f"{'on' if scenario.power_control else 'off'}: {time.process_time() - began:.2f} s"
        )
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def _at_epsilon(site: covertuav.Scenario, epsilon: float) -> covertuav.Scenario:
    return replace(site, parameters=site.parameters.model_copy(update={"epsilon": epsilon}))


if __name__ == "__main__":
    time_fits()
    compare()
