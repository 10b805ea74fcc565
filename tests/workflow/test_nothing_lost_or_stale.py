"""The four things that the workflow promises, through the real commands.

No good point is removed, no setting is dropped, nothing stale counts as current, and no signal
decides a result.
"""

import json
import shutil
import signal
import subprocess
import time
from functools import partial

import pytest

from tests.projects import COVERTUAV, SNAKEMAKE, new_project, numbers, run, snakemake
from tests.sweeps import PARKED
from tests.workflow.test_ways_to_configure import MODULE, STUDY, SUMMARY, around_snakefile

pytestmark = pytest.mark.slow

OWN = """
scenario: {slot_s: 20}
schemes: {mine: {function: "parked.py:parked"}}
studies: {a: {schemes: mine, sweep: {epsilon: [0.2, 0.1, 0.3]}}}
"""


# No command removes a good point that somebody is using.


@pytest.mark.parametrize("way", ["configfile", "profile"])
def test_the_commands_follow_the_last_run_and_prune_keeps_its_points(tmp_path, way):
    folder = new_project(tmp_path, STUDY % 50, {"mine.yaml": STUDY % 60})
    if way == "configfile":
        around_snakefile(folder, 'configfile: "mine.yaml"')
    else:
        with (folder / "profiles/default/config.yaml").open("a") as profile:
            profile.write("config: [altitude_m=60]")
    snakemake(folder, SUMMARY)
    source = "mine.yaml" if way == "configfile" else 'config.yaml with {"scenario": {"altitude_m'
    status = run(folder, COVERTUAV, "status")
    assert f"Reading {source}" in status
    assert status.split()[-7:] == ["b", "1", "1", "0", "0", "0", "-"]

    pruned = run(folder, COVERTUAV, "prune", "config.yaml", "--yes")
    assert f"the last run read {source}" in pruned
    assert "Removed 0 point(s)" in pruned, "the summary uses them"
    assert "Removed 1 point(s)" in run(folder, COVERTUAV, "forget", "--all")


def test_a_failure_from_another_machine_never_hides_a_good_point(tmp_path):
    files = {"parked.py": PARKED}
    good = new_project(tmp_path / "good", OWN, files)
    bad = new_project(tmp_path / "bad", OWN, files | {"trap": "1 / 0"})
    for folder in good, bad:
        snakemake(folder, SUMMARY)
    for name in "00000000-0", "ffffffff-0":
        for file in bad.glob("results/store/points/*"):
            shutil.copy(file, good / "results/store/points" / f"{name}{file.suffix}")
    assert "Removed 0 point(s)" in run(good, COVERTUAV, "forget", "--failed")
    run(good, COVERTUAV, "prune", "--yes")
    assert "Solving" not in snakemake(good, SUMMARY)
    assert (numbers(good, "a").status == "ok").all()


def test_nothing_is_removed_between_the_jobs_of_a_live_run(tmp_path):
    rule = f"""
rule wait:
    input: "{SUMMARY}"
    shell: "touch waiting; while [ -e waiting ]; do sleep 0.1; done"
"""
    folder = around_snakefile(new_project(tmp_path, STUDY % 50), after=rule)
    command = [SNAKEMAKE, "wait", "--cores", "1", "--persistence-backend", "db"]
    with subprocess.Popen(command, cwd=folder) as workflow:
        try:
            while workflow.poll() is None and not (folder / "waiting").exists():
                time.sleep(0.1)
            assert "is running" in run(folder, COVERTUAV, "forget", "--all", status=2)
        finally:
            (folder / "waiting").unlink()
    assert workflow.returncode == 0


# Every setting is applied or refused.

HOST = {"uav": {"scenario": {"slot_s": 20}, "studies": {"a": {"schemes": "bm"}}}}
HOSTED = 'configfile: "host.json"' + MODULE % 'config: config["uav"]'
SECOND = """
module again:
    snakefile: WORKFLOW
    config: {**config["uav"], "altitude_m": 60}

use rule aggregate from again as again_aggregate
ruleorder: again_aggregate > uav_aggregate
"""
INCLUDED = "from covertuav.pipeline import WORKFLOW\ninclude: WORKFLOW\n"
STYLED = 'config["style"] = {"dpi": 100}\n'


def project_with(path, snakefile):
    files = {"Snakefile": snakefile, "host.json": json.dumps(HOST), "other.yaml": STUDY % 70}
    return new_project(path, STUDY % 50, files)


@pytest.mark.parametrize(
    ("snakefile", "arguments"),
    [
        (HOSTED, ["--config", "altitude_m=60", "sample=theirs"]),
        ('configfile: "config.yaml"' + MODULE % 'config: {**config, "altitude_m": 60}', []),
        (f'config["altitude_m"] = 80\n{INCLUDED}', ["--config", "altitude_m=60"]),
    ],
    ids=["module and word", "module with a key", "word over the Snakefile"],
)
def test_a_key_is_applied_however_it_is_given(tmp_path, snakefile, arguments):
    folder = project_with(tmp_path, snakefile)
    snakemake(folder, SUMMARY, *arguments)
    assert numbers(folder, "a").altitude_m == 60
    assert run(folder, COVERTUAV, "status", "--study", "a").split()[-5] == "1"


@pytest.mark.parametrize(
    ("snakefile", "arguments", "message"),
    [
        (HOSTED, ["--configfile", "other.yaml"], "files are not merged"),
        (MODULE % f"config: {HOST['uav']}", ["--configfile", "other.yaml"], "would be lost"),
        (f"{HOSTED}\n{SECOND}", [], "for a second module"),
        (f'{INCLUDED}config["altitude_m"] = 60', [], "Set them above the rules"),
        (
            f'configfile: "config.yaml"\n{STYLED}{INCLUDED}',
            ["--configfile", "other.yaml"],
            "files are not merged",
        ),
    ],
    ids=["module and two files", "module and file", "second module", "too late", "two files"],
)
def test_a_setting_that_would_be_lost_is_refused(tmp_path, snakefile, arguments, message):
    folder = project_with(tmp_path, snakefile)
    assert message in snakemake(folder, SUMMARY, *arguments, status=2)
    assert not (folder / "results").exists()


# Nothing stale counts as current, and users' rules are left alone.

GRID = """
scenario: {slot_s: 20}
studies: {a: {schemes: bm, sweep: {epsilon: [0.1, 0.2], rho_db: [-70, -60]}}}
figures: {f: {kind: rate, studies: a}}
"""
READERS = """
rule copy:
    input: "results/a/{name}.csv"
    output: "results/combined/{name}.csv"
    shell: "cp {input} {output}"

rule mine:
    output: "results/figures/mine.pdf"
    shell: "touch {output}"
"""
COPY = "results/combined/summary.csv"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = around_snakefile(new_project(tmp_path_factory.mktemp("grid"), GRID), after=READERS)
    snakemake(folder)
    return folder


@pytest.fixture
def grid(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_own_rules_can_make_files_among_ours(grid):
    snakemake(grid, COPY, "results/figures/mine.pdf")
    assert (grid / COPY).read_text() == (grid / "results/a/summary.csv").read_text()
    assert (grid / "results/figures/mine.pdf").exists()


@pytest.mark.parametrize("file", ["results/a/summary.csv", "results/a/curves.png"])
def test_any_file_of_a_product_that_is_put_back_is_made_again(grid, file):
    current = (grid / file).read_bytes()
    (grid / file).write_text("from git")
    snakemake(grid, file)
    assert (grid / file).read_bytes() == current


def test_an_own_rule_is_redone_when_its_summary_and_all_metadata_are_gone(grid):
    (grid / COPY).parent.mkdir()
    (grid / COPY).write_text("old")
    for gone in ".snakemake", "results/a":
        shutil.rmtree(grid / gone)
    snakemake(grid, COPY)
    assert "min_rate" in (grid / COPY).read_text()


def test_an_own_rule_cannot_read_a_heatmap_that_the_study_no_longer_has(grid):
    (grid / "config.yaml").write_text(GRID.replace("[-70, -60]", "[-70]"))
    refusal = snakemake(grid, "results/combined/heatmap.csv", status=2)
    assert "results/a/heatmap.csv is needed, but the configuration no longer has it" in refusal


def test_a_summary_is_never_one_run_behind_a_table_that_a_rule_rewrites(tmp_path):
    config = "scenario: {slot_s: 20}\nstudies: {a: {schemes: bm, cases: {file: cases.csv}}}"
    rule = """
rule cases:
    input: "new.txt"
    output: "cases.csv"
    shell: "cp {input} {output}"
"""
    folder = new_project(tmp_path, config, {"cases.csv": "epsilon\n0.1\n"})
    (around_snakefile(folder, after=rule) / "new.txt").write_text("epsilon\n0.2\n")
    assert "cases.csv has changed" in snakemake(folder, "cases.csv", SUMMARY, status=1)
    snakemake(folder, SUMMARY)
    assert numbers(folder, "a").epsilon.values.tolist() == [0.2]


# How a scheduler signals decides no result.


def signalling(number, times):
    """Return a trap that sends its job a signal, as a scheduler would, so many times in all."""
    return f"""
import os, time
if Path("calls").read_text().split().count("0.2") <= {times}:
    os.kill(os.getppid(), {number})
    time.sleep(60)
"""


def test_three_cancellations_that_arrive_as_sigkill_fail_no_point(tmp_path):
    folder = new_project(tmp_path, OWN, {"parked.py": PARKED, "trap": signalling(9, times=3)})
    snakemake(folder, SUMMARY)
    assert (numbers(folder, "a").status == "ok").all()


def test_a_point_that_always_draws_sigint_holds_up_no_other_and_is_tried_again(tmp_path):
    folder = new_project(tmp_path, OWN, {"parked.py": PARKED, "trap": signalling(2, times=99)})
    # A shell that runs the tests in the background would have the job ignore the signal.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    output = run(folder, SNAKEMAKE, SUMMARY, "--cores", "1", preexec_fn=heed)
    assert "The next run tries them again" in output
    assert numbers(folder, "a").status.values.ravel().tolist() == ["failed", "ok", "ok"]
    (folder / "trap").unlink()
    snakemake(folder, SUMMARY)
    assert (numbers(folder, "a").status == "ok").all()
