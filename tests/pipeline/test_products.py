"""What is made again or removed. Random text stands in for the figures, which are slow."""

import json
import secrets
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from covertuav.cli import project as commands
from covertuav.cli import steps
from covertuav.figures import catalogue
from tests import projects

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


def outdated(folder, config=None, **request):
    pipeline, workflow = folder.plan(config, **request)
    pipeline.before_jobs(None)
    names = {Path(file).with_suffix("").as_posix()[8:] for file in workflow.dag.forcefiles}
    return names - {"requirements"}  # It belongs to the provenance.


def run(folder, config=None, skip=(), **request):
    pipeline, batches = folder.start(config, **request)
    outline, style = pipeline.outline, pipeline.style

    def summaries(studies):
        return [Path(f"results/{study}/summary.nc") for study in studies]

    for batch in batches:
        folder.work(batch)
    for study in pipeline.studies:
        folder.aggregate(study)
        outputs = [Path(f"results/{study}/{each}.pdf") for each in pipeline.overviews(study)]
        steps.overviews(style, *summaries([study]), outputs)
    for name in set(pipeline.figures) - set(skip):
        output, sources = Path(f"results/figures/{name}.pdf"), pipeline.figure_studies(name)
        steps.figure(
            pipeline.figure(name), style, output, summaries(sources), outline.configuration
        )
    if tested := summaries(pipeline.statement_studies.values()):
        steps.statements(Path("results/statements.html"), *tested, outline.configuration)
    steps.provenance(Path("results/provenance.html"), summaries(pipeline.studies))
    steps.remove_abandoned(outline.configuration, ",".join(outline.named_products))
    folder.end()


def scribble(path):
    path.parent.mkdir(exist_ok=True)
    for suffix in (".tex", ".csv") if path.suffix == ".tex" else (".pdf", ".png", ".csv"):
        path.with_suffix(suffix).write_text(f"{secrets.token_hex()},format_version")


def records():
    return list(Path("results").rglob(".*.made.json"))


def on_disk():
    return {name for name in ALL if any(Path("results").glob(f"{name}.*"))}


@pytest.fixture(autouse=True)
def first_run(folder, monkeypatch):
    for drawing in ("draw_study", "draw_figure"):
        monkeypatch.setattr(catalogue, drawing, lambda *_: SimpleNamespace(save=scribble))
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
@pytest.mark.slow
def test_an_edit_outdates_what_it_changes_and_so_does_its_reversal(folder, old, new, expected):
    for config in (CONFIG.replace(old, new, 1), CONFIG):
        assert outdated(folder, config) == expected
        run(folder)
        assert outdated(folder) == set()


def test_a_product_that_a_run_did_not_get_to_stays_outdated(folder):
    run(folder, CONFIG + "style: {dpi: 100}", skip=["f"])
    assert outdated(folder) == {"figures/f"}


def test_points_that_are_solved_again_outdate_their_summary(folder):
    commands.forget(studies=["a"])
    assert outdated(folder) == FROM_A


def test_provenance_follows_the_studies_of_the_run(folder):
    run(folder, words=["study=b"])
    assert (on_disk(), outdated(folder)) == (ALL, {"provenance"})


def test_a_replaced_or_partly_deleted_product_is_outdated(folder):
    folder.write("results/b/summary.nc", "from elsewhere")
    folder.write("results/a/heatmap.png", "from git")
    Path("results/a/curves.csv").unlink()
    assert outdated(folder) == {"b/summary", "a/curves", "a/heatmap"}


@pytest.mark.parametrize("text", ["", "[]", '{"recipe": 1}'])
def test_without_sound_records_everything_is_outdated(folder, text):
    for record in records():
        record.write_text(text)
    assert outdated(folder) == ALL


def test_another_aircraft_outdates_the_summaries_and_solves_nothing(folder):
    assert outdated(folder, CONFIG + "aircraft: {drag_ratio: 0.3}") == ALL
    assert folder.start()[1] == []


def test_a_report_of_outdated_results_comes_with_a_warning(folder, monkeypatch, caplog):
    monkeypatch.setattr("sys.argv", ["snakemake", "--report", "report.html"])
    outdated(folder)
    assert "out of date" not in caplog.text
    outdated(folder, CONFIG + "style: {dpi: 100}")
    assert "out of date" in caplog.text


def test_an_edit_to_any_source_file_changes_the_recipes(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(projects.ROOT / "covertuav", tmp_path / "copy/covertuav", ignore=ignore)
    script = "from covertuav.pipeline.recipes import *; print(summary_recipe('', []).recipe)"
    before, unchanged = (projects.run(copy.parent, sys.executable, "-c", script) for _ in range(2))
    with (copy / "figures/parts/style.py").open("a") as source:
        source.write("# An upgrade")
    assert before == unchanged != projects.run(copy.parent, sys.executable, "-c", script)


@pytest.mark.parametrize("has_records", [True, False])
def test_a_heatmap_goes_with_its_studys_second_axis_only_if_it_was_recorded(folder, has_records):
    for record in [] if has_records else records():
        record.unlink()
    run(folder, CONFIG.replace("[-70, -60]", "[-70]"))
    assert on_disk() == ALL - ({"a/heatmap"} if has_records else set())


def test_the_second_releases_one_file_of_records_still_has_leftovers_removed(folder):
    made = {"recipe": "", "sources": {"a/summary": "old"}, "configuration": "x", "content": ""}
    listed = {"figures/old": made, "../outside": made}
    folder.write("results/.products.json", json.dumps({"format_version": 2, "products": listed}))
    for name in listed:
        scribble(Path("results", f"{name}.pdf"))
    run(folder)
    assert not Path("results/figures/old.pdf").exists()
    assert Path("outside.pdf").exists()


def test_figures_and_statements_go_when_they_leave_the_configuration(folder):
    assert outdated(folder, CONFIG.partition("  g:")[0]) == {"provenance"}
    run(folder)
    assert (on_disk(), outdated(folder)) == (ALL - {"figures/g", "statements"}, set())


def test_another_configuration_removes_only_what_its_new_summaries_contradict(folder):
    run(folder, "studies: {c: {schemes: bm}}", file="other.yaml")
    assert on_disk() == ALL
    run(folder, "studies: {b: {schemes: bm}}", file="other.yaml")
    assert on_disk() == ALL - {"figures/g"}


def test_a_figure_that_becomes_a_table_leaves_no_picture_behind(folder):
    folder.plan(CONFIG.replace("f: {kind: paths", "f: {kind: table"))
    pipeline, output = folder.running, Path("results/figures/f.tex")
    steps.figure(pipeline.figure("f"), pipeline.style, output, [Path("results/a/summary.nc")])
    assert sorted(file.name for file in output.parent.glob("f.*")) == ["f.csv", "f.tex"]
    assert outdated(folder) == set()
