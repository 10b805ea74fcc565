"""File systems without locks, and machines that kill processes."""

import fcntl
import os
import shutil
import sys

import pytest

from covertuav.storage.packing import pack
from tests.projects import SNAKEMAKE, new_project, numbers, run
from tests.sweeps import PARKED

pytestmark = pytest.mark.slow

NO_LOCKS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>

static int refuse(void) { errno = ENOLCK; return -1; }
/* The commands that test and set locks on Linux: those of a process, and those of an open file. */
static int locks(int command) {
    return (command >= 5 && command <= 7) || (command >= 36 && command <= 38);
}
static int pass(const char *name, int file, int command, void *argument) {
    int (*real)(int, int, ...) = dlsym(RTLD_NEXT, name);
    return locks(command) ? refuse() : real(file, command, argument);
}
int flock(int file, int how) { return refuse(); }
int lockf(int file, int how, long size) { return refuse(); }
int lockf64(int file, int how, long size) { return refuse(); }
int fcntl(int file, int command, void *more) { return pass("fcntl", file, command, more); }
int fcntl64(int file, int command, void *more) { return pass("fcntl64", file, command, more); }
"""
BENCHMARK = """
scenario: {slot_s: 20}
studies: {a: {schemes: bm}}
"""
OWN = """
scenario: {slot_s: 20}
schemes: {mine: {function: "parked.py:parked"}}
studies: {a: {schemes: mine, sweep: {epsilon: [0.1, 0.2]}}}
"""
KILLED_ONCE = """
import multiprocessing, os, signal
from concurrent.futures import ProcessPoolExecutor
Path("trap").unlink()
pool, executor = multiprocessing.Pool(1), ProcessPoolExecutor(1)
executor.submit(int).result()
os.kill(os.getpid(), signal.SIGKILL)
"""
READ = """
import netCDF4
from pathlib import Path
import covertuav
from covertuav.storage.netcdf import read_netcdf, write_netcdf
from covertuav.storage.packing import unpack

dataset = read_netcdf(Path("batch.nc"))
print(dataset.min_rate.item(), *unpack(Path("batch.nc"), [0], None))
try:
    write_netcdf(dataset, Path("copy.nc"))
except OSError as error:
    print(error)
try:
    read_netcdf(Path("cut.nc"))
except covertuav.InputError as error:
    print(error)
"""
READ_WELL = "1.5 {'min_rate': 1.5}\n"
SUMMARY = "results/a/summary.nc"


@pytest.fixture
def plain():
    """The environment of a user who has not set HDF5's locking."""
    return {name: value for name, value in os.environ.items() if name != "HDF5_USE_FILE_LOCKING"}


@pytest.fixture
def lockless(tmp_path, plain):
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("needs Linux and a C compiler")
    (tmp_path / "no_locks.c").write_text(NO_LOCKS)
    run(tmp_path, "cc", "-shared", "-fPIC", "-o", "no_locks.so", "no_locks.c", "-ldl")
    return plain | {"LD_PRELOAD": str(tmp_path / "no_locks.so")}


@pytest.fixture
def batch(tmp_path):
    pack(path := tmp_path / "batch.nc", [{"min_rate": 1.5}])
    (tmp_path / "cut.nc").write_bytes(path.read_bytes()[:500])
    return path


def test_a_study_runs_without_file_locks(tmp_path, lockless):
    folder = new_project(tmp_path / "project", BENCHMARK)
    run(folder, SNAKEMAKE, SUMMARY, "--cores", "2", env=lockless)
    assert (numbers(folder, "a").status == "ok").all()


@pytest.mark.parametrize("setting", [{}, {"HDF5_USE_FILE_LOCKING": "TRUE"}])
def test_if_hdf5_insists_on_locks_reading_works_and_writing_names_them(batch, lockless, setting):
    output = run(batch.parent, sys.executable, "-c", READ, env=lockless | setting)
    assert output.startswith(READ_WELL)
    assert "file locking fails" in output
    assert "cut.nc is damaged" in output


def test_a_file_that_another_process_has_locked_can_be_read(batch, plain):
    with batch.open("rb+") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert run(batch.parent, sys.executable, "-c", READ, env=plain).startswith(READ_WELL)


def test_a_killed_scheme_with_process_pools_is_tried_again(tmp_path):
    folder = new_project(tmp_path / "project", OWN, {"parked.py": PARKED, "trap": KILLED_ONCE})
    # The output ends only when the pools' workers have. The time limit is for a run that hangs.
    output = run(folder, SNAKEMAKE, SUMMARY, "--cores", "2", "--retries", "1", timeout=600)
    assert "ended by SIGKILL" in output
    assert (numbers(folder, "a").status == "ok").all()
