import os
import signal
import time
from functools import partial
from pathlib import Path

import pytest

from covertuav.sweep.isolation import Death, map_isolated


def end_by(number):
    if number:
        os.kill(os.getpid(), number)
    return "done"


def test_a_death_costs_one_task_and_says_whether_it_came_from_outside(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # For the core file, if the machine writes one.
    results = list(map_isolated(end_by, [0, signal.SIGHUP, 0, signal.SIGTRAP, 0]))
    assert results[::2] == ["done"] * 3
    assert results[1::2] == [
        Death("the process was ended by SIGHUP", from_outside=True),
        Death("the process was ended by SIGTRAP", from_outside=False),
    ]


def test_an_exception_reaches_the_caller():
    with pytest.raises(ValueError, match="invalid literal"):
        list(map_isolated(int, ["1", "x"]))


def test_no_task_starts_before_it_is_asked_for(tmp_path):
    files = [tmp_path / "first", tmp_path / "second"]
    results = map_isolated(partial(Path.write_text, data="x"), files)
    next(results)
    time.sleep(0.1)
    assert list(tmp_path.iterdir()) == files[:1]
    assert list(results) == [1]
