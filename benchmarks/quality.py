"""`make bench-quality`: `fast` against `psca`, and both against the bound, on seeded scenarios."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd

import covertuav
from covertuav.schemes.compiling import compile_all
from tests.scenarios import random_scenario

SEEDS = 300
#: psca is slow, and solves only the first of them.
PSCA_SEEDS = 40


def rates(seed: int) -> dict[str, float]:
    """Return each scheme's rate, and the bound, for one scenario."""
    scenario = random_scenario(seed)
    fast = covertuav.solve(scenario, "fast", bound="flight")
    others = ["bm", "psca"] if seed < PSCA_SEEDS else ["bm"]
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


if __name__ == "__main__":
    compile_all()
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as processes:
        table = pd.DataFrame(processes.map(rates, range(SEEDS)))
    best = table.drop(columns="bound").max(axis=1)
    served = table[best > 0]
    print(
        f"{len(table)} scenarios: {len(served)} served, {sum(table.bound == 0)} proved infeasible"
    )
    print(f"Plans above the bound: {sum(best > table.bound)}")
    print(f"fast failed: {table.fast.isna().sum()}; below bm: {sum(table.fast < table.bm)}")
    print(f"fast over psca: {_spread(served.fast / served.psca - 1)}")
    print(f"Bound over fast: {_spread(served.bound / served.fast - 1)}")
