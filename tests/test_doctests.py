"""Every public function has an example in its docstring, and the example runs."""

import doctest
import inspect
import shutil
from pathlib import Path

import pytest

import covertuav

SAMPLE_RESULTS = Path(__file__).parent / "formats" / "v4" / "results"
PUBLIC_FUNCTIONS = [
    pytest.param(getattr(module, name), id=f"{module.__name__}.{name}")
    for module in (covertuav, covertuav.model)
    for name in module.__all__
    if inspect.isfunction(inspect.unwrap(getattr(module, name)))
]


@pytest.mark.parametrize("function", PUBLIC_FUNCTIONS)
def test_a_public_function_has_an_example_that_runs(function, tmp_path, monkeypatch):
    shutil.copytree(SAMPLE_RESULTS, tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    # The namespace is empty, so that each example must import what it uses.
    test = doctest.DocTestParser().get_doctest(
        inspect.getdoc(function) or "", {}, function.__name__, None, 0
    )
    assert test.examples, f"the docstring of {function.__name__} has no example"
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not outcome.failed, "".join(report)
