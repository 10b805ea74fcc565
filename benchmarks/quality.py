"""`make bench-quality`: `fast` against `psca`, the bound and its own earlier plans."""

import argparse
from collections.abc import Iterable
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import pandas as pd

import covertuav
from benchmarks.gaps import SITE_SEEDS, gap
from benchmarks.loosening import Ladder, mission_ladder, solve_ladder, tight_ladder
from covertuav.schemes.compiling import compile_all
from tests.scenarios import random_mission, random_scenario

SEEDS, MISSION_SEEDS, LADDERS, MISSION_LADDERS = 100, 50, 80, 120
#: psca is slow, and solves only so many of the scenarios, and of the missions.
PSCA_SEEDS = 20
#: A step falls if it ends below this share of an earlier plan. At most `MOST_FALLS` of them may.
FALL, MOST_FALLS = 0.99, 0.01


def rates(seed: int) -> dict[str, float]:
    """Return each scheme's rate, and the bound, for one scenario or mission."""
    scenario = random_scenario(seed) if seed < SEEDS else random_mission(seed)
    fast = covertuav.solve(scenario, "fast", bound="flight")
    with_psca = seed % SEEDS < PSCA_SEEDS and not scenario.power_control
    others = ["bm", "psca"] if with_psca else ["bm"]
    return {
        "bound": fast.upper_bound.item(),
        "fast": fast.min_rate.item(),
        **{scheme: covertuav.solve(scenario, scheme).min_rate.item() for scheme in others},
    }


def _spread(shares: pd.Series) -> str:
    shares = shares.dropna()
    return (
        f"{shares.min():+.2%} to {shares.max():+.2%}, median {shares.median():+.2%}, "
        f"on {len(shares)} scenarios"
    )


def compare_schemes(processes: Executor) -> bool:
    """Print how the schemes and the bound compare, and tell whether they are in order."""
    table = pd.DataFrame(processes.map(rates, range(SEEDS + MISSION_SEEDS)))
    best = table.drop(columns="bound").max(axis=1)
    served = table[best > 0]
    above, below = sum(best > table.bound), sum(table.fast < table.bm)
    print(
        f"{SEEDS} scenarios and {MISSION_SEEDS} missions: {len(served)} served, "
        f"{sum(table.bound == 0)} proved infeasible"
    )
    print(f"Plans above the bound: {above}")
    print(f"fast failed: {table.fast.isna().sum()}; below bm: {below}")
    print(f"fast over psca: {_spread(served.fast / served.psca - 1)}")
    print(f"Bound over fast: {_spread(served.bound / served.fast - 1)}", flush=True)
    return not (above or below or table.fast.isna().any())


def count_falls(processes: Executor, ladders: Iterable[Ladder]) -> bool:
    """Print how often a looser limit gives `fast` a lower rate, and tell whether that is rare."""
    table = pd.DataFrame([step for steps in processes.map(solve_ladder, ladders) for step in steps])
    # Where no earlier step had a plan, nothing could fall.
    steps = table[table.from_earlier > 0].eval("share = rate / from_earlier")
    steps = steps.assign(falls=steps.share < FALL, lost=steps.share == 0)
    counts = steps.groupby("key").agg(
        steps=("share", "size"),
        falls=("falls", "sum"),
        falsely_infeasible=("lost", "sum"),
        least_share=("share", "min"),
    )
    print(f"\n{len(table)} loosening steps, {len(steps)} of them after a plan was found")
    print(counts.to_string(float_format="{:.4f}".format))
    if steps.falls.any():
        print(f"\nThe falls\n{steps.loc[steps.falls, ['seed', 'key', 'share']].to_string()}")
    return not steps.lost.any() and steps.falls.mean() <= MOST_FALLS


def measure_gaps(processes: Executor) -> bool:
    """Print the gaps and times on the sites, and tell whether every plan is within its bound."""
    table = pd.DataFrame(processes.map(gap, SITE_SEEDS))
    print(f"\nFlight bound over fast on the sites: {_spread(table.gap)}")
    print(f"Hover bound over fast on the sites: {_spread(table.hover_gap)}")
    for name, cpu_s in (("fast", table.cpu_s), ("The flight bound", table.bound_cpu_s)):
        print(f"{name} takes {cpu_s.median():.2f} s as a median, {cpu_s.max():.1f} s at most")
    by_kind = table.groupby(["period_s", "depot"]).gap.agg(["size", "median", "max"])
    print(by_kind.to_string(float_format="{:.1%}".format), flush=True)
    return bool((table.gap >= 0).all())


if __name__ == "__main__":
    checks = {
        "gaps": measure_gaps,
        "schemes": compare_schemes,
        "tight": partial(count_falls, ladders=map(tight_ladder, range(LADDERS))),
        "missions": partial(count_falls, ladders=map(mission_ladder, range(MISSION_LADDERS))),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=checks, help="run one of the checks")
    only = parser.parse_args().only
    compile_all()
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as processes:
        passed = [check(processes) for name, check in checks.items() if only in (None, name)]
    raise SystemExit(0 if all(passed) else "A check failed.")
