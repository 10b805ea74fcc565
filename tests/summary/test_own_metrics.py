"""A user's metrics, from the configuration to the summary and its figures."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import covertuav
from covertuav.config.figures import FigureSection, Style
from covertuav.figures.catalogue import draw_figure

METRICS = """
import numpy as np

def everything(point, scale=1):
    "Reads the plan, the labels, the bound and the simulation, and then spoils the point."
    value = point.user_rate.sum() + point.upper_bound + point.simulated_outage.max()
    value += point.seed + len(point.scheme) + len(point.layout)
    point.user_rate.values[:] = 0
    return -scale * value

def raises(point):
    return np.vstack([point.position, np.zeros(3)]) if point.seed == 2 else 1

def text(point): return "1"
def array(point): return point.user_rate
def nothing(point): pass
def nan(point): return np.nan
def reads(point): return float(open("scale.txt").read())
def dies(point): __import__("os")._exit(3)
def masked(point): return np.ma.masked

class Tensor:
    "Like a tensor that requires a gradient, it gives its number but refuses to be an array."
    shape = ()
    def __init__(self, point): ...
    def __array__(self): raise RuntimeError("use detach")
    def item(self): return 2.5

def edits(point):
    with open("scale.txt", "w") as file:
        file.write("4" if point.seed == 1 else "3")
    return reads(point)
"""
STUDY = """
scenario: {slot_s: 20, layout: drawn}
layouts: {drawn: {random: {users: 3, side_m: 500, min_separation_m: 150}}}
studies:
  a:
    schemes: [bm, fast]
    simulate: {samples: 100}
    sweep: {seed: [0, 1, 2], epsilon: [1e-9, 0.03, 0.1], rho_db: [-70, -60]}
batching: {max_points: 7}
"""
TWO = """metrics:
  one: {function: "m.py:everything", label: 'My $x$', units: m}
  two: {function: "m.py:everything", options: {scale: 2}}
"""
SMALL = "scenario: {slot_s: 20}\nstudies: {a: {schemes: bm, sweep: {seed: [1, 2]}}}\n"


@pytest.fixture(autouse=True)
def metrics(folder):
    folder.write("m.py", METRICS)


@pytest.mark.slow
def test_a_metric_equals_its_function_on_load_point_and_solves_nothing(folder):
    folder.run(STUDY)
    assert folder.run(STUDY + TWO) == 0
    function, table = runpy.run_path("m.py")["everything"], pd.read_csv("results/a/summary.csv")
    assert set(table.status) == {"ok", "infeasible"}
    for row in table.to_dict("records"):
        cell = {key: row[key] for key in ("seed", "epsilon", "rho_db", "scheme")}
        point = covertuav.load_point("results/a/summary.nc", **cell)
        expected = function(point).item() if row["status"] == "ok" else np.nan
        np.testing.assert_allclose([row["one"], row["two"]], [expected, 2 * expected], rtol=1e-14)

    summary = folder.summary()
    draws = summary.one.sel(epsilon=0.1, rho_db=-60, scheme="bm").values
    interval = stats.t.interval(0.95, 2, draws.mean(), stats.sem(draws))
    for kind in "curves", "heatmap", "table":
        made = draw_figure(FigureSection(kind=kind, studies="a", y="one"), [summary], Style())
        made.save(Path(kind))
        row = made.table.query("epsilon == 0.1 and rho_db == -60 and scheme == 'bm'")
        ends = ["low", "high"] if kind == "table" else ["one_low", "one_high"]
        assert row[ends].values[0] == pytest.approx(interval)
    assert "My $x$ (m)" in Path("table.tex").read_text()


def test_an_edit_changes_the_summary_and_solves_nothing(folder, caplog):
    folder.write("scale.txt", "3")
    config = SMALL + "metrics: {m: {function: 'm.py:reads'}}"
    folder.run(config)
    assert "the metric m reads scale.txt" in caplog.text
    caplog.clear()
    folder.run(config.replace("reads'", "reads', depends_on: scale.txt"))
    digest = folder.studies()[0].digest
    folder.write("scale.txt", "4")
    assert (folder.studies()[0].digest != digest, folder.run()) == (True, 0)
    assert (folder.summary().m == 4).all()
    assert "reads scale.txt" not in caplog.text


def test_a_tensor_of_one_number_is_that_number(folder):
    folder.run(SMALL + "metrics: {m: {function: 'm.py:Tensor'}}")
    assert (folder.summary().m == 2.5).all()


def test_an_edit_that_is_undone_during_the_job_leaves_no_summary(folder):
    folder.write("scale.txt", "3")
    with pytest.raises(covertuav.InputError, match=r"scale\.txt changed during the run"):
        folder.run(SMALL + "metrics: {m: {function: 'm.py:edits', depends_on: scale.txt}}")
    assert not list(Path("results/a").glob("summary*"))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("raises", r"seed = 2, scheme = bm: ValueError: .*\(m.py, line 12\)"),
        ("text", r"\(m.py, line 14\) returned '1' in the cell seed = 1, scheme = bm"),
        ("array", r"returned 'an array of shape \(4,\)'"),
        ("nothing", "returned None"),
        ("nan", "returned nan"),
        ("masked", "returned masked"),
        ("dies", "m failed in the cell seed = 1, scheme = bm: the process exited with status 3"),
    ],
)
def test_a_metric_that_gives_no_number_leaves_no_summary(folder, function, message):
    with pytest.raises(covertuav.InputError, match=message):
        folder.run(f"{SMALL}metrics: {{m: {{function: 'm.py:{function}'}}}}")
    assert not list(Path("results/a").glob("summary*"))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("min_rate: {function: 'm.py:nan'}", "already use this name"),
        ("epsilon: {function: 'm.py:nan'}", "already use this name"),
        ("a-b: {function: 'm.py:nan'}", "only letters, digits and _"),
        ("m: {function: 'm.py:everything', options: {scal: 1}}", "Did you mean 'scale'?"),
        ("m: {function: 'm.py:nan', depends_on: gone.txt}", "metrics.m: cannot read gone.txt"),
    ],
)
def test_a_bad_metric_is_refused_before_any_job(folder, capsys, entry, message):
    with pytest.raises(SystemExit):
        folder.plan(f"{SMALL}metrics: {{{entry}}}")
    assert message in capsys.readouterr().err
