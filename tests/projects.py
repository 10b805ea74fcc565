"""Running the real commands in a project folder."""

import subprocess
import sys
from pathlib import Path

import xarray as xr

from covertuav.pipeline.scaffold import write_project

ROOT = Path(__file__).parent.parent
SCRIPTS = Path(sys.executable).parent
SNAKEMAKE = SCRIPTS / "snakemake"
COVERTUAV = SCRIPTS / "covertuav"


def new_project(folder, config, files=None):
    write_project(folder, paper=False)
    for name, text in {"config.yaml": config, **(files or {})}.items():
        (folder / name).write_text(text)
    return folder


def run(folder, *command, status=0, **options):
    """Return all that a command printed, once it has ended with `status` and no traceback."""
    done = subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )
    assert done.returncode == status, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def snakemake(folder, *arguments, status=0):
    return run(folder, SNAKEMAKE, *arguments, "--cores", "2", status=status)


def numbers(folder, study):
    """Return a summary without the one variable that may differ between runs."""
    return xr.load_dataset(folder / "results" / study / "summary.nc").drop_vars("solve_time")
