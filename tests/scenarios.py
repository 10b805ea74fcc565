"""The reference cases, and seeded random scenarios."""

import csv
from pathlib import Path

import numpy as np
import yaml

from covertuav.config.parameters import Parameters
from covertuav.problem.scenario import Scenario

CASES = Path(__file__).parent / "cases"
PAPER_USERS = [[200, 0], [0, 120], [-200, 0], [0, -120]]

with (CASES / "expected.csv").open() as table:
    EXPECTED = {
        row.pop("case"): {column: float(rate) for column, rate in row.items()}
        for row in csv.DictReader(table)
    }


def scenario_of(users=PAPER_USERS, **keys):
    return Scenario(Parameters(**keys), users)


def reference_case(name):
    case = yaml.safe_load((CASES / f"{name}.yaml").read_text())
    return scenario_of(case["layouts"]["site"]["users"], **case["scenario"])


def random_scenario(seed, most_users=10, most_slots=160):
    """Vary the users, T, ε, ρ, height, speed and power limit. A few draws are infeasible."""
    rng = np.random.default_rng(seed)
    count = rng.integers(min(3, most_users), most_users + 1)
    side_m = rng.uniform(170, 280) * np.sqrt(count)
    users = []
    while len(users) < count:
        spot = rng.uniform(-side_m / 2, side_m / 2, 2)
        if all(np.linalg.norm(spot - other) >= 90 for other in users):
            users.append(spot)
    slot_s = rng.choice([1, 2, 3])
    return scenario_of(
        users,
        slot_s=slot_s,
        period_s=slot_s * rng.integers(most_slots // 4, most_slots + 1),
        epsilon=10 ** rng.uniform(-2, -0.7),
        rho_db=rng.uniform(-75, -52),
        altitude_m=rng.uniform(50, 150),
        max_speed_mps=rng.uniform(3, 20),
        max_an_power_dbm=rng.uniform(27, 38),
    )
