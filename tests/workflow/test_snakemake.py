"""The real workflow, on small configurations."""

import os
import shutil
import signal
import subprocess
import time

import pytest
import xarray as xr

from tests.projects import COVERTUAV, ROOT, SNAKEMAKE, new_project, numbers, run, snakemake
from tests.sweeps import PARKED

pytestmark = pytest.mark.slow

SMALL = """
scenario: {slot_s: 20}
solvers: {psca: {max_iterations: 3}}
layouts:
  "a b; $(touch x) {y} </script>": {users: [[0, 0], [30, 0]]}
studies:
  grid:
    schemes: [bm, psca, fast]
    bound: flight
    simulate: {samples: 100}
    sweep: {layout: [paper, "a b; $(touch x) {y} </script>"], epsilon: [0.01, 0.03]}
figures:
  paths:
    kind: paths
    studies: grid
    where: {layout: "a b; $(touch x) {y} </script>", epsilon: 0.03}
statements: {paths: grid, epsilon: grid, rho: grid, rate: grid}
"""
OWN = """
scenario: {slot_s: 20}
schemes: {mine: {function: "parked.py:parked"}}
studies:
  a: {schemes: mine, sweep: {epsilon: [0.1, 0.2, 0.3]}}
"""
TWO = """
scenario: {slot_s: 20}
studies:
  one: {schemes: bm}
  two: {schemes: bm, sweep: {epsilon: [0.1, 0.2]}}
"""
ADDED = """
rule copy:
    input: "results/{study}/summary.csv"
    output: "copies/{study}-{batch}.csv"
    shell: "cp {input} {output}"

onstart:
    print("they start", flush=True)

onsuccess:
    print("they end", flush=True)
"""
SUMMARY = "results/a/summary.nc"


def stored(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/store/[pbs]*/*")}


def test_a_whole_run_then_nothing_then_a_new_style_and_a_report(tmp_path):
    folder = new_project(tmp_path / "a {project}", SMALL)
    assert "Solving" in snakemake(folder)
    status = numbers(folder, "grid").status
    assert (status.isel(layout=0) == "ok").all()
    assert (status.isel(layout=1) == "infeasible").all()
    for figure in ("figures/paths", "grid/curves"):
        for suffix in ("pdf", "png", "csv"):
            assert (folder / f"results/{figure}.{suffix}").stat().st_size
    assert not (folder / "x").exists()
    assert "Nothing to be done" in snakemake(folder)
    assert not list(folder.glob("results/store/work/*.journal"))
    assert "solved grid" in (folder / "results/provenance.html").read_text("utf-8")

    before = stored(folder), (folder / "results/figures/paths.png").read_bytes()
    (folder / "config.yaml").write_text(SMALL + "style: {font_size_pt: 10}")
    assert "Solving" not in snakemake(folder)
    assert stored(folder) == before[0]
    assert (folder / "results/figures/paths.png").read_bytes() != before[1]

    snakemake(folder, "--report", "report.html")
    report = (folder / "report.html").read_text("utf-8")
    for part in ("paths.png", "where it hovers", "statements.html", "provenance.html"):
        assert part in report
    assert "{y} </script>" not in report
    for rule in ("shaf", "solve", "evaluate", "bound", "simulate"):
        assert f'"rule": "{rule}", "fx"' in report, "in the rule graph"
        assert f'"rule": "{rule}", "runtime"' in report, "in the statistics"
    assert stored(folder) == before[0]


def test_a_run_reports_its_progress_and_ends_with_the_counts(tmp_path):
    trap = "import time\nwhile Path('trap').exists(): time.sleep(0.1)"
    folder = new_project(tmp_path, OWN, {"parked.py": PARKED, "trap": trap})
    command = [SNAKEMAKE, SUMMARY, "--cores", "2"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as workflow:
        assert any(line.startswith("a: 1 of 3 points done, ~") for line in workflow.stderr)
        (folder / "trap").unlink()
        assert workflow.stderr.read().split()[-7:] == ["a", "3", "3", "0", "0", "0", "-"]


def test_after_sigkill_a_second_run_keeps_finished_points_and_ends_the_same(tmp_path):
    files = {"parked.py": PARKED}
    calm = new_project(tmp_path / "calm", OWN, files)
    snakemake(calm, SUMMARY)

    trap = "Path('trapped').touch(); import time; time.sleep(600)"
    killed = new_project(tmp_path / "killed", OWN, files | {"trap": trap})
    command = [SNAKEMAKE, SUMMARY, "--cores", "2"]
    with subprocess.Popen(command, cwd=killed, start_new_session=True) as workflow:
        while workflow.poll() is None and not (
            (killed / "trapped").exists() and journaled_lines(killed) > 1
        ):
            time.sleep(0.1)
        os.killpg(workflow.pid, signal.SIGKILL)
    (killed / "trap").unlink()
    snakemake(killed, "--unlock")
    snakemake(killed, SUMMARY)
    calls = (killed / "calls").read_text().split()
    assert calls == ["0.1", "0.2", "0.3", "0.2"], "the interrupted point alone is redone, and last"
    xr.testing.assert_identical(numbers(killed, "a"), numbers(calm, "a"))


def journaled_lines(folder):
    return sum(path.read_bytes().count(b"\n") for path in folder.glob("results/**/*.journal"))


def test_summaries_follow_the_configuration_there_and_back_without_metadata(tmp_path):
    folder = new_project(tmp_path, OWN, {"parked.py": PARKED})
    for values in ([0.1, 0.2, 0.3], [0.1, 0.4], [0.1, 0.2, 0.3]):
        (folder / "config.yaml").write_text(OWN.replace("[0.1, 0.2, 0.3]", str(values)))
        snakemake(folder, SUMMARY)
        shutil.rmtree(folder / ".snakemake")
        assert numbers(folder, "a").epsilon.values.tolist() == values
    assert (folder / "calls").read_text().split() == ["0.1", "0.2", "0.3", "0.4"]


def test_a_project_with_the_rules_of_the_first_release_runs_and_stays_current(tmp_path):
    folder = shutil.copytree(ROOT / "tests/workflow/first_release", tmp_path / "old")
    study = "studies: {a: {schemes: bm}}\nfigures: {f: {kind: paths, studies: a}}\n"
    (folder / "config.yaml").write_text(study)
    snakemake(folder)
    assert numbers(folder, "a").min_rate.item() == pytest.approx(1.7975, abs=1e-4)
    drawn = (folder / "results/a/curves.png").read_bytes()

    shutil.rmtree(folder / ".snakemake")
    assert "Nothing to be done" in snakemake(folder)
    (folder / "config.yaml").write_text(study + "scenario: {altitude_m: 50}")
    snakemake(folder, "--rerun-triggers", "mtime", "--no-hooks")
    assert numbers(folder, "a").min_rate.item() == pytest.approx(2.2137, abs=1e-4)
    assert (folder / "results/a/curves.png").read_bytes() != drawn


def test_a_failed_point_is_counted_at_the_end_and_retried_on_request(tmp_path):
    folder = new_project(tmp_path, OWN, {"parked.py": PARKED, "trap": "1 / 0"})
    assert "1 point(s) FAILED" in snakemake(folder, SUMMARY)
    (folder / "trap").unlink()
    run(folder, COVERTUAV, "forget", "--failed")
    assert "FAILED" not in snakemake(folder, SUMMARY)
    assert (numbers(folder, "a").status == "ok").all()


def test_rules_and_handlers_can_be_added_below_ours(tmp_path):
    folder = new_project(tmp_path, TWO)
    with (folder / "Snakefile").open("a") as snakefile:
        snakefile.write(ADDED)
    output = snakemake(folder, "copies/one-first.csv")
    assert "min_rate" in (folder / "copies/one-first.csv").read_text()
    assert output.index("they start") < output.index("they end") < output.index("time left")
    assert "Drawing" in snakemake(folder, "--dry-run")


def test_another_file_one_study_and_one_key_can_be_chosen(tmp_path):
    folder = new_project(tmp_path, OWN, {"mine.yaml": TWO})
    snakemake(folder, "--configfile", "mine.yaml", "--config", "study=two", "rho_db=-7e1")
    assert [path.parent.name for path in folder.glob("results/*/summary.nc")] == ["two"]
    assert numbers(folder, "two").rho_db == -70


@pytest.mark.parametrize(
    ("config", "arguments", "message"),
    [
        (TWO + "  one: {}", [], "'one' is repeated"),
        (TWO + "  one: {}", ["--configfile", "config.yaml"], "'one' is repeated"),
        (TWO + "  a: [", [], "not valid YAML"),
        (TWO, ["--config", "epsilon=2"], "at most 1"),
        (TWO, ["--config", "study=2024_01"], "no study '2024_01'"),
        (TWO, ["--config", "study=tow"], "Did you mean 'two'"),
        (TWO, ["results/one/curves.pdf", "--config", "study=two"], "`study=` leaves out"),
        (TWO, ["--batch", "aggregate=1/2"], "--batch cannot split the rule aggregate"),
        (TWO, ["--archive", "all.tar.gz"], "without their data"),
        (TWO, ["--report", "r.html", "--report-after"], "written in full"),
    ],
)
def test_bad_input_stops_the_run_before_any_job(tmp_path, config, arguments, message):
    folder = new_project(tmp_path, config)
    assert message in snakemake(folder, *arguments, status=2)
    assert not (folder / "results").exists()


def test_a_mistyped_target_gets_a_suggestion(tmp_path):
    output = snakemake(new_project(tmp_path, TWO), "results/tow/curves.pdf", status=1)
    assert "Did you mean 'two'" in output


def test_snakemake_refuses_broken_yaml_in_another_file_and_status_names_the_line(tmp_path):
    folder = new_project(tmp_path, TWO, {"mine.yaml": "studies:\n  a: ]"})
    assert "YAML" in snakemake(folder, "--configfile", "mine.yaml", status=1)
    assert "mine.yaml, line 2" in run(folder, COVERTUAV, "status", "mine.yaml", status=2)
    assert not (folder / "results").exists()
