"""Without file names, `prune` keeps the points of every configuration file in the project."""

import json
from pathlib import Path

import pytest

STUDY = "scenario: {slot_s: 20, altitude_m: %d}\nstudies: {a: {schemes: bm}}\n"
AS_JSON = json.dumps(
    {"scenario": {"slot_s": 20, "altitude_m": 60}, "studies": {"a": {"schemes": "bm"}}}, indent=2
)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())


@pytest.fixture(autouse=True)
def two_runs(folder):
    folder.run(STUDY % 60)
    folder.run(STUDY % 50)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("high.yaml", STUDY % 60),
        ("tries/old/high.yml", (STUDY % 60).encode("utf-16")),
        ("high.json", AS_JSON),
    ],
    ids=["copy", "subfolder", "json"],
)
def test_a_copy_with_the_same_study_name_keeps_its_points(folder, command, name, text):
    write(name, text)
    printed = command("prune --yes")
    assert f"Also keeping the points of {name}." in printed
    assert "Removed 0 point(s)" in printed
    assert "Removed 1 point(s)" in command("prune config.yaml --yes")


def test_set_applies_to_each_file_that_it_fits(command):
    write("high.yaml", STUDY % 70)
    assert "uses: 1 point(s)" in command("prune")
    write("config.yaml", STUDY.replace("20", "10") % 50)
    assert "uses: 0 point(s)" in command("prune --set altitude_m=60")
    write("config.yaml", STUDY % 50 + "layouts: {site: {users: [[0, 0], [300, 0]]}}")
    assert "uses: 1 point(s)" in command("prune --set layout=site")


@pytest.mark.parametrize(
    "text",
    [
        STUDY % 60 + "stlye: {}",
        STUDY % 60 + "style: {",
        STUDY.replace("schemes", "shemes") % 60,
        STUDY % 60 + "layouts: {site: {file: gone.csv}}",
        AS_JSON[:-1],
    ],
    ids=["key", "syntax", "study", "layout", "json"],
)
def test_a_configuration_that_cannot_be_read_is_named_and_nothing_is_removed(folder, command, text):
    write("high.yaml", text)
    assert "Error: high.yaml" in command("prune --yes", status=2)
    assert folder.run(STUDY % 60) == 0


def test_the_files_of_other_programs_and_folders_are_left_alone(command):
    broken = STUDY % 60 + "stlye: {}"
    files = {
        "environment.yml": "dependencies: [numpy]",
        "template.yaml": "{% if a %}\nschemes: [\n",
        "pages.yaml": "a: 1\n---\nb: !tag 2\n",
        "binary.yaml": bytes(range(256)),
        "trials.yaml": "studies: {first: {patients: 30}}",
        "reading.yaml": "studies: [first, second]\nstyle: apa",
        "host.json": json.dumps({"uav": json.loads(AS_JSON)}),
        "single.yaml": "scenario: {epsilon: 7}\nstudies:\n",
        "env/pyvenv.cfg": "",
        "conda/conda-meta/history": "",
        **{f"{place}/c.yaml": broken for place in ("env/lib", "conda", "results", ".git")},
    }
    for name, text in files.items():
        write(name, text)
    Path("dangling.yaml").symlink_to("gone.yaml")
    printed = command("prune --yes")
    assert "Removed 1 point(s)" in printed
    assert "Also keeping" not in printed
