"""Curves, heatmaps, tables and the page agree on a cell's value and on the draws behind it."""

import re
from contextlib import chdir
from itertools import product

import numpy as np
import pytest
from bokeh.models import Select

from covertuav.config.figures import FigureSection, Style
from covertuav.explore.study_panel import StudyPanel
from covertuav.figures.catalogue import draw_figure
from tests.figures.test_catalogue import texts
from tests.sweeps import Folder

MOODY = """
import numpy as np, covertuav

def moody(scenario, digit, never_at=0):
    "Fails on some layouts, and serves nobody on some others."
    mood = int(abs(scenario.users[0, digit]) * 1000) % 5
    if mood == 0 or scenario.parameters.rho_db == never_at:
        raise ValueError("not today")
    plan = covertuav.plan_for_path(scenario, covertuav.shaf(scenario).position.values)
    return covertuav.Plan(plan.position, np.full(12, -1), np.zeros(12)) if mood == 1 else plan
"""
CONFIG = """
scenario: {slot_s: 20, layout: drawn}
layouts: {drawn: {random: {users: 3, side_m: 450}}}
schemes:
  mine: {function: "moody.py:moody", options: {digit: 0}}
  base: {function: "moody.py:moody", options: {digit: 1, never_at: -70}}
studies:
  a:
    schemes: [fast, mine, base]
    baseline: base
    sweep: {seed: {start: 0, stop: 15}, epsilon: [1e-9, 0.004, 0.1], rho_db: [-70, -60]}
"""
EPSILONS, RHOS = [1e-9, 0.004, 0.1], [-70, -60]


@pytest.fixture(scope="module")
def summary(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("draws"))
    with chdir(folder.path):
        folder.write("moody.py", MOODY)
        folder.run(CONFIG)
    return folder.summary()


def expected(summary, number, scheme, epsilon, rho_db):
    """Return a cell's value and mark, from the statuses of its draws."""
    cell = summary.sel(epsilon=epsilon, rho_db=rho_db)
    own, base = cell.sel(scheme=scheme), cell.sel(scheme="base")
    has_plan = (own.status == "ok").values
    if number in ("gain", "win_share"):
        has_plan &= (base.status == "ok").values
    if not has_plan.any():
        return np.nan, ""
    lead = (own.min_rate - base.min_rate).values
    value = {
        "min_rate": np.nanmean(own.min_rate),
        "gain": np.nanmean(lead) if number == "gain" else None,
        "win_share": np.mean(lead > 1e-6),
        "path_length": own.path_length.values[has_plan].mean(),
    }[number]
    failed = (own.status == "failed") | ((base.status == "failed") & (number == "gain"))
    dagger = "†" if failed.any() and number != "win_share" else ""
    return value, "" if has_plan.all() else f"{has_plan.sum()}/16{dagger}"


def draw(summary, kind, **keys):
    return draw_figure(FigureSection(kind=kind, studies="a", **keys), [summary], Style())


def words(drawing):
    return " ".join(" ".join(texts(drawing)).split())


def test_the_summary_has_every_way_to_end(summary):
    for scheme in "mine", "base":
        reasons = " ".join(summary.reason.sel(scheme=scheme, epsilon=0.004, rho_db=-60).values)
        assert all(one in reasons for one in ("proved impossible", "no plan found", "not today"))


@pytest.mark.parametrize("scheme", ["fast", "mine"])
@pytest.mark.parametrize("number", ["min_rate", "gain", "win_share", "path_length"])
def test_all_four_views_show_each_cell_alike(summary, number, scheme):
    cells = [expected(summary, number, scheme, e, rho) for rho, e in product(RHOS, EPSILONS)]
    values = np.reshape([value for value, _ in cells], (2, 3))
    marks = sorted(mark for _, mark in cells if mark)
    assert marks
    where = {"scheme": scheme}

    axes = draw(summary, "curves", y=number, x="epsilon", where=where, bound=False).figure.axes
    curves = [line.get_ydata() for line in axes[0].lines if line.get_linestyle() != "None"]
    np.testing.assert_allclose(curves[:2], values)
    assert sorted(text.get_text() for text in axes[0].texts) == marks

    ax = draw(summary, "heatmap", x="epsilon", y="rho_db", z=number, where=where).figure.axes[0]
    np.testing.assert_allclose(ax.collections[-1].get_array().filled(np.nan), values)
    assert sorted(text.get_text() for text in ax.texts) == marks

    tex = draw(summary, "table", y=number, where=where).tex
    entries = re.findall(r"& ([^&]*) \\\\$", tex.partition("midrule\n")[2], re.M)
    printed = [
        float(found[1]) if (found := re.match(r"\$(-?[\d.]+)", one)) else np.nan for one in entries
    ]
    np.testing.assert_allclose(printed, values.T.ravel(), rtol=0.06, atol=0.006)
    assert sorted(re.findall(r"\((\d+/16†?)\)", tex.replace(r"{\textdagger}", "†"))) == marks

    if number != "path_length":  # The page shows a number of a plan draw by draw.
        panel = StudyPanel(summary, lambda *_: None)
        panel.layout.select_one({"type": Select, "title": "Show"}).value = (
            number if number == "win_share" else f"{number}_mean"
        )
        for seed in range(16):
            panel._cell |= {"seed": seed, "scheme": ["fast", "mine"].index(scheme)}
            panel._fill()
            np.testing.assert_allclose(
                panel.layout.select_one({"name": "cells"}).data["value"][0], values
            )
            assert sorted(panel.layout.select_one({"name": "counts"}).data["text"]) == marks
        assert "of the 16 draws" in panel.layout.select_one({"name": "notes"}).text


def test_a_note_names_the_scheme_that_has_no_plan(summary):
    said = words(draw(summary, "curves", y="gain", where={"scheme": "fast"}))
    assert "base failed are left out" in said
    assert "base found no plan, are included, with rate 0 for a scheme without a plan" in said
    assert "Baseline failed" in said
    assert "fast failed" not in said


def test_a_gain_over_a_baseline_without_a_plan_is_not_drawn(summary):
    base = summary.sel(scheme="base", epsilon=0.1, rho_db=-60)
    seed = next(at for at, why in enumerate(base.reason.values) if why.startswith("no plan"))
    one = summary.isel(seed=seed, drop=True)[["min_rate", "gain", "upper_bound"]]
    drawing = draw(one, "curves", y="gain", where={"scheme": "fast", "rho_db": -60, "epsilon": 0.1})
    assert "No baseline plan" in texts(drawing)
    assert np.isnan(drawing.figure.axes[0].lines[0].get_ydata()).all()


def test_the_page_gives_no_number_to_a_failed_cell(summary):
    panel = StudyPanel(summary, lambda *_: None)
    panel.layout.select_one({"type": Select, "title": "y axis"}).value = "curves"
    panel._cell["rho_db"] = 0
    panel._fill()
    cells = panel.layout.select_one({"name": "cells"}).data
    assert cells["outcome"][-1] == "failed"
    assert np.isnan(cells["value"][-1])


def test_cases_that_differ_in_another_key_too_are_not_joined(folder):
    cases = "[{altitude_m: 60, epsilon: 0.01}, {altitude_m: 100, epsilon: 0.3}]"
    folder.run(f"{{scenario: {{slot_s: 20}}, studies: {{a: {{cases: {cases}}}}}}}")
    drawing = draw(folder.summary(), "curves", x="altitude_m")
    assert "The cases also differ in ε." in texts(drawing)
    assert {line.get_linestyle() for line in drawing.figure.axes[0].lines} == {"None"}
