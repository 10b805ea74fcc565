"""What people do with any Snakemake workflow, through the real command."""

import json
import os
import subprocess
import time

import pytest

from tests.projects import SCRIPTS, SNAKEMAKE, new_project, numbers, run, snakemake
from tests.sweeps import PARKED

pytestmark = pytest.mark.slow

STUDY = "scenario: {slot_s: 20, altitude_m: %d}\nstudies: {a: {schemes: bm}, b: {schemes: bm}}\n"
SUMMARY = "results/a/summary.nc"
MODULE = """
from covertuav.pipeline import WORKFLOW

module uav:
    snakefile: WORKFLOW
    %s

use rule * from uav as uav_*

use rule solve from uav as uav_solve with:
    priority: 5

rule all:
    default_target: True
    input: uav.targets()
"""


def around_snakefile(folder, before="", after=""):
    snakefile = folder / "Snakefile"
    snakefile.write_text(f"{before}\n{snakefile.read_text()}\n{after}\n")
    return folder


def test_a_configfile_directive_chooses_the_file_and_the_command_line_wins(tmp_path):
    files = {"mine.yaml": STUDY % 60, "other.yaml": STUDY % 70, "theirs.yaml": "colour: red"}
    folder = new_project(tmp_path, STUDY % 50, files)
    around_snakefile(folder, 'configfile: "mine.yaml"', 'configfile: "theirs.yaml"')
    snakemake(folder, SUMMARY)
    assert numbers(folder, "a").altitude_m == 60
    snakemake(folder, SUMMARY, "--configfile", "other.yaml")
    assert numbers(folder, "a").altitude_m == 70


def test_the_config_of_a_profile_outlasts_that_of_the_command_line(tmp_path):
    folder = new_project(tmp_path, STUDY % 50)
    with (folder / "profiles/default/config.yaml").open("a") as profile:
        profile.write("config: {altitude_m: 60, epsilon: 0.1, study: b}")
    assert "altitude_m=60" in snakemake(folder, SUMMARY, "--config", "study=a", "epsilon=0.2")
    assert (numbers(folder, "a").altitude_m, numbers(folder, "a").epsilon) == (60, 0.2)


def test_two_runs_at_once_each_record_what_they_made(tmp_path):
    own = 'schemes: {mine: {function: "parked.py:parked"}}\n'
    config = own + (STUDY % 50).replace(
        "b: {schemes: bm", "b: {schemes: mine, sweep: {epsilon: 0.2}"
    )
    trap = "import time\nPath('trapped').touch()\nwhile Path('trap').exists(): time.sleep(0.1)"
    folder = new_project(
        tmp_path, config, {"parked.py": PARKED, "trap": trap, "x.yaml": STUDY % 60}
    )
    snakemake(folder, SUMMARY)
    command = [SNAKEMAKE, "results/b/summary.csv", "--cores", "1"]
    with subprocess.Popen(command, cwd=folder) as first:
        try:
            while first.poll() is None and not (folder / "trapped").exists():
                time.sleep(0.1)
            snakemake(folder, SUMMARY, "--configfile", "x.yaml")
        finally:
            (folder / "trap").unlink()
    assert first.returncode == 0
    assert (numbers(folder, "a").altitude_m, numbers(folder, "b").altitude_m) == (60, 50)
    snakemake(folder, SUMMARY, "--rerun-triggers", "mtime")
    assert numbers(folder, "a").altitude_m == 50


def test_own_rules_keep_their_path_and_see_every_target(tmp_path):
    rules = """
rule programs:
    output: "programs.txt"
    shell: "command -v python covertuav > {output}"

rule listing:
    output: "listing.txt"
    run:
        with open(output[0], "w") as file:
            print(*targets(), file=file)
"""
    folder = around_snakefile(new_project(tmp_path, STUDY % 50), after=rules)
    (theirs := tmp_path / "bin").mkdir()
    (theirs / "python").touch(0o755)
    env = os.environ | {"PATH": f"{theirs}:/usr/bin:/bin"}
    run(folder, SNAKEMAKE, "programs", "listing", "--cores", "2", "--config", "study=b", env=env)
    programs = (folder / "programs.txt").read_text().split()
    assert programs == [str(theirs / "python"), str(SCRIPTS / "covertuav")]
    listed = ["results/b/summary.nc", "results/b/curves.pdf", "results/provenance.html"]
    assert (folder / "listing.txt").read_text().split() == listed


def test_a_module_runs_with_its_own_config_and_without_hooks(tmp_path):
    sweep = {"epsilon": [0.1, 0.2], "rho_db": [-70, -60]}
    config = {"scenario": {"slot_s": 20}, "studies": {"a": {"schemes": "bm", "sweep": sweep}}}
    (tmp_path / "host.json").write_text(json.dumps({"uav": config}))
    (tmp_path / "Snakefile").write_text(
        'configfile: "host.json"' + MODULE % 'config: config["uav"]'
    )
    assert "time left" in snakemake(tmp_path, "--no-hooks")
    assert (numbers(tmp_path, "a").status == "ok").all()
    assert (tmp_path / "results/a/heatmap.png").exists()
    assert "Nothing to be done" in snakemake(tmp_path)


def test_a_figure_that_leaves_the_configuration_is_removed_and_named(tmp_path):
    study = "scenario: {slot_s: 20}\nstudies: {a: {schemes: bm}}\n"
    folder = new_project(tmp_path, study + "figures: {f: {kind: rate, studies: a}}")
    snakemake(folder, "results/figures/f.pdf")
    (folder / "config.yaml").write_text(study)
    snakemake(folder, "--dry-run")
    assert (folder / "results/figures/f.pdf").exists()
    assert "Removed results/figures/f.*" in snakemake(folder, "results/provenance.html")
    assert not list(folder.glob("results/figures/*"))


CLUSTER = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", "false", "--jobs", "1"]


@pytest.mark.parametrize(
    ("before", "after", "arguments", "message"),
    [
        ("", 'configfile: "mine.yaml"', [], "`configfile: mine.yaml` comes after"),
        ("", 'workdir: "elsewhere"', [], "`workdir:` comes after"),
        ('configfile: "config.yaml"\nconfigfile: "mine.yaml"', "", [], "files are not merged"),
        (MODULE % 'prefix: "uav"', "", [], "a module's `prefix`"),
        ("", "", [*CLUSTER, "--immediate-submit", "--notemp"], "--immediate-submit cannot work"),
        ("del workflow.configfiles", "", [], "needs workflow.configfiles"),
    ],
)
def test_what_cannot_work_is_refused_before_any_job(tmp_path, before, after, arguments, message):
    folder = around_snakefile(
        new_project(tmp_path, STUDY % 50, {"mine.yaml": STUDY % 60}), before, after
    )
    assert message in snakemake(folder, *arguments, status=2)
    assert not list(folder.rglob("results"))


def test_a_cluster_without_a_shared_file_system_is_refused_before_any_job(tmp_path):
    folder = new_project(tmp_path, STUDY % 50)
    assert "shared filesystem" in snakemake(folder, *CLUSTER, "--shared-fs-usage", "none", status=1)
    assert not (folder / "results").exists()
