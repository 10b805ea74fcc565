"""The warning of `make_scenario` about degrees reaches both `warnings` and the logger."""

import sys

import pytest

import covertuav
from tests.projects import run

DEGREES = [[48.15, 11.58], [48.1502, 11.584], [48.1523, 11.5843]]
WORDS = "look like latitudes"


def test_the_warning_can_be_caught_at_the_callers_line():
    with pytest.warns(UserWarning, match=WORDS) as caught:
        covertuav.make_scenario(DEGREES)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore")
def test_the_warning_reaches_the_logger(caplog):
    covertuav.make_scenario(DEGREES)
    assert [WORDS in message for message in caplog.messages] == [True]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setup", "times"),
    [
        ("", 1),
        ("logging.basicConfig()", 1),
        ("warnings.simplefilter('ignore')", 0),
        ("logging.getLogger('covertuav').setLevel(logging.ERROR)", 0),
    ],
)
def test_the_warning_is_printed_once_and_either_way_silences_it(tmp_path, setup, times):
    script = f"import logging, warnings, covertuav\n{setup}\ncovertuav.make_scenario({DEGREES})"
    assert run(tmp_path, sys.executable, "-c", script).count(WORDS) == times
