"""results/requirements.txt follows the environment, and gives way to a user's file of that name."""

import json
import os

import pytest

from tests.projects import SNAKEMAKE, new_project, run, snakemake

pytestmark = pytest.mark.slow

STUDY = "scenario: {slot_s: 20}\nstudies: {a: {schemes: bm}}\n"
FILE, PAGE = "results/requirements.txt", "results/provenance.html"
NOTICE = f"{FILE} is your own file"
INCLUDED = "from covertuav.pipeline import WORKFLOW\ninclude: WORKFLOW\n"
AS_MODULE = """
from covertuav.pipeline import WORKFLOW
module uav:
    snakefile: WORKFLOW
use rule * from uav as uav_*
"""
OWN_RULE = """
rule requirements:
    output: "%s"
    shell: "echo mine > {output}"
"""


@pytest.mark.parametrize(
    ("ours", "output"), [(INCLUDED, FILE), (AS_MODULE, FILE), (INCLUDED, "results/{name}.txt")]
)
def test_a_users_rule_makes_the_file(tmp_path, ours, output):
    folder = new_project(tmp_path, STUDY, {"Snakefile": ours + OWN_RULE % output})
    snakemake(folder, PAGE, FILE)
    assert (folder / FILE).read_text() == "mine\n"


def test_a_rule_that_is_added_later_replaces_our_file_and_the_run_says_so(tmp_path):
    folder = new_project(tmp_path, STUDY, {"Snakefile": INCLUDED})
    assert NOTICE not in snakemake(folder, PAGE)
    (folder / "Snakefile").write_text(INCLUDED + OWN_RULE % FILE)
    assert NOTICE in snakemake(folder, PAGE, FILE)
    assert (folder / FILE).read_text() == "mine\n"


def test_a_handwritten_file_is_kept_whatever_is_made_again(tmp_path):
    folder = new_project(tmp_path, STUDY)
    (folder / "results").mkdir()
    (folder / FILE).write_text("mine\n")
    printed = snakemake(folder, PAGE)
    snakemake(folder, PAGE, "--forceall", "--config", "altitude_m=60")
    assert (folder / FILE).read_text() == "mine\n"
    assert NOTICE in printed
    (folder / FILE).unlink()
    snakemake(folder, PAGE, "--config", "altitude_m=60")
    assert "numpy==" in (folder / FILE).read_text()


def test_a_users_rule_reads_our_file_beside_a_rule_that_only_matches_its_name(tmp_path):
    rules = f"""
rule note:
    input: "results/{{study}}/summary.csv"
    output: "results/{{study}}.txt"
    shell: "cp {{input}} {{output}}"

rule archive:
    input: "{FILE}"
    output: "copy.txt"
    shell: "cp {{input}} {{output}}"
"""
    folder = new_project(tmp_path, STUDY, {"Snakefile": INCLUDED + rules})
    assert NOTICE not in snakemake(folder, "copy.txt")
    assert "numpy==" in (folder / "copy.txt").read_text()
    assert "Nothing to be done" in snakemake(folder, "copy.txt")


@pytest.mark.parametrize(
    ("ours", "rule"), [(INCLUDED, "provenance"), (AS_MODULE, "uav_provenance")]
)
def test_a_users_rule_reaches_our_file_through_the_outputs_of_our_rule(tmp_path, ours, rule):
    rules = f"""
rule archive:
    input: whole=rules.{rule}.output, named=rules.{rule}.output.requirements, **rules.{rule}.output
    output: "copy.txt"
    shell: "echo {{input.whole}} {{input.requirements}} | cat - {{input.named}} > {{output}}"
"""
    folder = new_project(tmp_path, STUDY, {"Snakefile": ours + rules})
    snakemake(folder, "copy.txt")
    listed = (folder / FILE).read_text()
    assert (folder / "copy.txt").read_text() == f"{PAGE} {FILE} {FILE}\n{listed}"
    assert "numpy==" in listed
    assert "Nothing to be done" in snakemake(folder, "copy.txt")


def test_the_file_and_the_figures_follow_every_package_and_hold_no_token(tmp_path):
    def install(folder, name, version, installer="pip", **origin):
        (record := folder / f"{name}.dist-info").mkdir(parents=True, exist_ok=True)
        (record / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
        (record / "INSTALLER").write_text(installer)
        (record / "direct_url.json").write_text(json.dumps(origin or None))

    def make():
        environment = os.environ | {"PYTHONPATH": str(site)}
        return run(folder, SNAKEMAKE, "--cores", "1", env=environment)

    folder, site = new_project(tmp_path / "project", STUDY), tmp_path / "site"
    install(folder, "seen_by_snakemake_alone", 1)
    install(site, "fonts", 1)
    install(site, "private", 1, url="https://example.org/private.whl?token=s3cret")
    make()
    assert "Nothing to be done" in make()
    install(site, "fonts", 2, "conda")
    printed, text = make(), (folder / FILE).read_text()
    assert "\nfonts==2\n" in text
    assert "conda env export" in text
    assert "\nhttps://example.org/private.whl  #" in text
    assert "s3cret" not in text
    assert "Drawing" in printed
    assert "Aggregating" not in printed
