"""A cluster of the kind that PBS and LSF are reached as. Each of its jobs is a local process."""

import os
import re
import signal
import subprocess
import time
from functools import partial

import pytest
import xarray as xr

from tests.projects import ROOT, SNAKEMAKE, new_project, numbers, run, snakemake
from tests.sweeps import PARKED

pytestmark = pytest.mark.slow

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
    for _ in range(2):
        with subprocess.Popen(ON_CLUSTER, cwd=folder, preexec_fn=heed_ctrl_c) as workflow:
            while workflow.poll() is None and not (folder / "trapped").exists():
                time.sleep(0.1)
            workflow.send_signal(signal.SIGINT)
        (folder / "trapped").unlink()
    (folder / "trap").unlink()
    snakemake(folder, SUMMARY)
    assert (numbers(folder, "a").status == "ok").all()
    assert (folder / "calls").read_text().split().count("0.1") == 1


@pytest.mark.parametrize("submit", ["qsub", "bsub"])
def test_the_manuals_lines_take_an_own_rule_that_requests_nothing(tmp_path, submit):
    manual = (ROOT / "docs/clusters.md").read_text().replace("\\\n", "")
    line = re.search(f"^snakemake (.*'{submit} .*)$", manual, re.MULTILINE)[1]
    folder = cluster_project(tmp_path, STUDY)
    job = '"${@: -1}"' if submit == "qsub" else ""
    (folder / submit).write_text(f'#!/bin/bash\necho "$@" > requests\nbash {job} >&2\necho 1\n')
    (folder / submit).chmod(0o755)
    with (folder / "Snakefile").open("a") as snakefile:
        snakefile.write('rule mine:\n    output: "mine.txt"\n    shell: "touch {output}"\n')
    env = os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}
    command = f"{SNAKEMAKE} mine.txt --seconds-between-status-checks 1 {line}"
    run(folder, "bash", "-c", command, env=env)
    assert "1000" in (folder / "requests").read_text()


def test_a_job_keeps_the_values_of_a_configfile_that_is_edited_meanwhile(tmp_path):
    folder = cluster_project(tmp_path, STUDY)
    (folder / "submit").write_text(
        SCRIPTS["submit"].replace("echo", "sed -i s/20/40/ *.yaml; :", 1)
    )
    rule = """
rule mine:
    output: "mine.txt"
    resources: mem_mb=100, runtime=1
    params: slot_s=config["scenario"]["slot_s"]
    shell: "echo {params.slot_s} > {output}"
"""
    snakefile = folder / "Snakefile"
    snakefile.write_text(f'configfile: "config.yaml"\n{snakefile.read_text()}{rule}')
    run(folder, SNAKEMAKE, "mine.txt", *ON_CLUSTER[2:])
    assert "40" in (folder / "config.yaml").read_text()
    assert (folder / "mine.txt").read_text() == "20\n"
