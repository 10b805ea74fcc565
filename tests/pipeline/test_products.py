"""What is made again or removed. Dummy files stand in for the figures and tables."""

import os
import secrets
from pathlib import Path

import pytest

from covertuav.cli import project as commands
from covertuav.pipeline import products

CONFIG = """
scenario: {slot_s: 20}
studies:
  a: {schemes: bm, sweep: {epsilon: [0.1, 0.2], rho_db: [-70, -60]}}
  b: {schemes: bm}
figures:
  f: {kind: paths, studies: a, where: {epsilon: 0.1}}
  g: {kind: paths, studies: [a, b]}
statements: {paths: a, epsilon: a, rho: a, rate: a}
"""
DRAWN = {"a/curves", "a/heatmap", "b/curves", "figures/f", "figures/g"}
FROM_A = {"a/summary", *DRAWN - {"b/curves"}, "statements", "provenance"}
ALL = FROM_A | {"b/summary", "b/curves"}
LEDGER = Path("results/.products.json")


def outdated(folder, config=None, **request):
    pipeline, workflow = folder.plan(config, **request)
    pipeline.receipts(pipeline.studies[0])
    return {Path(file).with_suffix("").as_posix()[8:] for file in workflow.dag.forcefiles}


def run(folder, config=None, skip=(), **request):
    pipeline, batches = folder.start(config, **request)
    for batch in batches:
        folder.work(batch)
    names = [f"figures/{name}" for name in pipeline.figures]
    names += [f"{s}/{n}" for s in pipeline.studies for n in ["summary", *pipeline.overviews(s)]]
    names += ["provenance", *["statements"][: len(pipeline.statement_studies)]]
    for name in set(names) - set(skip):
        for file in products.Ledger(Path("results"), "").files(name):
            file.parent.mkdir(exist_ok=True)
            file.write_text(secrets.token_hex())
            os.utime(file, (0, secrets.randbelow(10**9)))  # Their order in time must not matter.
    pipeline.finish()


def on_disk():
    return {name for name in ALL if any(Path("results").glob(f"{name}.*"))}


@pytest.fixture(autouse=True)
def first_run(folder):
    run(folder, CONFIG)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "", set()),
        ("studies:", "batching: {max_points: 1}\nstudies:", set()),
        ("slot_s: 20", "slot_s: 20, altitude_m: 50", ALL),
        ("[-70, -60]", "[-60, -70]", FROM_A),
        ("studies:", "style: {dpi: 100}\nstudies:", DRAWN),
        (", where: {epsilon: 0.1}", "", {"figures/f"}),
        ("[a, b]", "[b, a]", {"figures/g"}),
        ("paths: a", "paths: b", {"statements"}),
    ],
)
def test_an_edit_outdates_what_it_changes_and_so_does_its_reversal(folder, old, new, expected):
    for config in (CONFIG.replace(old, new, 1), CONFIG):
        assert outdated(folder, config) == expected
        run(folder)
        assert outdated(folder) == set()


def test_a_product_that_a_run_did_not_get_to_stays_outdated(folder):
    run(folder, CONFIG + "style: {dpi: 100}", skip=["figures/f"])
    assert outdated(folder) == {"figures/f"}


def test_provenance_can_be_made_ahead_of_the_summaries(folder):
    run(folder, CONFIG.replace("slot_s: 20", "slot_s: 10"), skip=ALL - {"provenance"})
    assert on_disk() == ALL


def test_points_that_are_solved_again_outdate_their_summary(folder):
    commands.forget(studies=["a"])
    assert outdated(folder) == FROM_A


def test_provenance_follows_the_studies_of_the_run(folder):
    run(folder, words=["study=b"])
    assert (on_disk(), outdated(folder)) == (ALL, {"provenance"})


def test_a_replaced_or_partly_deleted_product_is_outdated(folder):
    folder.write("results/b/summary.nc", "from elsewhere")
    Path("results/a/curves.csv").unlink()
    assert outdated(folder) == {"b/summary", "a/curves"}


@pytest.mark.parametrize("ledger", ["", "[]", '{"products": {"../x": {}}}'])
def test_without_a_ledger_everything_is_outdated(folder, ledger):
    LEDGER.write_text(ledger)
    assert outdated(folder) == ALL


def test_another_aircraft_outdates_the_summaries_and_solves_nothing(folder):
    assert outdated(folder, CONFIG + "aircraft: {drag_ratio: 0.3}") == ALL
    assert folder.start()[1] == []


def test_a_report_of_outdated_results_comes_with_a_warning(folder, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["snakemake", "--report", "report.html"])
    folder.plan()
    assert "out of date" not in capsys.readouterr().err
    folder.plan(CONFIG + "style: {dpi: 100}")
    assert "out of date" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        folder.start()
    assert "--report-after-run" in capsys.readouterr().err


def test_an_upgrade_outdates_everything(folder, monkeypatch):
    monkeypatch.setattr(products, "_code_fingerprint", lambda: "later")
    assert outdated(folder) == ALL


@pytest.mark.parametrize("has_ledger", [True, False])
def test_a_heatmap_goes_when_its_study_no_longer_has_one(folder, has_ledger):
    if not has_ledger:
        LEDGER.unlink()
    run(folder, CONFIG.replace("[-70, -60]", "[-70]"))
    assert on_disk() == ALL - {"a/heatmap"}


def test_figures_and_statements_go_when_they_leave_the_configuration(folder):
    assert outdated(folder, CONFIG.partition("  g:")[0]) == {"provenance"}
    run(folder)
    assert (on_disk(), outdated(folder)) == (ALL - {"figures/g", "statements"}, set())


def test_another_configuration_removes_only_what_its_new_summaries_contradict(folder):
    run(folder, "studies: {c: {schemes: bm}}", file="other.yaml")
    assert on_disk() == ALL
    run(folder, "studies: {b: {schemes: bm}}", file="other.yaml")
    assert on_disk() == ALL - {"figures/g"}
