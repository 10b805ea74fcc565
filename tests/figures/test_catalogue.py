import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import covertuav
from covertuav.config.figure_kinds import FIGURE_KINDS
from covertuav.config.figures import FigureSection, Style
from covertuav.figures.catalogue import draw_figure, draw_overview, draw_study

AWKWARD = r"""
scenario: {slot_s: 20}
layouts:
  _$x^$: {users: [[0, 0], [300, 0], [90, 260]], names: ['$\frac$', "=1+1", _under]}
  close: {users: [[0, 0], [30, 0]]}
schemes:
  broken: {function: "parked.py:parked", options: {x_m: null}}
studies:
  a:
    schemes: [fast, broken]
    simulate: {samples: 100}
    sweep: {layout: [_$x^$, close], epsilon: 0.03}
"""
LAYOUTS = """
scenario: {slot_s: 20}
layouts:
  few: {random: {users: 3, side_m: 250}}
  more: {random: {users: 4, side_m: 250}}
"""


def texts(drawing):
    drawing.figure.draw_without_rendering()
    return {text.get_text() for text in drawing.figure.findobj(Text)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", sorted(FIGURE_KINDS.keys() - {"heatmap", "table"}))
@pytest.mark.slow
def test_every_kind_copes_with_awkward_names_and_points_without_a_rate(folder, kind):
    folder.run(AWKWARD)
    drawing = draw_figure(FigureSection(kind=kind, studies="a"), [folder.summary()], Style())
    pdf, png, csv = drawing.save(Path("figure.pdf"))
    assert b"/Type3" not in pdf.read_bytes()
    assert b"/FontFile2" in pdf.read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 252 ", pdf.read_bytes()), "3.5 inches wide"
    assert png.stat().st_size > 0
    assert "_$x^$" in pd.read_csv(csv).layout.values
    assert not re.search(r"(^|,)=", csv.read_text(), re.MULTILINE)


def test_names_show_as_they_were_typed():
    names = [r"$\frac$", "=1+1", "_under"]
    scenario = covertuav.make_scenario([[0, 0], [300, 0], [90, 260]], names=names, slot_s=20)
    drawing = draw_overview(covertuav.solve(scenario, "bm"))
    drawing.figure.savefig(io.BytesIO(), format="png")
    assert set(names) < texts(drawing)


def test_the_table_holds_what_is_drawn_and_files_are_reproducible(folder):
    folder.run("studies: {a: {schemes: bm, sweep: {period_s: [60, 120, 180]}}}")
    files = [draw_overview(folder.summary()).save(Path(name)) for name in "xy"]
    assert [path.read_bytes() for path in files[0]] == [path.read_bytes() for path in files[1]]
    table = pd.read_csv("x.csv")
    curve = covertuav.plot(folder.summary()).axes[0].lines[0]
    np.testing.assert_array_equal(curve.get_xydata(), table[["period_s", "min_rate"]])
    np.testing.assert_array_equal(table.min_rate, folder.summary().min_rate.squeeze())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("sweep", "kind", "words"),
    [
        ("", "curves", "Scheme"),
        ("epsilon: [1e-9, 0.1]", "curves", "Proved impossible"),
        ("epsilon: [1e-9, 1e-8], rho_db: [-70, -60]", "curves", "Proved impossible"),
        ("epsilon: [1e-9, 1e-8], rho_db: [-70, -60]", "heatmap", "Proved impossible"),
        ("layout: [few, more], seed: [0, 1, 2]", "curves", "Number of users K"),
        ("layout: [paper, more]", "curves", "Layout"),
        (
            "layout: few, seed: [0, 1, 2], epsilon: [0.1, 0.2]",
            "curves",
            "Means over 3 random layouts",
        ),
        ("epsilon: [0.1, 0.2], rho_db: [-70, -60], layout: [few, more]", "heatmap", "few, fast"),
        (
            "epsilon: [0.1, 0.2], rho_db: [-70, -60], outage: [0.1, 0.2], altitude_m: [80, 90]",
            "curves",
            "At H = 90 m",
        ),
    ],
)
def test_any_study_gets_a_sensible_figure(folder, sweep, kind, words):
    folder.run(f"{LAYOUTS}studies: {{a: {{schemes: [bm, fast], sweep: {{{sweep}}}}}}}")
    assert any(words in text for text in texts(draw_study(kind, folder.summary(), Style())))


def test_the_whole_flight_figure_plots_the_summary_along_epsilon(folder):
    folder.run(f"{LAYOUTS}studies: {{a: {{schemes: bm, sweep: {{epsilon: [0.1, 1e-9, 0.02]}}}}}}")
    served = folder.summary().sel(epsilon=[0.02, 0.1], scheme="bm")
    drawing = draw_figure(
        FigureSection(kind="whole_flight", studies="a"), [folder.summary()], Style()
    )
    x, y = drawing.figure.axes[0].lines[0].get_data()
    np.testing.assert_array_equal([x, y], [served.flight_detection_error, served.min_rate])
    assert {"ε = 0.02", "1 of 3 points have no rate, and are left out."} < texts(drawing)
    with pytest.raises(SystemExit):
        folder.plan("{studies: {a: {}}, figures: {f: {kind: whole_flight, studies: a}}}")


def test_power_and_speed_are_lettered_as_in_the_paper(folder):
    folder.run("studies: {a: {schemes: bm, sweep: {period_s: [240, 120]}}}")
    section = FigureSection(kind="power_speed", studies="a")
    axes = draw_figure(section, [folder.summary()], Style()).figure.axes
    assert [(ax.get_title("left"), ax.get_ylabel()) for ax in axes] == [
        ("(a) T = 240 s", "Noise power (W)"),
        ("(b) T = 240 s", "Speed (m/s)"),
        ("(c) T = 120 s", "Noise power (W)"),
        ("(d) T = 120 s", "Speed (m/s)"),
    ]
