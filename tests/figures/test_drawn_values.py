"""Figures hide nothing: what is drawn is what the CSV lists, and what is missing is marked."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import covertuav
from covertuav.config.figures import FigureSection, Style
from covertuav.figures.catalogue import draw_figure, draw_study
from covertuav.figures.text import labels
from tests.figures.test_catalogue import texts

LONG = "a-very-long-name-for-the-site-of-"
#: The benchmark's plan, unless the first user stands in the west.
PICKY = """
import covertuav

def picky(scenario):
    if scenario.users[0, 0] < 0:
        raise ValueError("too hard")
    return covertuav.plan_for_path(scenario, covertuav.shaf(scenario).position.values)
"""
DRAWN = """
scenario: {slot_s: 20, layout: drawn}
schemes: {picky: {function: "picky.py:picky"}}
layouts: {drawn: {random: {users: 3, side_m: 400}}}
studies:
  a:
    schemes: [bm, picky]
    sweep: {seed: {start: 0, stop: 7}, epsilon: [0.03, 0.1], rho_db: [-70, -60]}
"""


def figure(summary, kind):
    if kind in ("curves", "heatmap"):
        return draw_study(kind, summary, Style())
    return draw_figure(FigureSection(kind=kind, studies="a"), [summary], Style())


def drawn_series(drawing):
    return [line.get_xydata() for ax in drawing.figure.axes for line in ax.lines]


def is_drawn(drawing, x, y):
    wanted = np.column_stack([x, y])
    alike = (each for each in drawn_series(drawing) if each.shape == wanted.shape)
    return any(np.allclose(wanted, each, rtol=1e-12, atol=0, equal_nan=True) for each in alike)


@pytest.fixture
def picky(folder):
    folder.write("picky.py", PICKY)
    folder.run(DRAWN)
    return folder.summary()


def test_a_mean_that_lacks_draws_is_marked_with_its_true_count_everywhere(picky):
    failed = (picky.status == "failed").sum("seed")
    (lost,) = np.unique(failed.sel(scheme="picky"))
    assert 0 < lost < 8
    np.testing.assert_array_equal(picky.failed_share, failed / 8)
    np.testing.assert_array_equal(picky.feasible_share, (picky.status == "ok").mean("seed"))

    with_plan = (picky.status == "ok").sum("seed").values.ravel()
    endings = np.where(failed.values.ravel(), "/8†", "/8")
    counts = sorted(f"{k}{end}" for k, end in zip(with_plan, endings, strict=True) if k < 8)
    for kind in "curves", "heatmap", "rate", "whole_flight":
        drawing = figure(picky, kind)
        marks = [text.get_text() for ax in drawing.figure.axes for text in ax.texts]
        assert sorted(mark for mark in marks if "/8" in mark) == counts, kind
        assert any("picky failed are left out" in " ".join(t.split()) for t in texts(drawing))
        table = pd.read_csv(drawing.save(Path("figure"))[2]).set_index("scheme")
        assert set(table.failed_share["picky"]) == {lost / 8}
        assert set(table.draws["bm"]) == {8}


def test_the_whole_flight_error_over_seeds_is_that_of_a_draw_with_a_plan(picky):
    cells = picky.sel(scheme="bm", epsilon=0.03, rho_db=-60)
    served = cells.status == "ok"
    cells.flight_detection_error[~served] = 0  # An infeasible plan may be the most exposed.
    assert not served.all()
    table = figure(picky, "whole_flight").table.set_index(["scheme", "epsilon", "rho_db"])
    listed = table.flight_detection_error["bm", 0.03, -60]
    assert listed == cells.flight_detection_error[served].min() > 0


@pytest.mark.parametrize("kind", ["curves", "rate", "whole_flight"])
def test_series_with_long_names_are_all_drawn_as_the_csv_lists_them(folder, kind):
    schemes = {
        f"{LONG}{n}": {"function": "parked.py:parked", "options": {"x_m": n}} for n in (1, 9)
    }
    layouts = {f"{LONG}{n}": {"users": [[-100, 0], [n, 0]]} for n in (150, 200)}
    sweep = {"layout": list(layouts), "epsilon": [0.05, 0.1, 0.3]}
    studies = {"a": {"schemes": list(schemes), "scenario": {"slot_s": 20}, "sweep": sweep}}
    folder.run(str({"schemes": schemes, "layouts": layouts, "studies": studies}))
    drawing = figure(folder.summary(), kind)
    table = pd.read_csv(drawing.save(Path("figure"))[2])
    curves = [rows for _, rows in table.groupby(["layout", "scheme"])]
    assert len(curves) == 4
    x = "flight_detection_error" if kind == "whole_flight" else "epsilon"
    assert all(is_drawn(drawing, rows[x], rows.min_rate) for rows in curves)
    legend = " ".join(text.get_text() for text in drawing.figure.legends[0].texts)
    assert all(f"of-{n}" in legend for n in (1, 9, 150, 200))


def test_a_heatmap_colours_the_cells_that_its_csv_lists(picky):
    drawing = figure(picky, "heatmap")
    for ax, (_, rows) in zip(drawing.figure.axes, drawing.table.groupby("scheme"), strict=False):
        listed = rows.pivot(index="rho_db", columns="epsilon", values="min_rate")
        np.testing.assert_array_equal(ax.collections[-1].get_array(), listed)


@pytest.mark.parametrize(
    ("kind", "x", "y"), [("paths", "x_m", "y_m"), ("power_speed", "time_s", "an_power_w")]
)
def test_plans_that_only_their_study_or_a_long_name_tells_apart_are_all_drawn(folder, kind, x, y):
    own = {"function": "parked.py:parked"}
    schemes = {f"{LONG}{n}": own | {"options": {"x_m": n}} for n in (1, 9)}
    study = {"schemes": [*schemes, "psca"], "scenario": {"slot_s": 20}}
    studies = {
        name: study | {"solvers": {"psca": {"max_iterations": int(n)}}} for name, n in ("a1", "b4")
    }
    folder.run(str({"schemes": schemes, "studies": studies}))
    summaries = [folder.summary(name) for name in studies]
    drawing = draw_figure(FigureSection(kind=kind, studies=list(studies)), summaries, Style())
    slots = drawing.table.dropna(subset="time_s")
    plans = [rows for _, rows in slots.groupby(["study", "scheme"])]
    assert len(plans) == 6
    assert all(is_drawn(drawing, rows[x], rows[y]) for rows in plans)


@given(st.lists(st.text("ab ", max_size=40), max_size=8), st.sampled_from([8, 24]))
def test_shortened_names_differ(names, longest):
    assert len(set(labels.shortened(names, longest))) == len(names)


def test_values_that_differ_only_in_late_digits_get_them():
    assert labels.ticks("epsilon", [0.1, 0.10000001, 0.1]) == ["0.1", "0.10000001", "0.1"]


def test_with_weights_no_label_says_just_rate(folder):
    folder.run(
        "scenario: {slot_s: 20, layout: s}\n"
        "layouts: {s: {users: [[0, 0], [300, 0]], weights: [1, 2]}}\n"
        "studies: {a: {sweep: {epsilon: [0.03, 0.1], rho_db: [-70, -60]}}}"
    )
    summary = folder.summary()
    assert "over its weight" in summary.min_rate.long_name
    for kind in "curves", "heatmap", "rate", "whole_flight", "convergence":
        rates = [text for text in texts(figure(summary, kind)) if "bit/s/Hz" in text]
        assert rates
        assert all("/ weight" in text for text in rates), kind
    point = covertuav.load_point(summary, epsilon=0.1, rho_db=-60)
    assert "rate / weight" in covertuav.plot(point).axes[0].get_title("left")
