"""The benchmark and the shipped baselines against their oracles, on sites that no test has."""

import runpy
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import covertuav
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model import rate_map
from covertuav.schemes.scheduling import relaxed_schedule
from tests.oracles import best_circle_rate, best_static_rate, scheduling_lp
from tests.scenarios import random_mission, scenario_of

_EXAMPLES = Path(__file__).parents[1] / "workflow" / "examples"
_SEEDS = range(7000, 7036)


def main() -> None:
    """Print each scheme's share of its oracle's rate, and the time of the scheduling LP."""
    for users, slots in [(4, 240), (12, 1200), (30, 3600)]:
        _time_lp(users, slots)
    _report("bm, against the LP on its path", [_share_of_lp(seed) for seed in _SEEDS])
    sites = [random_mission(seed, most_users=5, most_slots=60) for seed in _SEEDS]
    sites = [site for site in [*sites, *map(_with_depot, _SEEDS)] if site.can_reach_end]
    oracles = {
        "static.py:best_point": lambda site: best_static_rate(site, points=21),
        "circle.py:best_circle": lambda site: best_circle_rate(site, radii=150),
    }
    for name, oracle in oracles.items():
        file, function = name.split(":")
        scheme, began = runpy.run_path(str(_EXAMPLES / file))[function], time.process_time()
        rates = [evaluate_plan(site, scheme(site)).min_rate for site in sites]
        seconds = (time.process_time() - began) / len(sites)
        pairs = zip(rates, map(oracle, sites), strict=True)
        _report(f"{file} ({seconds:.2f} s a site)", [rate / best for rate, best in pairs if best])


def _time_lp(users: int, slots: int) -> None:
    places = np.random.default_rng(0).uniform(0, 250 * users**0.5, (users, 2))
    scenario = scenario_of(places, period_s=slots, power_control=True)
    path = covertuav.shaf(scenario).position.values
    ours = _seconds(lambda: relaxed_schedule(rate_map(scenario, path)))
    highs = _seconds(partial(scheduling_lp, scenario, path))
    print(f"LP, {users} users, {slots} slots: {ours:.4f} s; HiGHS {highs / ours:.0f} times that")


def _seconds(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, number=1, repeat=3))


def _share_of_lp(seed: int) -> float:
    """Weights span up to twelve orders of magnitude, and each user has 100 slots."""
    rng, users = np.random.default_rng(seed), random_mission(seed).users
    weights = 10 ** (rng.uniform(-1, 1, len(users)) * rng.choice([0.5, 1, 2, 6]))
    keys = {"period_s": 100 * len(users), "power_control": True, "wardens": [[900, 900]]}
    scenario = scenario_of(users, weights=weights, **keys)
    point = covertuav.solve(scenario, "bm")
    return point.min_rate.item() / scheduling_lp(scenario, point.position.values)


def _with_depot(seed: int) -> covertuav.Scenario:
    rng = np.random.default_rng(seed)
    users, start = rng.uniform(-300, 300, (rng.integers(2, 6), 2)), rng.uniform(-450, 450, 2)
    period_s = rng.choice([120, 180, 240])
    return scenario_of(users, start=start, period_s=period_s, slot_s=4, power_control=True)


def _report(name: str, shares: list[float]) -> None:
    print(f"{name}: {len(shares)} sites, median {np.median(shares):.1%}, lowest {min(shares):.1%}")


if __name__ == "__main__":
    main()
