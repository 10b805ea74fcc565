"""`make bench`: every scheme on the reference cases, and how `fast` grows with slots and users."""

import argparse
import os
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import covertuav
from covertuav import Scenario
from covertuav.bounds.flight import flight_bound
from covertuav.bounds.hover import hover_bound
from covertuav.config.layouts import RandomLayout
from covertuav.config.studies import Solvers
from covertuav.evaluation.metrics import evaluate_plan
from covertuav.layouts import draw_users
from covertuav.schemes.choice import choose_built_in
from covertuav.schemes.compiling import compile_all
from covertuav.schemes.running import WARM_UP, load_solver, starting_path
from covertuav.support.progress import track

DATA = Path(__file__).parent.parent / "tests" / "data"
CASES = DATA / "cases"
#: Each row's scheme and settings.
RUNS: dict[str, tuple[str, dict[str, Any]]] = {
    "bm": ("bm", {}),
    "psca": ("psca", {}),
    "psca, one start": ("psca", {"psca": {"starts": ["uniform"]}}),
    "fast": ("fast", {}),
}
REPEAT_FOR_S = 0.5


class Measurement(NamedTuple):
    """One solve. The time includes the SHAF path and the hover bound; the memory, Python."""

    rate: float
    cpu_s: float
    peak_mb: float


def measure(scenario: Scenario, run: str) -> Measurement:
    """Solve in a new process, so that its peak memory is this solve's alone."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(measure_here, scenario, run).result()


def measure_here(scenario: Scenario, run: str) -> Measurement:
    """Solve in this process, several times if one solve is too short to time."""
    scheme, settings = RUNS[run]
    solver = load_solver(choose_built_in(scheme, Solvers.model_validate(settings)))
    hover_bound(WARM_UP)
    times: list[float] = []
    while sum(times) < REPEAT_FOR_S:
        scenario = replace(scenario)  # A copy, so that nothing is remembered of the last solve.
        began = time.process_time()
        plan = solver(scenario, starting_path(scenario)).plan
        hover_bound(scenario)
        times.append(time.process_time() - began)
    rate = evaluate_plan(scenario, plan).min_rate
    return Measurement(rate, statistics.median(times), _peak_mb())


def _peak_mb() -> float:
    """Linux's getrusage would report the parent's peak if that was higher."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def compare_schemes(names: list[str]) -> None:
    """Print each scheme's rate, gap, time and memory on the cases, and the speed-up of `fast`."""
    best_known = pd.read_csv(CASES / "expected.csv", index_col="case").best_known
    rows = {}
    for name in track(names or list(best_known.index), "Cases"):
        scenario = covertuav.load_scenario(CASES / f"{name}.yaml")
        bound = flight_bound(scenario)
        for run in RUNS:
            found = measure(scenario, run)
            rows[name, run] = found._asdict() | {
                "bound": bound,
                "gap_%": 100 * (bound / found.rate - 1) if found.rate else float("nan"),
                "of_best_known_%": 100 * found.rate / best_known[name],
            }
    table = pd.DataFrame.from_dict(rows, orient="index")
    _show("The reference cases", table)
    seconds = table.cpu_s.unstack()
    for run in ("psca", "psca, one start"):
        ratio = seconds[run] / seconds["fast"]
        print(
            f"fast is {statistics.geometric_mean(ratio):,.0f} times as quick as {run} "
            f"(geometric mean; from {ratio.min():,.0f} to {ratio.max():,.0f})."
        )


def compare_with_best_known(folder: str) -> None:
    """Print the rate and time of `fast` on one folder of harder cases, all in this process."""
    best_known = pd.read_csv(DATA / folder / "expected.csv", index_col="case").best_known
    rows = {}
    for name in track(list(best_known.index), folder.capitalize()):
        found = measure_here(covertuav.load_scenario(DATA / folder / f"{name}.yaml"), "fast")
        share = 100 * found.rate / best_known[name]
        rows[name] = {"rate": found.rate, "cpu_s": found.cpu_s, "of_best_known_%": share}
    _show(f"fast on tests/data/{folder}", pd.DataFrame.from_dict(rows, orient="index"))


def show_growth() -> None:
    """Print how time and memory grow, against the first row of each table."""
    in_slots = {
        f"{slots} slots": covertuav.make_scenario(period_s=slots) for slots in (240, 2400, 24_000)
    }
    in_users = {
        f"{users} users": covertuav.make_scenario(
            draw_users(RandomLayout(users=users, side_m=220 * users**0.5, min_separation_m=130), 0),
            period_s=60 * users,
            epsilon=0.1,
            max_an_power_dbm=42,
        )
        for users in (10, 30, 100)
    }
    for title, scenarios in [("the paper's users", in_slots), ("60 slots for each user", in_users)]:
        rows = {name: measure(each, "fast")._asdict() for name, each in scenarios.items()}
        table = pd.DataFrame.from_dict(rows, orient="index")
        ratios = (table / table.iloc[0])[["cpu_s", "peak_mb"]]
        _show(f"fast with {title}", table.join(ratios.add_suffix("_ratio")))


def _show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string(float_format='{:.5g}'.format)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="only these reference cases")
    cases = parser.parse_args().cases
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    compile_all()
    compare_schemes(cases)
    for folder in () if cases else ("missions", "depots", "tight"):
        compare_with_best_known(folder)
    show_growth()
