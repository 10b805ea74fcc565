"""Schemes' options and solvers' settings as keys of a study."""

import json
import runpy
from pathlib import Path

import pytest
from scipy.io import loadmat

import covertuav
from covertuav.cli import points as commands
from covertuav.config.figures import FigureSection, Style
from covertuav.figures.catalogue import draw_figure
from tests.figures.test_catalogue import texts

X, EFFORT = "schemes.mine.options.x_m", "solvers.fast.effort"
CONFIG = """
scenario: {slot_s: 20}
schemes: {mine: {function: "parked.py:parked", options: {x_m: 7}}}
studies: {a: {schemes: [mine, fast, bm], %s}}
"""


def test_each_scheme_is_solved_once_for_each_value_of_its_own_keys(folder):
    assert folder.run(CONFIG % f"sweep: {{{X}: [7, 50, 90], {EFFORT}: {{start: 1, stop: 2}}}}") == 6
    parked, summary = runpy.run_path("parked.py")["parked"], folder.summary()
    for x_m in 7, 50, 90:
        alone = covertuav.solve(covertuav.make_scenario(slot_s=20), parked, x_m=x_m)
        assert (summary.min_rate.sel({"scheme": "mine", X: x_m}) == alone.min_rate).all()
        point = covertuav.load_point(summary, scheme="mine", **{X: x_m})
        assert (point.position[0, 0], point.attrs[X]) == (x_m, x_m)
    point = covertuav.load_point(summary, scheme="fast", **{EFFORT: 2})
    assert json.loads(point.solver_settings) == {"effort": 2}
    with pytest.raises(covertuav.InputError, match=f"also choose {EFFORT}$"):
        covertuav.load_point(summary, scheme="fast")

    commands.export(Path("results/a/summary.nc"), Path("a.mat"))
    exported = loadmat("a.mat", squeeze_me=True)
    assert exported[exported["dimensions"][0]].tolist() == [7, 50, 90]
    paths = draw_figure(FigureSection(kind="paths", studies="a", where={X: 50}), [summary], Style())
    assert {"mine", "fast, effort = 1", "fast, effort = 2", "Benchmark"} < texts(paths)
    heatmap = draw_figure(FigureSection(kind="heatmap", studies="a", y=X), [summary], Style())
    assert "Setting x_m of mine" in texts(heatmap)
    assert folder.run(CONFIG % "") == 0, "The same settings are the same points."


@pytest.mark.parametrize("cases", [f"[{{{X}: 30}}, {{epsilon: 0.03}}]", "{file: cases.csv}"])
def test_cases_set_options_too(folder, cases):
    folder.write("cases.csv", f"{X}\n30\n7\n")
    assert folder.run(CONFIG % f"cases: {cases}") == 4
    points = [covertuav.load_point(folder.summary(), scheme="mine", case=at) for at in (0, 1)]
    assert [point.position[0, 0] for point in points] == [30, 7]


@pytest.mark.parametrize(
    ("values", "coordinate"),
    [
        ("[true, false]", [True, False]),
        ("[a, b]", ["a", "b"]),
        ("[null, a, 2, [1, 2]]", ["null", '"a"', "2", "[1, 2]"]),
    ],
)
def test_an_option_of_any_type_reaches_the_function(folder, values, coordinate):
    folder.write("parked.py", "def parked(scenario, x_m):\n    raise ValueError(repr(x_m))")
    folder.run(CONFIG % f"sweep: {{{X}: {values}}}")
    summary = folder.summary()
    assert summary[X].values.tolist() == coordinate
    given = [json.loads(one) if len(coordinate) > 2 else one for one in coordinate]
    reasons = summary.reason.sel(scheme="mine").values.tolist()
    assert reasons == [f"ValueError: {one!r} (parked.py, line 2)" for one in given]
    assert "Setting x_m of mine" in [ax.get_xlabel() for ax in covertuav.plot(summary).axes]


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        (f"sweep: {{{X}: [on, off]}}", "'on' reaches the function as text"),
        (f"sweep: {{{X}: [[a, No]]}}", "Write `true` or `false`"),
        (f"cases: [{{{X}: None}}]", "Write `null`"),
        (f"sweep: {{{X}: [(64, 64)]}}", "square brackets"),
        ("cases: {file: cases.csv}", "cases.csv, line 3: 'off'"),
        (f"sweep: {{{X}: ['on', \"off\", only, true]}}", ""),
    ],
)
def test_a_word_that_looks_like_a_value_brings_one_warning(folder, caplog, body, advice):
    folder.write("cases.csv", f"epsilon,{X}\n0.1,'on'\n0.2,off\n")
    folder.plan(CONFIG % body)
    assert [advice in message for message in caplog.messages] == ([True] if advice else [])


@pytest.mark.parametrize("section", ["schemes", "metrics"])
def test_such_a_word_is_also_found_among_fixed_options(folder, caplog, section):
    entry = "{mine: {function: 'parked.py:parked', options: {x_m: yes}}}"
    folder.plan(f"{section}: {entry}\nstudies: {{a: {{schemes: bm}}}}")
    (message,) = caplog.messages
    assert f"{section}.mine.options: 'yes' reaches the function as text" in message


@pytest.mark.parametrize(
    ("separator", "cells", "values", "doubt"),
    [
        (",", ["run #1", "a: b"], ["run #1", "a: b"], ""),
        (",", ["1234567890123456789", "7"], [1234567890123456789, 7], ""),
        (",", ["98765432109876543210", "7"], [98765432109876543210, 7], ""),
        (",", ['"[1, 2]"', "true", "'3'", "0.5"], [[1, 2], True, "3", 0.5], ""),
        (",", ['"32,32"', '"64,64"'], [32.32, 64.64], "'32,32' could be one number or several"),
        (",", ["\"'32,32'\"", "'64'"], ["32,32", "64"], ""),
        (";", ["0,5", "0,25"], [0.5, 0.25], "is read as 0.5."),
        (",", ["1234567890123456789.0", "7"], [1234567890123456768, 7], "may be rounded"),
        (",", ["1e18", "7"], [10**18, 7], ""),
    ],
)
def test_a_tables_cells_arrive_as_typed(folder, caplog, separator, cells, values, doubt):
    folder.write("parked.py", "def parked(scenario, x_m):\n    raise ValueError(repr(x_m))")
    rows = [f"name{separator}{X}", *(f"c{at}{separator}{cell}" for at, cell in enumerate(cells))]
    folder.write("cases.csv", "\n".join(rows))
    folder.run(CONFIG.replace(", fast, bm", "") % "cases: {file: cases.csv}")
    reasons = folder.summary().reason.values.ravel().tolist()
    assert reasons == [f"ValueError: {one!r} (parked.py, line 2)" for one in values]
    assert ("cases.csv, line 2" in caplog.text) == bool(doubt)
    assert doubt in caplog.text


def test_the_command_line_fixes_a_swept_setting(folder):
    folder.run(CONFIG % f"sweep: {{{EFFORT}: [1, 2]}}", words=["solvers={fast: {effort: 3}}"])
    assert folder.summary()[EFFORT].values.tolist() == [3]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("sweep: {schemes.mine.options.xm: [1]}", "takes no option 'xm'. Did you mean 'x_m'?"),
        ("sweep: {solvers.fast.efort: [1]}", "Did you mean 'effort'?"),
        (f"sweep: {{{EFFORT}: [1, 0]}}", "effort = 0: out of range"),
        ("sweep: {solvers.psca.tolerance: [0.1]}", "no scheme in this study called 'psca'"),
        ("sweep: {solvers.mine.x_m: [1]}", f"write this key as {X}"),
        ("sweep: {schemes.mine.x_m: [1]}", "unknown key"),
        (f"sweep: {{{X}: []}}", "must not be empty"),
        (f"sweep: {{{X}: [1]}}, cases: [{{{X}: 2}}]", "both in `cases` and in `sweep`"),
    ],
)
def test_a_key_that_cannot_work_is_refused_before_any_job(folder, capsys, body, message):
    with pytest.raises(SystemExit):
        folder.plan(CONFIG % body)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "source",
    [
        "def parked(scenario, **options): ...",
        "@decorated\ndef parked(scenario): ...",
        "def parked(scenario): ...\nparked = wrapped(parked)",
        "from elsewhere import parked",
    ],
)
def test_an_option_is_accepted_where_the_source_does_not_show_the_signature(folder, source):
    folder.write("parked.py", source)
    assert folder.plan(CONFIG % "")[0].studies == ["a"]
