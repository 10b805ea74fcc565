"""Loosening a constraint cannot lower the optimum, so a step at which `fast` falls is its fault."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from covertuav import Plan, Scenario, make_scenario
from covertuav.config.fast import FastSettings
from covertuav.config.layouts import RandomLayout
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.layouts import draw_users
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps
from covertuav.schemes.fast import solve_fast
from covertuav.schemes.repair import covert_plan
from covertuav.schemes.scheduling import plan_for_path
from covertuav.schemes.shaf import shaf_path
from tests.scenarios import random_mission

STEPS = 7
#: What each step does to its key.
LOOSENINGS: dict[str, Callable[[float], float]] = {
    "max_an_power_dbm": lambda dbm: dbm + 0.5,
    "epsilon": lambda epsilon: 1.1 * epsilon,
    "max_speed_mps": lambda speed: 1.05 * speed,
    "warden_uncertainty_m": lambda radius: 0.8 * radius,
}


class Ladder(NamedTuple):
    """A scenario, and the key that is loosened step by step."""

    seed: int
    key: str
    first: Scenario


class Step(NamedTuple):
    """The rate of `fast`, and the best rate that the path of any earlier step gives here."""

    seed: int
    key: str
    rate: float
    from_earlier: float


def tight_scenario(seed: int) -> Scenario:
    """Return 8 to 20 users, with a power limit at most 2 dB above what can hide them all."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(8, 21))
    layout = RandomLayout(
        users=count, side_m=rng.uniform(220, 300) * count**0.5, min_separation_m=80
    )
    scenario = make_scenario(draw_users(layout, seed), period_s=rng.choice([180, 240, 300, 400]))
    least_dbm = 30 + 10 * np.log10(find_peaks(rate_maps(scenario)).least_power.max())
    return _with(scenario, "max_an_power_dbm", least_dbm + rng.uniform(0.05, 2))


def tight_ladder(seed: int) -> Ladder:
    """Return a ladder near the power limit. Half of these raise that limit."""
    return Ladder(seed, list(LOOSENINGS)[max(0, seed % 4 - 1)], tight_scenario(seed))


def mission_ladder(seed: int) -> Ladder:
    """Return a ladder of a mission with few slots, which shrinks the discs or raises the speed."""
    mission = random_mission(seed, most_slots=40)
    key = "warden_uncertainty_m" if mission.warden_uncertainty_m else "max_speed_mps"
    return Ladder(seed, key, mission)


def solve_ladder(ladder: Ladder) -> list[Step]:
    """Solve each step of one ladder, and compare it with those before."""
    seed, key, scenario = ladder
    plans: list[Plan] = []
    steps = []
    for _ in range(1 + STEPS):
        plan = solve_fast(scenario, shaf_path(scenario), FastSettings()).plan
        if plans:
            reused = [covert_plan(scenario, each.position, each.scheduled_user) for each in plans]
            reused += [plan_for_path(scenario, each.position) for each in plans]
            rates = [evaluate_plan(scenario, each).min_rate for each in (plan, *reused)]
            steps.append(Step(seed, key, rates[0], max(rates[1:])))
        plans.append(plan)
        scenario = _with(scenario, key, LOOSENINGS[key](getattr(scenario.parameters, key)))
    return steps


def _with(scenario: Scenario, key: str, value: float) -> Scenario:
    return replace(scenario, parameters=scenario.parameters.model_copy(update={key: float(value)}))
