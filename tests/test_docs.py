"""The examples in the manual, run as they are printed."""

import os
import re
import shutil
import sys

import pytest

import covertuav
from covertuav.config.aircraft import Aircraft
from covertuav.config.document import parse_document
from covertuav.config.fast import FastSettings
from covertuav.config.figures import Style
from covertuav.config.file import Configuration, load_config
from covertuav.config.layouts import RandomLayout
from covertuav.config.own import OwnMetric, OwnScheme
from covertuav.config.parameters import Parameters
from covertuav.config.psca import PscaSettings
from covertuav.config.section import Section
from covertuav.config.simulation import SimulationSettings
from covertuav.config.studies import Batching, StudySection
from covertuav.sweep.definition.project import Project
from tests.projects import ROOT, SCRIPTS, new_project, numbers, run, snakemake

PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    text = (ROOT / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def shell(folder, script):
    activated = os.environ | {"PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
    return run(folder, "bash", "-ec", script, env=activated)


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    printed = shell(tmp_path, "".join(blocks("docs/tutorial.md", "sh")))
    assert re.search("proved impossible: .*set power_control.*set trusted_users", printed)
    assert re.search("strongest listener +Screen", printed)
    project = tmp_path / "survey"
    run(project, sys.executable, "-c", *blocks("docs/tutorial.md", "python"))
    assert (numbers(project, "tradeoff").status == "ok").all()
    assert "Pumps" in (project / "results/figures/paths.csv").read_text()
    for made in ("report.html", "plan-figure.png", "plan.mat", "point.pdf"):
        assert (project / made).stat().st_size


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_python_examples_print_a_result(page, tmp_path):
    (example,) = blocks(page, "python")
    assert re.search(r"\d\.\d+", run(tmp_path, sys.executable, "-c", example))


@pytest.mark.slow
def test_an_own_scheme_and_the_baselines_run_through_a_sweep(tmp_path):
    page = "docs/own-schemes.md"
    config, source = "".join(blocks(page, "yaml")), "\n".join(blocks(page, "python"))
    folder = new_project(tmp_path, config, {"ellipse.py": source})
    snakemake(folder)
    shell(folder, "".join(blocks(page, "sh")))
    crowds = numbers(folder, "crowds")
    assert (crowds.sum_rate >= crowds.n_users * crowds.min_rate - 1e-12).all()
    assert numbers(folder, "mine").fairness.min() > 0.9
    for study in ("mine", "baselines", "crossing"):
        summary = numbers(folder, study)
        assert (summary.status == "ok").all()
        assert (summary.min_rate <= summary.min_rate.sel(scheme="fast")).all()


@pytest.mark.slow
def test_the_results_section_is_made_from_its_configuration_and_typeset(tmp_path):
    page, folder = "docs/results-section.md", new_project(tmp_path, "")
    shell(folder, *blocks(page, "sh"))
    paper = numbers(folder, "flight").sel(scheme="fast", period_s=240, flight_epsilon=0.1)
    assert paper.min_rate == pytest.approx(0.573, abs=2e-3)
    if not shutil.which("pdflatex"):
        pytest.skip("all is made, but typesetting it needs pdflatex")
    (folder / "paper.tex").write_text(*blocks(page, "latex"))
    assert "Overfull" not in run(
        folder, "pdflatex", "-halt-on-error", "paper.tex", errors="replace"
    )


@pytest.mark.parametrize(
    "example",
    [
        example
        for page in ("configuration", "figures", "simulation")
        for example in blocks(f"docs/{page}.md", "yaml")
    ],
)
def test_configuration_examples_are_valid(example, tmp_path):
    studies = "" if "studies:" in example else "studies: {a: {}}"
    (tmp_path / "config.yaml").write_text(example + studies)
    assert Project.of(load_config(tmp_path / "config.yaml")).studies


def documented_defaults(page):
    """Yield each table of defaults on a page, as a mapping from its keys to their defaults."""
    text = (ROOT / "docs" / page).read_text("utf-8").replace("−", "-")
    for table in re.findall(r"^\| \w+ \| Default \|.*\n\|[-|]+\n((?:\|.*\n)+)", text, re.M):
        rows = re.findall(r"^\| `(\w+)` \|([^|(]*)", table, re.M)
        texts = {key: re.sub(r"`|,(?=\d{3})", "", default) for key, default in rows}
        yield {key: parse_document(text, page).content for key, text in texts.items()}


@pytest.mark.parametrize(
    ("page", "section"),
    [
        *(("configuration.md", one) for one in (Parameters, Aircraft, StudySection, Batching)),
        ("figures.md", Style),
        ("fast.md", FastSettings),
        ("psca.md", PscaSettings),
        ("simulation.md", SimulationSettings),
        ("layouts.md", RandomLayout),
        ("own-schemes.md", OwnScheme),
        ("own-schemes.md", OwnMetric),
    ],
)
def test_the_tables_of_defaults_agree_with_the_code(page, section):
    fields = section.model_fields
    (table,) = (one for one in documented_defaults(page) if one.keys() == fields.keys())
    required = {"function": "a.py:a", "users": 2, "side_m": 1}
    required = {key: required[key] for key in fields if fields[key].is_required()}
    stated = {key: default for key, default in table.items() if default is not None}
    assert section.model_validate(stated | required) == section.model_validate(required)
    for key in table.keys() - stated.keys() - required.keys():
        assert not fields[key].default or isinstance(fields[key].default, Section), key


def test_the_reference_covers_every_section_and_public_name():
    reference = (ROOT / "docs/configuration.md").read_text("utf-8").replace("−", "-")
    assert all(
        re.search(rf"^## .*\b{name}\b", reference, re.M) for name in Configuration.model_fields
    )
    api = (ROOT / "docs/api.md").read_text("utf-8")
    assert all(re.search(rf"`(covertuav\.)?{name}\b", api) for name in covertuav.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


def test_the_results_folder_says_what_each_figure_of_make_is():
    page = (ROOT / "results/README.md").read_text("utf-8")
    assert set(re.findall(r"`figures/(\w+)`", page)) == set(
        load_config(ROOT / "config.yaml").sections.figures
    )
