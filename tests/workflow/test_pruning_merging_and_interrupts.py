"""Pruning, merged stores, users' own files and interrupted commands, through real programs."""

import json
import os
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest

import covertuav
from tests.projects import COVERTUAV, SNAKEMAKE, new_project, run, snakemake
from tests.sweeps import PARKED
from tests.workflow.test_ways_to_configure import MODULE, STUDY, SUMMARY, around_snakefile

pytestmark = pytest.mark.slow

HOST = {"uav": {"scenario": {"slot_s": 20}, "studies": {"a": {"schemes": "bm"}}}}
HOSTED = 'configfile: "host.json"' + MODULE % 'config: config["uav"]'


def stored(folder):
    return sorted(folder.glob("results/store/points/*"))


@pytest.mark.parametrize("way", ["configfile", "module", "profile"])
def test_prune_refuses_if_the_snakefile_or_a_profile_may_configure_the_run(tmp_path, way):
    folder = new_project(tmp_path, STUDY % 50, {"mine.yaml": STUDY % 60})
    named = ["mine.yaml"]
    if way == "configfile":
        around_snakefile(folder, 'configfile: "mine.yaml"')
    elif way == "module":
        (folder / "Snakefile").write_text('configfile: "mine.yaml"' + MODULE % "config: config")
    else:
        with (folder / "profiles/default/config.yaml").open("a") as profile:
            profile.write("config: [altitude_m=60]")
        named = ["config.yaml", "--set", "altitude_m=60"]
    snakemake(folder, SUMMARY)
    snakemake(folder, SUMMARY, "--config", "altitude_m=80")
    before = stored(folder)
    assert "Name every configuration" in run(folder, COVERTUAV, "prune", "--yes", status=2)
    run(folder, COVERTUAV, "prune", *named, "--yes")
    assert stored(folder) == before


def test_prune_refuses_if_the_usual_file_cannot_be_read(tmp_path):
    folder = new_project(tmp_path, STUDY % 50, {"try.yaml": STUDY % 60})
    snakemake(folder, SUMMARY)
    snakemake(folder, SUMMARY, "--configfile", "try.yaml")
    (folder / "config.yaml").write_text(STUDY % 50 + "stlye: {}")
    before = stored(folder)
    assert "stlye: unknown key" in run(folder, COVERTUAV, "prune", "--yes", status=2)
    assert stored(folder) == before


def test_under_a_module_status_describes_the_last_run_and_files_are_not_merged(tmp_path):
    other = {"uav": {"scenario": {"altitude_m": 60}}}
    files = {
        "host.json": json.dumps(HOST),
        "other.json": json.dumps(other),
        "theirs.json": '{"a": {}}',
    }
    folder = new_project(tmp_path, "", files | {"Snakefile": HOSTED})
    assert "not merged" in snakemake(folder, SUMMARY, "--configfile", "other.json", status=2)
    snakemake(folder, SUMMARY, "--configfile", "theirs.json")
    assert "This describes the last run" in run(folder, COVERTUAV, "status")


def test_own_rules_may_make_files_like_ours_in_every_run(tmp_path):
    rules = f"""
rule plot:
    input: "{SUMMARY}"
    output: "results/figures/mine.pdf"
    shell: "covertuav plot {{input}} -o {{output}}"

rule copy:
    input: "results/a/summary.csv"
    output: "results/figures/copy.csv"
    shell: "cp {{input}} {{output}}"
"""
    folder = around_snakefile(new_project(tmp_path, STUDY % 50), after=rules)
    for altitude_m in 50, 60:
        targets = "results/figures/mine.pdf", "results/figures/copy.csv"
        assert "Warning" not in snakemake(folder, *targets, "--config", f"altitude_m={altitude_m}")


@pytest.mark.parametrize("winner", ["00000000-0", "ffffffff-0"])
def test_after_a_merge_a_point_has_the_simulation_of_its_own_plan(tmp_path, winner):
    config = """
scenario: {slot_s: 20}
schemes: {mine: {function: "mine.py:plan"}}
studies: {a: {schemes: mine, simulate: {samples: 2000}}}
"""
    mine = "import os\nfrom parked import *\nplan = lambda s: parked(s, float(os.environ['X']))"
    here, there = (
        new_project(tmp_path / name, config, {"mine.py": mine, "parked.py": PARKED})
        for name in "ab"
    )
    for folder, x_m in (here, "0"), (there, "150"):
        run(folder, SNAKEMAKE, SUMMARY, "--cores", "1", env=os.environ | {"X": x_m})
    # Whichever store's point counts, the other store's simulation sorts in front of its own.
    loser = {"00000000-0": "ffffffff-0", "ffffffff-0": "00000000-0"}[winner]
    for kind, name in ("points", winner), ("simulations", loser):
        for file in there.glob(f"results/store/{kind}/*"):
            shutil.copy(file, here / "results/store" / kind / f"{name}{file.suffix}")
    snakemake(here, SUMMARY)
    point = covertuav.load_point(here / SUMMARY)
    again = covertuav.simulate(covertuav.evaluate(point), samples=2000)
    np.testing.assert_array_equal(point.simulated_threshold, again.simulated_threshold)
    assert "Simulating" not in snakemake(here, SUMMARY)


def test_a_result_is_saved_although_nobody_reads_what_is_printed(tmp_path):
    (tmp_path / "c.yaml").write_text("scenario: {slot_s: 20}")
    reader, writer = os.pipe()
    os.close(reader)
    words = ["solve", "c.yaml", "--scheme", "bm", "--bound", "hover", "--flight-epsilon", "0.1"]
    unbuffered = os.environ | {"PYTHONUNBUFFERED": "1"}
    subprocess.run([COVERTUAV, *words, "-o", "p.nc"], cwd=tmp_path, stdout=writer, env=unbuffered)
    os.close(writer)
    assert covertuav.load(tmp_path / "p.nc").status == "ok"


def test_after_ctrl_c_the_run_names_the_point_that_hung(tmp_path):
    config = """
scenario: {slot_s: 20}
schemes: {mine: {function: "parked.py:parked"}}
studies: {a: {schemes: mine, sweep: {epsilon: [0.1, 0.2, 0.3]}}}
"""
    trap = "open('hangs', 'w').close(); import time; time.sleep(600)"
    folder = new_project(tmp_path, config, {"parked.py": PARKED, "trap": trap})
    with subprocess.Popen(
        [SNAKEMAKE, "--cores", "1"],
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as workflow:
        while workflow.poll() is None and not (folder / "hangs").exists():
            time.sleep(0.1)
        os.killpg(workflow.pid, signal.SIGINT)
        printed = workflow.communicate(timeout=120)[1]
    assert "Interrupted while solving a: epsilon = 0.2, scheme = mine\n" in printed
    assert printed.count("Interrupted while") == 1
