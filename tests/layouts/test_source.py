import pytest
from pydantic import ValidationError

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import read_layout

PAIR = [[0, 0], [300, 0]]


@pytest.mark.parametrize(
    "keys",
    [
        {"users": PAIR, "names": ["A", 2], "coordinates": "ft"},
        {"file": "a.csv", "columns": [2, "3", "who"], "decimal": ",", "encoding": "gbk"},
        {"random": {"users": 8, "side_m": 600, "min_separation_m": 130}},
    ],
)
def test_sources_survive_json(keys):
    source = LayoutSource(**keys)
    assert LayoutSource.model_validate(source.model_dump(mode="json")) == source


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "exactly one"),
        ({"users": PAIR, "file": "a.csv"}, "has `users` and `file`"),
        ({"users": PAIR, "sheet": "A"}, "`sheet` does not apply"),
        ({"users": [[0, 0], [1, 2, 3]]}, "pair of numbers"),
        ({"file": "a.csv", "columns": [0, 1]}, "counted from 1"),
        ({"file": "a.csv", "encoding": "base64"}, "no known text encoding"),
    ],
)
def test_bad_sources_are_explained(keys, message):
    with pytest.raises(ValidationError, match=message):
        LayoutSource(**keys)


def test_a_file_may_lie_under_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "site.csv").write_text("0,0\n300,0")
    assert read_layout(LayoutSource(file="~/site.csv"), tmp_path / "project").users == PAIR
