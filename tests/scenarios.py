"""The reference cases, and seeded random scenarios."""

import csv
from pathlib import Path

import numpy as np
import yaml

from covertuav.config.parameters import Parameters
from covertuav.model import least_covert_power
from covertuav.problem.scenario import Scenario

DATA = Path(__file__).parent / "data"
CASES = DATA / "cases"
MISSIONS = DATA / "missions"
DEPOTS = DATA / "depots"
PAPER_USERS = [[200, 0], [0, 120], [-200, 0], [0, -120]]

with (CASES / "expected.csv").open() as table:
    EXPECTED = {
        row.pop("case"): {column: float(rate) for column, rate in row.items()}
        for row in csv.DictReader(table)
    }

# The best valid plans of a slow prototype or of this package. None is proved optimal.
with (MISSIONS / "expected.csv").open() as table:
    MISSION_RATES = {row["case"]: float(row["best_known"]) for row in csv.DictReader(table)}

PLACES = ("wardens", "weights", "power_dbm", "start", "end")


def scenario_of(users=PAPER_USERS, **keys):
    site = {key: keys.pop(key) for key in PLACES if key in keys}
    return Scenario(Parameters(**keys), users, **site)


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


def mission_case(name):
    case = yaml.safe_load((MISSIONS / f"{name}.yaml").read_text())
    return scenario_of(**case["layouts"]["site"], **case["scenario"])


def random_mission(seed, most_users=6, most_slots=80):
    """Add each feature beyond the paper's to about half of the random scenarios."""
    base = random_scenario(seed, most_users, most_slots)
    rng = np.random.default_rng([seed, 1])
    users, keys = base.users, base.parameters.model_dump()
    side_m = np.abs(users).max()
    if rng.random() < 0.7:
        keys["wardens"] = rng.uniform(-1.5 * side_m, 1.5 * side_m, (rng.integers(1, 4), 2))
        keys["warden_uncertainty_m"] = rng.choice([0, rng.uniform(1, 40)])
        keys["trusted_users"] = bool(rng.random() < 0.5)
        users = users[:1] if rng.random() < 0.15 else users
    keys["power_control"] = bool(rng.random() < 0.5)
    if rng.random() < 0.5:
        keys["weights"] = rng.uniform(0.5, 3, len(users))
    if rng.random() < 0.5:
        keys["power_dbm"] = rng.uniform(22, 33, len(users))
    if rng.random() < 0.5:
        keys["start"] = rng.uniform(-1.2 * side_m, 1.2 * side_m, 2)
        if rng.random() < 0.6:
            way_m = rng.uniform(0, min(base.reach_m, 3 * side_m))
            keys["end"] = keys["start"] * (1 - way_m / np.linalg.norm(keys["start"]))
    return scenario_of(users, **keys)


with (DEPOTS / "expected.csv").open() as table:
    DEPOT_RATES = {
        row["case"]: (float(row["best_known"]), float(row["best_bound"]))
        for row in csv.DictReader(table)
    }


def depot_case(name):
    case = yaml.safe_load((DEPOTS / f"{name}.yaml").read_text())
    return scenario_of(**case["layouts"]["site"], **case["scenario"])


def barely_feasible_mission(seed):
    """Return a mission of up to 9 slots, and a path with a slot that can just hide each user."""
    rng = np.random.default_rng(seed)
    slots, speed = rng.integers(3, 10), rng.uniform(30, 200)
    users = rng.uniform(-500, 500, (rng.integers(2, min(slots, 6) + 1), 2))
    heading = rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.9, slots - 1).cumsum()
    flown = np.append(0, np.cumsum(speed * rng.uniform(0.6, 1, slots - 1) * np.exp(1j * heading)))
    path = (flown - flown.mean())[:, None].view(float) + rng.uniform(-200, 200, 2)
    keys = {"period_s": slots, "max_speed_mps": speed, "altitude_m": rng.choice([30, 100])}
    keys |= {"start": path[0], "end": path[-1]}
    if rng.random() < 0.5:
        keys |= {"wardens": rng.uniform(-400, 400, (2, 2)), "trusted_users": True}
    at_30_dbm, own_slot = scenario_of(users, **keys), rng.permutation(slots)[: len(users)]
    spare = at_30_dbm.max_an_power_w / least_covert_power(at_30_dbm, path[own_slot]).diagonal()
    power_dbm = 30 + 10 * np.log10(spare) - rng.uniform(0.02, 0.5, len(users))
    return scenario_of(users, power_dbm=power_dbm, **keys), path
