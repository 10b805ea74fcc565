"""`make bench-speed-up`: `fast` against one start of `psca`, on untuned scenarios."""

import os
import statistics

import pandas as pd

from benchmarks.schemes import measure_here
from covertuav.schemes.compiling import compile_all
from covertuav.support.progress import track
from tests.scenarios import random_scenario

#: Keep these seeds for reporting. Try out changes on others.
SEEDS = range(9000, 9020)

if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    compile_all()
    rows = {}
    for seed in track(SEEDS, "Scenarios"):
        scenario = random_scenario(seed, most_slots=240)
        fast, psca = (measure_here(scenario, run) for run in ("fast", "psca, one start"))
        if psca.rate > 0:
            rows[seed] = {
                "users": scenario.n_users,
                "slots": scenario.n_slots,
                "speed_up": psca.cpu_s / fast.cpu_s,
                "gain_%": 100 * (fast.rate / psca.rate - 1),
            }
    table = pd.DataFrame.from_dict(rows, orient="index")
    print(table.to_string(float_format="{:.2f}".format))
    print(table[["speed_up", "gain_%"]].agg(["min", "median", "max"]).round(2))
    print(f"Geometric mean of the speed-up: {statistics.geometric_mean(table.speed_up):,.0f}")
