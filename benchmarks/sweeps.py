"""`make bench-sweep`: what the workflow itself costs, in planning, per point and across cores."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from covertuav.pipeline.scaffold import write_project
from covertuav.schemes.compiling import compile_all

SNAKEMAKE = Path(sys.executable).with_name("snakemake")
STUDY = """
layouts:
  scatter: {{random: {{users: 8, side_m: 600, min_separation_m: 130}}}}
studies:
  study:
    scenario: {{layout: {layout}}}
    sweep:
      epsilon: {{start: 0.01, stop: 0.2, count: {epsilons}, log: true}}
      rho_db: {{start: -80, stop: -50, count: 10}}
      period_s: {{start: 120, stop: 390, step: 30}}
"""


class Run(NamedTuple):
    """One run of Snakemake with all its jobs. The memory is that of the largest process."""

    wall_s: float
    cpu_s: float
    peak_mb: float


def snakemake(folder: Path, config: str | None, *arguments: str) -> Run:
    """Run a configuration in a new project."""
    write_project(folder, paper=False)
    if config:
        (folder / "config.yaml").write_text(config)
    with (folder / "snakemake.log").open("w") as log:
        began = time.perf_counter()
        process = subprocess.Popen([SNAKEMAKE, *arguments], cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "snakemake.log").read_text())
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
    return Run(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak_mb)


def planning(scratch: Path) -> None:
    """Compare the dry runs of one point and of 100,000."""
    many = STUDY.format(layout="paper", epsilons=1000)
    one, large = (
        snakemake(scratch / name, config, "--dry-run", "--cores", "8").wall_s
        for name, config in [("one", "studies: {study: {}}"), ("many", many)]
    )
    print(f"Dry run: 1 point {one:.1f} s, 100,000 points {large:.1f} s, {large / one:.2f} times")


def starter(scratch: Path) -> None:
    """Run the study of a new project on two cores. Nearly all of its time is start-up."""
    run = snakemake(scratch / "starter", None, "--cores", "2")
    print(f"The starter study on 2 cores: {run.wall_s:.1f} s, and {run.cpu_s:.1f} s of CPU")


def scaling(scratch: Path, layout: str) -> None:
    """Run 2,000 points on one core and on two."""
    config, runs = STUDY.format(layout=layout, epsilons=20), {}
    for cores in (1, 2):
        folder = scratch / f"{layout}-{cores}"
        runs[cores] = run = snakemake(folder, config, "--cores", str(cores))
        solving = xr.load_dataset(folder / "results/study/summary.nc").solve_time
        besides_ms = 1000 * (run.cpu_s - solving.sum().item()) / solving.size
        print(
            f"{solving.size:,} points of {layout} on {cores} core(s): {run.wall_s:.1f} s; a point "
            f"takes {1000 * solving.mean():.1f} ms to solve and {besides_ms:.1f} ms besides"
        )
    print(f"Two cores are {runs[1].wall_s / runs[2].wall_s:.2f} times as fast as one")


def metric(scratch: Path) -> None:
    """Run 2,000 points without a metric, and with a metric that takes no time of its own."""
    config = STUDY.format(layout="paper", epsilons=20)
    declared = 'metrics: {nothing: {function: "nothing.py:nothing"}}'
    (scratch / "metric").mkdir()
    (scratch / "metric/nothing.py").write_text("def nothing(point):\n    return 0\n")
    plain, measured = (
        snakemake(scratch / name, text, "--cores", "1").wall_s
        for name, text in [("no-metric", config), ("metric", config + declared)]
    )
    print(
        f"A metric adds {1000 * (measured - plain) / 2000:.1f} ms a point, "
        f"and the study takes {measured / plain:.2f} times as long"
    )


def large_example(scratch: Path) -> None:
    """Run the shipped large example on two cores."""
    folder = scratch / "large"
    run = snakemake(folder, None, "--cores", "2", "--configfile", "workflow/examples/large.yaml")
    summary = xr.load_dataset(folder / "results/large/summary.nc")
    points = summary.status.size
    files = [path for path in folder.glob("[r.]*/**/*") if path.is_file()]
    print(
        f"{points:,} points on 2 cores: {run.wall_s:.0f} s, {points / run.wall_s:.0f} a second, "
        f"{1000 * run.cpu_s / points:.1f} ms of CPU each, largest process {run.peak_mb:.0f} MB, "
        f"{sum(path.stat().st_size for path in files) / points / 1000:.1f} kB a point, "
        f"{len(files)} files, {(summary.status == 'failed').sum().item()} failed"
    )


if __name__ == "__main__":
    compile_all()
    with tempfile.TemporaryDirectory() as temporary:
        planning(Path(temporary))
        starter(Path(temporary))
        for name in ("paper", "scatter"):
            scaling(Path(temporary), name)
        metric(Path(temporary))
        large_example(Path(temporary))
