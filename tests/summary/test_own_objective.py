"""A user's metric as the objective: its gains and wins, its options, and what its means hold."""

import re
import runpy
from contextlib import chdir
from itertools import product

import numpy as np
import pandas as pd
import pytest
from bokeh.models import Select
from scipy import stats

import covertuav
from covertuav.config.figures import FigureSection, Style
from covertuav.explore.study_panel import StudyPanel
from covertuav.figures.catalogue import draw_figure
from covertuav.summary.cell_values import cell_values
from tests.figures.test_draws import CONFIG, MOODY, words
from tests.projects import ROOT
from tests.sweeps import Folder

RATE = "def rate(point, scale=1):\n    return scale * point.min_rate"
METRICS = """
metrics:
  same: {function: m.py:rate, label: Same, better: higher, without_plan: 0}
  cost: {function: m.py:rate, options: {scale: -1}, better: lower, without_plan: 0}
  served: {function: m.py:rate, better: higher}
  hopeful: {function: m.py:rate, better: higher, without_plan: 0.9}
  idle_share: {function: m.py:rate}
"""
#: The endings of a metric's variables, and the rate's variable that each stands for.
TWINS = {
    **{end: f"min_rate{end}" for end in ("", "_mean", "_low", "_high")},
    **{f"_{name}": name for name in ("gain", "gain_mean", "gain_low", "gain_high", "win_share")},
}


@pytest.fixture(scope="module")
def summary(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("objective"))
    with chdir(folder.path):
        folder.write("moody.py", MOODY)
        folder.write("m.py", RATE)
        folder.run(CONFIG + METRICS)
    return folder.summary()


@pytest.fixture
def mixed(summary):
    """The cells in which draws end in every way."""
    return summary.sel(epsilon=[0.004], rho_db=[-60])


def draw(summary, kind, **keys):
    return draw_figure(FigureSection(kind=kind, studies="a", **keys), [summary], Style())


def test_the_rate_as_a_metric_has_every_variable_of_the_rate(summary):
    for ending, twin in TWINS.items():
        np.testing.assert_array_equal(summary[f"same{ending}"], summary[twin])
    np.testing.assert_array_equal(summary.cost_gain, -summary.gain)
    np.testing.assert_array_equal(summary.cost_win_share, summary.win_share)
    assert "idle_share_gain" not in summary


@pytest.mark.parametrize("ending", ["", "_gain", "_win_share", "_gain_low"])
def test_the_rate_as_a_metric_looks_like_the_rate_in_figures_and_tables(summary, ending):
    def views(number):
        curves = draw(summary, "curves", y=number, x="epsilon", interval="bars", bound=False)
        panels = [ax for ax in curves.figure.axes if ax.get_ylabel() != "Feasible"]
        heatmap = draw(summary, "heatmap", x="epsilon", y="rho_db", z=number)
        maps = [ax for ax in heatmap.figure.axes if ax.get_label() != "<colorbar>"]
        tex = draw(summary, "table", y=number).tex
        return {
            "lines": [line.get_xydata() for ax in panels for line in ax.lines],
            "colours": [ax.collections[-1].get_array().filled(np.nan) for ax in maps],
            "marks": [[text.get_text() for text in ax.texts] for ax in panels + maps],
            "entries": re.search(r"midrule\n(.*)\\bottomrule", tex, re.DOTALL)[1],
        }

    ours, theirs = views(TWINS[ending]), views(f"same{ending}")
    assert "/16" in ours["entries"]
    np.testing.assert_equal(theirs, ours)


@pytest.mark.parametrize("ending", ["", "_mean", "_low", "_gain", "_gain_mean", "_win_share"])
def test_the_rate_as_a_metric_looks_like_the_rate_on_the_page(summary, ending):
    panel = StudyPanel(summary, lambda *_: None)

    def view(number):
        panel.layout.select_one({"type": Select, "title": "Show"}).value = number
        cells, counts, notes = (
            panel.layout.select_one({"name": name}) for name in ("cells", "counts", "notes")
        )
        return dict(cells.data), dict(counts.data), notes.text.replace("the value 0", "rate 0")

    assert f"same{ending}" in panel.layout.select_one({"type": Select, "title": "Show"}).options
    np.testing.assert_equal(view(f"same{ending}"), view(TWINS[ending]))


def test_the_page_takes_the_names_of_keys_from_the_style(summary):
    style = Style(key_names={"epsilon": "Leak", "seed": "Site"})
    layout = StudyPanel(summary, lambda *_: None, style).layout
    assert layout.select_one({"name": "study"}).xaxis.axis_label == "Leak"
    assert dict(layout.select_one({"type": Select, "title": "x axis"}).options)["epsilon"] == "Leak"
    assert layout.select_one({"css_classes": ["seed"]}).title == "Site"


def test_without_a_value_for_infeasible_draws_only_pairs_of_plans_are_compared(mixed):
    fast, base = (mixed.sel(scheme=scheme).squeeze() for scheme in ("fast", "base"))
    both = (fast.status == "ok") & (base.status == "ok")
    assert 1 < both.sum() < (fast.status == "ok").sum()
    paired = stats.ttest_rel(fast.min_rate[both], base.min_rate[both]).confidence_interval()
    assert [fast.served_gain_low, fast.served_gain_high] == pytest.approx(list(paired))
    assert fast.served_win_share == (fast.gain[both] > 1e-6).sum() / 16
    assert fast.served_mean == pytest.approx(fast.min_rate[fast.status == "ok"].mean())


FAILED = "Draws in which mine or base failed are left out."
BASE_FAILED = "Draws in which base failed, or mine failed, are left out."
NO_PLAN = "Draws in which no plan exists, or mine or base found no plan, "
UNMATCHED = "Draws in which no plan exists, or mine found no plan, or only base found no plan, "
NO_WIN = "Draws in which no plan exists, or mine found no plan, or base failed, or mine failed, "


@pytest.mark.parametrize(
    ("number", "sentences"),
    [
        ("min_rate", [NO_PLAN + "count with rate 0.", FAILED]),
        ("hopeful", [NO_PLAN + "count with the value 0.9.", FAILED]),
        ("served", [NO_PLAN + "or mine or base failed, are left out."]),
        ("flight_energy", [NO_PLAN + "or mine or base failed, are left out."]),
        ("upper_bound", [NO_PLAN + "or mine or base failed, are included."]),
        (
            "gain",
            [UNMATCHED + "are included, with rate 0 for a scheme without a plan.", BASE_FAILED],
        ),
        ("served_gain", [UNMATCHED + "or base failed, or mine failed, are left out."]),
        ("served_win_share", [UNMATCHED + "or base failed, or mine failed, count as no win."]),
        *(
            (
                name,
                [
                    NO_WIN + "count as no win.",
                    "Draws in which only base found no plan count as a win.",
                ],
            )
            for name in ("win_share", "cost_win_share")
        ),
    ],
)
def test_the_notes_say_how_each_draw_without_a_plan_counts(summary, number, sentences):
    cells = summary.sel(rho_db=[-60])
    assert cell_values(cells, number).treatment_notes(str) == sentences


def test_the_interval_of_a_negative_metric_is_drawn_whole(mixed):
    drawing = draw(mixed, "curves", y="cost", interval="bars")
    lowest = min(np.nanmin(line.get_ydata()) for line in drawing.figure.axes[0].lines)
    assert lowest == pytest.approx(mixed.cost_low.min())


def test_a_metric_that_should_be_low_says_so(mixed):
    assert "A negative gain is better." in words(draw(mixed, "curves", y="cost_gain"))
    assert "A lower value wins." in words(draw(mixed, "curves", y="cost_win_share"))
    assert "better" not in words(draw(mixed, "curves", y="same_gain"))


def test_each_note_of_a_table_names_its_columns(mixed):
    tex = draw(mixed, "table", y=["min_rate", "upper_bound", "flight_energy", "gain"]).tex
    notes = " ".join(tex.partition("bottomrule")[2].split())
    found = re.findall(r"([^.]*): Draws[^.]*(count with rate 0|are included|are left out)", notes)
    assert {(titles.strip(), treatment) for titles, treatment in found} == {
        ("Max-min rate", "count with rate 0"),
        ("Max-min rate", "are left out"),
        ("Upper bound", "are included"),
        ("Flight energy", "are left out"),
        ("Gain over base", "are included"),
        ("Gain over base", "are left out"),
    }
    assert len(found) == notes.count("Draws in which")
    assert "Gain over base: The gain's interval is paired." in notes


def test_a_mean_that_lacks_failed_draws_has_its_own_mark(mixed):
    marks = cell_values(mixed, "min_rate").cells.mark.squeeze()
    assert [mark.endswith("†") for mark in marks.values] == [False, True, True]
    assert marks.values[0].endswith("/16")
    assert "†" not in "".join(cell_values(mixed, "upper_bound").cells.mark.values.flat)


def test_a_name_does_not_make_a_metric_a_share(mixed):
    named, plain = (draw(mixed, "table", y=name).tex for name in ("idle_share", "served"))
    assert named.replace(r"idle\_share", "served") == plain
    assert "Means over 16 random layouts" in plain


STRICT = """
import covertuav

def strict(scenario):
    plan = covertuav.plan_for_path(scenario, covertuav.shaf(scenario).position.values)
    if not covertuav.model.rate_map(scenario, plan.position).any(axis=0).all():
        raise RuntimeError("problem is infeasible")
    return plan
"""
CROWDED = """
scenario: {layout: a, slot_s: 10}
layouts: {a: {random: {users: 8, side_m: 450, min_separation_m: 25}}}
schemes: {strict: {function: "own.py:strict"}}
studies: {a: {schemes: [strict, bm], sweep: {seed: {start: 0, stop: 9}}}}
"""


@pytest.mark.parametrize("stored_as_failed", [False, True])
def test_an_exception_where_no_plan_exists_counts_as_infeasible(
    folder, monkeypatch, stored_as_failed
):
    if stored_as_failed:  # As by an earlier release, or if only the flight bound proves it.
        monkeypatch.setattr("covertuav.sweep.running.steps.excused_if_impossible", lambda one: one)
    folder.write("own.py", STRICT)
    folder.run(CROWDED)
    strict, bm = (folder.summary().sel(scheme=scheme) for scheme in ("strict", "bm"))
    impossible = strict.seed[strict.upper_bound == 0].values
    assert 0 < len(impossible) < 10
    assert strict.min_rate_mean == pytest.approx(bm.min_rate_mean.item())
    point = covertuav.load_point(folder.summary(), scheme="strict", seed=impossible[0])
    cell = strict.sel(seed=impossible[0])
    assert (point.status, point.min_rate, point.reason) == ("infeasible", 0, cell.reason)
    assert re.match(r"proved impossible: .*RuntimeError: problem is infeasible", point.reason)
    assert covertuav.evaluate(point).status == "infeasible"


#: Right above the warden the noise hides best, so this path has a plan wherever any path has one.
OVER_THE_WARDEN = """
import covertuav

def lenient(scenario):
    return covertuav.plan_for_path(scenario, scenario.wardens.repeat(scenario.n_slots, axis=0))

def strict(scenario):
    if (lenient(scenario).scheduled_user < 0).all():
        raise RuntimeError("problem is infeasible")
    return lenient(scenario)
"""


def test_an_exception_where_no_plan_exists_does_not_fail_the_search_for_a_target(folder):
    folder.write("own.py", OVER_THE_WARDEN)
    folder.run("""
scenario: {layout: a, slot_s: 20}
layouts: {a: {users: [[0, 0]], wardens: [[200, 0]]}}
schemes: {strict: {function: own.py:strict}, lenient: {function: own.py:lenient}}
studies: {a: {schemes: [strict, lenient], sweep: {flight_epsilon: [1.0e-5]}}}
""")
    reasons = folder.summary().reason.values.ravel()
    assert [reason.partition(":")[0] for reason in reasons] == ["no plan found"] * 2


def test_the_curve_of_the_chosen_epsilon_says_why_it_can_jump(folder):
    folder.run("studies: {a: {scenario: {slot_s: 20}, sweep: {flight_epsilon: [0.1, 0.2]}}}")
    said = words(draw(folder.summary(), "curves", y="chosen_epsilon"))
    assert "meets the target by its new schedule and powers, and not by this ε" in said


def test_a_single_solve_is_excused_alike_and_a_scored_plan_is_not():
    scenario = covertuav.make_scenario(slot_s=20, epsilon=1e-9)
    loud = covertuav.Plan(np.zeros((12, 2)), np.zeros(12), np.zeros(12))
    point = covertuav.solve(scenario, lambda _: loud)
    assert (point.status, "breaks covertness" in point.reason) == ("infeasible", True)
    assert covertuav.evaluate(loud, scenario).status == "failed"


SCALE = "metrics.m.options.scale"
SCALED = """
scenario: {slot_s: 20}
metrics: {m: {function: m.py:rate, better: higher, options: {scale: 7}}}
studies: {a: {schemes: [bm, fast], baseline: bm, %s}}
"""


@pytest.mark.parametrize(
    "body",
    [f"sweep: {{{SCALE}: [2, 7]}}", f"cases: [{{{SCALE}: 2}}, {{}}]", "cases: {file: cases.csv}"],
)
def test_a_metrics_option_is_swept_without_a_solve(folder, body):
    folder.write("m.py", RATE)
    folder.write("cases.csv", f"{SCALE}\n2\n7")
    folder.run(SCALED % "")
    assert folder.run(SCALED % body) == 0
    summary = folder.summary()
    np.testing.assert_allclose(summary.m / summary.min_rate, [[2, 2], [7, 7]])
    (line, *_) = draw(summary, "curves", x=SCALE, y="m_gain").figure.axes[0].lines
    note = "The options of the metric m do not change this number."
    assert [note in words(draw(summary, "curves", y=y)) for y in ("gain", "m_gain")] == [1, 0]
    lead = summary.gain.values[0, 1]
    np.testing.assert_allclose(line.get_xydata(), [[2, 2 * lead], [7, 7 * lead]])
    assert covertuav.load_point(summary.isel({summary.m.dims[0]: [0]}), scheme="bm").min_rate > 0
    assert list(pd.read_csv("results/a/summary.csv"))[-4:-1] == ["gain", "m", "m_gain"]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (SCALED % "sweep: {metrics.n.options.scale: [1]}", "no metric 'n'"),
        (SCALED % "sweep: {metrics.m.options.scal: [1]}", "Did you mean 'scale'?"),
        (SCALED.replace("7}}", "7}}, m_gain: {function: m.py:rate}") % "", "the name m_gain"),
        (
            SCALED.replace("better: higher,", "") % ""
            + "figures: {f: {kind: curves, studies: a, y: m_gain}}",
            "set metrics.m.better",
        ),
    ],
)
def test_an_objective_that_cannot_work_is_refused_before_any_job(folder, capsys, config, message):
    folder.write("m.py", RATE)
    with pytest.raises(SystemExit):
        folder.plan(config)
    assert message in capsys.readouterr().err


def test_a_metric_keeps_a_name_that_is_now_derived_from_another(folder):
    folder.write("m.py", RATE)
    folder.run(
        "metrics: {m_mean: {function: m.py:rate, options: {scale: 2}}, m: {function: m.py:rate}}\n"
        "studies: {a: {schemes: bm, scenario: {slot_s: 20}, sweep: {seed: [0, 1]}}}"
    )
    assert folder.summary().m_mean.equals(2 * folder.summary().m)


@pytest.mark.parametrize("seed", range(5))
def test_the_schedule_for_any_rates_comes_near_brute_force(seed):
    rng = np.random.default_rng(seed)
    rates = rng.exponential(size=(10, 2)) * (rng.random((10, 2)) < 0.8) * 10.0 ** (6 * seed - 12)

    def least(schedule):
        return ((np.asarray(schedule)[:, None] == [0, 1]) * rates).sum(axis=0).min()

    schedule = covertuav.schedule_for_rates(rates)
    assert ((schedule == -1) == ~rates.any(axis=1)).all()
    assert least(schedule) >= 0.93 * max(map(least, product([0, 1], repeat=10)))


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ([1, 2], r"shape \(2,\)"),
        ([[1, 2], [3]], "not an array"),
        ([[1, 2], [3, np.nan]], "user 1 is nan in slot 1"),
        ([[-1, 2]], "not negative"),
    ],
)
def test_bad_rates_are_refused(rates, message):
    with pytest.raises(covertuav.InputError, match=message):
        covertuav.schedule_for_rates(rates)


@pytest.mark.parametrize(
    "keys", [{}, {"power_control": True, "epsilon": 0.002, "weights": [1, 2, 1, 1]}]
)
def test_the_examples_channel_is_ours_without_a_loss(keys):
    example = runpy.run_path(ROOT / "workflow/examples/own_channel.py")
    point = covertuav.solve(scenario := covertuav.make_scenario(slot_s=4, **keys), "bm")
    assert example["los_rate"](point, loss_db=0) == pytest.approx(point.min_rate.item(), rel=2e-3)
    made_for_it = covertuav.solve(scenario, example["approach"])
    assert made_for_it.status == "ok"
    assert example["los_rate"](made_for_it) >= example["los_rate"](covertuav.solve(scenario))
