import pytest
import yaml

from covertuav.pipeline.rules import Pipeline
from covertuav.sweep.definition.job_files import read_batch

CONFIG = """
schemes: {mine: {function: "parked.py:parked"}}
studies: {2024_01: {schemes: mine}, "202401": {}, 1e3: {}, "true": {}, 007: {}}
"""


@pytest.mark.parametrize(
    ("text", "studies"),
    [
        ("2024_01", ["2024_01"]),
        ("1e3", ["1e3"]),
        ("true, 007", ["true", "007"]),
        ("[1e3, '2024_01']", ["1e3", "2024_01"]),
    ],
)
def test_a_study_is_chosen_by_its_name_as_typed(folder, text, studies):
    pipeline, _ = folder.plan(CONFIG, words=[f"study={text}"])
    assert pipeline.studies == studies


def test_values_within_braces_keep_their_types(folder):
    folder.write("parked.py", "def parked(scenario, **options): ...")
    word = "schemes={mine: {options: {flag: false, size: 0.5, text: '1', none: null}}}"
    _, (batch,) = folder.start(CONFIG, words=[word, "study=2024_01"])
    options = {"flag": False, "size": 0.5, "text": "1", "none": None}
    assert read_batch(batch.name)[1].schemes[0].settings == options


@pytest.mark.parametrize(
    ("more", "words", "message"),
    [
        ("", ["study="], "write one name"),
        ("", ["study={a: b}"], "write one name"),
        ("", ["solvers={fast: {effort: 1, effort: 2}}"], "'effort' is repeated"),
        ("style: {rc: {font.sze: 9}}", [], "Did you mean 'font.size'"),
        ("style: {rc: {text.usetex: true}}", [], "plain text"),
    ],
)
def test_a_bad_request_ends_with_a_message(folder, capsys, more, words, message):
    with pytest.raises(SystemExit, match="2"):
        folder.plan(CONFIG + more, words=words)
    assert message in capsys.readouterr().err


def test_a_second_config_flag_is_refused_since_snakemake_drops_the_first(
    folder, monkeypatch, capsys
):
    monkeypatch.setattr("sys.argv", ["snakemake", "--config", "epsilon=0.1", "-C", "seed=1"])
    with pytest.raises(SystemExit):
        folder.plan(CONFIG, words=["seed=1"])
    assert "only the last --config" in capsys.readouterr().err


def test_jobs_see_the_same_run_whatever_is_edited_meanwhile(folder):
    pipeline, workflow = folder.plan(CONFIG, words=["seed=1"], file="mine.yaml")
    folder.write("mine.yaml", "studies: [")
    settings = workflow.config_settings
    (copy,) = settings.configfiles
    assert settings.config_args == []
    settings.overwrite_config = yaml.safe_load(copy.read_text())
    assert Pipeline(workflow).outline == pipeline.outline
    folder.end()
    assert not copy.exists()
