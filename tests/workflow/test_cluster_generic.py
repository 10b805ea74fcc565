"""A cluster of the kind that PBS and LSF are reached as. Each of its jobs is a local process."""

import signal
import subprocess
import time
from functools import partial

import xarray as xr

from covertuav.sweep.solving import MOST_KILLS
from tests.projects import SNAKEMAKE, new_project, numbers, run, snakemake
from tests.sweeps import PARKED

STUDY = """
scenario: {slot_s: 20}
schemes: {mine: {function: "parked.py:parked"}}
studies:
  a: {schemes: mine, sweep: {epsilon: [0.1, 0.2]}}
"""
SUMMARY = "results/a/summary.nc"
#: A job is a process group, which is cancelled as schedulers do it.
SCRIPTS = {
    "submit": '#!/bin/bash\necho "$1 $2" >> requests\nsetsid bash "$3" &>> jobs.log &\necho $!\n',
    "cancel": '#!/bin/bash\nfor job; do kill -TERM -- "-$job"; done\n',
}
ON_CLUSTER = [
    *(SNAKEMAKE, SUMMARY, "--executor", "cluster-generic", "--jobs", "2"),
    *("--cluster-generic-submit-cmd", "./submit {resources.mem_mb} {resources.runtime}"),
    *("--cluster-generic-cancel-cmd", "./cancel", "--seconds-between-status-checks", "1"),
]


def cluster_project(path, config):
    folder = new_project(path, config, {"parked.py": PARKED} | SCRIPTS)
    for script in SCRIPTS:
        (folder / script).chmod(0o755)
    return folder


def test_a_study_gives_the_numbers_of_a_local_run(tmp_path):
    study = STUDY.replace("sweep", "simulate: {samples: 100}, sweep")
    local, cluster = (cluster_project(tmp_path / name, study) for name in ("local", "cluster"))
    snakemake(local, SUMMARY)
    run(cluster, *ON_CLUSTER)
    xr.testing.assert_identical(numbers(cluster, "a"), numbers(local, "a"))
    requests = [line.split() for line in (cluster / "requests").read_text().splitlines()]
    assert len(requests) == 2
    assert all(int(memory) >= 500 and int(minutes) >= 4 for memory, minutes in requests)


def test_runs_that_are_stopped_by_ctrl_c_fail_no_point(tmp_path):
    folder = cluster_project(tmp_path, STUDY)
    (folder / "trap").write_text("import time; Path('trapped').touch(); time.sleep(120)")
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    for _ in range(MOST_KILLS):
        with subprocess.Popen(ON_CLUSTER, cwd=folder, preexec_fn=heed_ctrl_c) as workflow:
            while workflow.poll() is None and not (folder / "trapped").exists():
                time.sleep(0.1)
            workflow.send_signal(signal.SIGINT)
        (folder / "trapped").unlink()
    (folder / "trap").unlink()
    snakemake(folder, SUMMARY)
    assert (numbers(folder, "a").status == "ok").all()
    assert (folder / "calls").read_text().split().count("0.1") == 1
