"""Run by `make test-slurm`, beside a real cluster. Its name keeps it out of `make test`."""

import os
import re
import subprocess
import time
from contextlib import contextmanager

import pytest
import xarray as xr

from tests.projects import SNAKEMAKE, new_project, numbers, snakemake

STUDY = """
schemes:
  held: {function: "held.py:held"}
studies:
  grid:
    schemes: [bm, fast, held]
    scenario: {slot_s: 4}
    bound: flight
    simulate: {samples: 500}
    sweep: {epsilon: [0.01, 0.1], period_s: [120, 240]}
"""
HELD = """
import os, pathlib, time
import numpy as np
import covertuav

def held(scenario):
    # Waits at its second point, for as long as the test wants a job to interrupt.
    calls = pathlib.Path("calls")
    calls.open("a").write("x")
    while len(calls.read_text()) == 2 and pathlib.Path("hold").exists():
        pathlib.Path("waiting").write_text(os.environ["SLURM_JOB_ID"])
        time.sleep(0.2)
    return covertuav.plan_for_path(scenario, np.zeros((scenario.n_slots, 2)))
"""
#: The test cluster has no accounting. This answers as sacct does, from the controller's memory.
SACCT = """#!/bin/bash
[[ $* == *JobIdRaw,State* ]] || exit 0
squeue --format '%i|%T' --states all --noheader --name "${@: -1}" | sed 's/CANCELLED/& by 1000/'
"""
PROMPT = ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@contextmanager
def held_job(folder, *arguments):
    """Run the workflow on the cluster, yield the job that `held` holds up, and await success."""
    log, waiting = folder / "snakemake.log", folder / "waiting"
    command = [SNAKEMAKE, "--profile", "workflow/profiles/slurm", "--latency-wait", "5", *PROMPT]
    env = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    with (
        log.open("w") as output,
        subprocess.Popen(
            [*command, *arguments], cwd=folder, env=env, stdout=output, stderr=output
        ) as run,
    ):
        try:
            deadline = time.monotonic() + 600
            while not (waiting.exists() and (job := waiting.read_text())):
                assert run.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            yield job
            assert run.wait(timeout=900) == 0, log.read_text()
        finally:
            run.kill()


@pytest.mark.parametrize(("partition", "state"), [("debug", "COMPLETED"), ("spot", "PREEMPTED")])
def test_a_preempted_job_is_requeued_or_retried(tmp_path, partition, state):
    study = (
        STUDY.partition("studies")[0] + "studies: {a: {schemes: held, sweep: {rho_db: [-70, -60]}}}"
    )
    folder = new_project(tmp_path, study, {"held.py": HELD, "hold": ""})
    resources = ["--default-resources", f"slurm_partition={partition}"]
    with held_job(folder, *resources, "--", "results/a/summary.nc") as job:
        urgent = ["--partition", "urgent", "--ntasks", "2", "--output", "/dev/null"]
        slurm("sbatch", *urgent, "--wrap", "true")
    assert f"JobState={state}" in slurm("scontrol", "show", "job", job)
    assert (folder / "calls").read_text() == "x" * 3
    assert (numbers(folder, "a").status == "ok").all()


def test_a_cancelled_job_is_retried_with_more_and_the_numbers_match_a_local_run(tmp_path):
    local = new_project(tmp_path / "local", STUDY, {"held.py": HELD})
    snakemake(local, "--config", "altitude_m=90")
    files = {"held.py": HELD, "hold": "", "mine.yaml": STUDY, "sacct": SACCT}
    cluster = new_project(tmp_path / "cluster", "", files)
    (cluster / "sacct").chmod(0o755)
    request = ["--configfile", "mine.yaml", "--config", "scenario={altitude_m: 90}"]
    with held_job(cluster, "--slurm-status-command", "sacct", *request) as cancelled:
        (cluster / "mine.yaml").write_text("studies: [half an edit")
        slurm("scancel", cancelled)

    jobs = [
        dict(re.findall(r"(\w+)=(\S*)", line))
        for line in slurm("scontrol", "--oneliner", "show", "jobs").splitlines()
    ]
    (first,) = (job for job in jobs if job["JobId"] == cancelled)
    assert first["JobState"] == "CANCELLED"
    ours = [job for job in jobs if job["WorkDir"] == str(cluster)]
    retry = max(ours, key=lambda job: job["TimeLimit"])
    assert len(ours) == 6, "two batches, a retry, the bounds and two of simulations"
    assert int(retry["JobId"]) > int(cancelled)
    assert retry["TimeLimit"] > first["TimeLimit"]
    assert megabytes(retry) == 2 * megabytes(first)
    assert (cluster / "calls").read_text() == "x" * 5, "only the interrupted point is solved twice"
    logs = [log.read_text() for log in cluster.glob(".snakemake/slurm_logs/**/*.log")]
    assert logs
    assert "does not know this version" not in (cluster / "snakemake.log").read_text()
    assert not any("Trying to restart" in log for log in logs), "within the job's own limits"
    xr.testing.assert_equal(numbers(cluster, "grid"), numbers(local, "grid"))


def megabytes(job):
    return int(job["MinMemoryNode"].removesuffix("M"))
