"""What a figure's entry and the style may choose, and the tables."""

import io
import re
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import LogNorm, to_hex
from matplotlib.text import Text

import covertuav
from covertuav.config.figures import FigureSection, Style
from covertuav.config.numbers import NUMBERS
from covertuav.figures.catalogue import draw_figure, draw_study
from tests.figures.test_catalogue import texts
from tests.figures.test_drawn_values import PICKY, is_drawn
from tests.projects import run
from tests.sweeps import Folder

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

HOSTILE = r"[a_b] $x^$ 5% & #{\input}~<"
STUDIES = f"""
scenario: {{slot_s: 20, power_control: true}}
schemes: {{picky: {{function: "picky.py:picky"}}}}
layouts:
  drawn: {{random: {{users: 3, side_m: 400}}}}
  '{HOSTILE}': {{users: [[0, 0], [300, 0]]}}
studies:
  a:
    schemes: [fast, bm, picky]
    baseline: bm
    scenario: {{layout: drawn}}
    simulate: {{samples: 100}}
    sweep: {{seed: [0, 1, 2, 3, 4], period_s: [120, 240], flight_epsilon: [0.2, 1]}}
  grid:
    schemes: [bm, fast]
    scenario: {{power_control: false}}
    sweep:
      epsilon: {{start: 0.002, stop: 0.2, count: 9, log: true}}
      altitude_m: [30, 60, 100, 300]
  sites: {{schemes: [fast, bm], sweep: {{layout: [paper, '{HOSTILE}'], period_s: [120, 240]}}}}
"""


@pytest.fixture(scope="module")
def summaries(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("choices"))
    with chdir(folder.path):
        folder.write("picky.py", PICKY)
        folder.run(STUDIES)
    return {name: folder.summary(name) for name in ("a", "grid", "sites")}


@pytest.fixture
def draw(summaries):
    def draw(study, kind="curves", style=None, **keys):
        section = FigureSection(kind=kind, studies=study, **keys)
        return draw_figure(section, [summaries[study]], Style(**style or {}))

    return draw


def tick_labels(ax, which="x"):
    ax.figure.draw_without_rendering()
    axis = getattr(ax, f"{which}axis")
    low, high = axis.get_view_interval()
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [label.get_text() for at, label in ticks if low <= at <= high]


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.slow
def test_any_number_is_drawn_as_the_csv_lists_it(draw, summaries, number):
    drawing = draw("a", y=number, x="period_s")
    column = number.removesuffix("_mean")
    for _, rows in drawing.table.groupby(["scheme", "flight_epsilon"]):
        assert is_drawn(drawing, rows.period_s, rows[column])
    expected = summaries["a"][number].sel(scheme="fast", flight_epsilon=0.2)
    listed = drawing.table.query("scheme == 'fast' and flight_epsilon == 0.2")[column]
    np.testing.assert_allclose(
        listed, expected.mean("seed") if "seed" in expected.dims else expected
    )


def test_the_gain_has_its_paired_band_and_its_failures_marked(draw, summaries):
    drawing = draw("a", y="gain", where={"flight_epsilon": 1})
    fast = summaries["a"].sel(scheme="fast", flight_epsilon=1)
    band = drawing.figure.axes[0].collections[0].get_paths()[0].vertices[:, 1]
    assert set(band) == {*fast.gain_low.values, *fast.gain_high.values}
    assert set(drawing.table.scheme) == {"fast", "picky"}
    draws = drawing.table.query("scheme == 'picky'").draws.iloc[0]
    assert {"Gain over Benchmark (bit/s/Hz)", f"{draws}/5†"} < texts(drawing)


def test_a_study_with_targets_has_no_bound_and_says_why(draw, caplog):
    said = " ".join(texts(draw("a", "rate"))).replace("\n", " ")
    assert "bound" not in said
    assert "holds only for that point's ε" in caplog.text


@pytest.mark.parametrize("kind", ["curves", "table"])
def test_a_bound_under_a_target_and_a_simulated_number_come_with_their_caveats(draw, kind):
    def said(number):
        made = draw("a", kind, y=number)
        return " ".join((made.tex if kind == "table" else " ".join(texts(made))).split())

    assert "holds only" in said("upper_bound")
    assert "Worst slot" in said("simulated_outage")
    assert r"\pm" not in said("simulated_outage")


def test_each_choice_reaches_the_figure(draw):
    keys = {"x": "altitude_m", "x_scale": "log", "x_limits": [20, None], "x_label": "$H$"}
    keys |= {"y_scale": "log", "y_limits": [0.1, 10], "y_label": "R", "height_in": 2}
    figure = draw("grid", **keys, legend="lower left", bound=False).figure
    (ax,) = figure.axes
    assert (ax.get_xscale(), ax.get_xlim()[0], ax.get_xlabel()) == ("log", 20, "$H$")
    assert (ax.get_yscale(), ax.get_ylim(), ax.get_ylabel()) == ("log", (0.1, 10), "R")
    assert ax.xaxis.label.get_parse_math()
    assert (figure.get_figheight(), figure.legends) == (2, [])
    assert not any("bound" in text.get_text() for text in ax.get_legend().texts)


@pytest.mark.parametrize(
    "keys", [{"y": "solve_time", "y_scale": "log"}, {"z": "solve_time", "z_scale": "log"}]
)
def test_a_heatmap_takes_any_number_as_its_colour(draw, summaries, keys):
    ax = draw("grid", "heatmap", x="altitude_m", **keys).figure.axes[0]
    seconds = summaries["grid"].solve_time.sel(scheme="bm").transpose("epsilon", ...)
    np.testing.assert_array_equal(ax.collections[-1].get_array(), seconds)
    assert isinstance(ax.collections[-1].norm, LogNorm)


def test_a_legend_below_keeps_clear_of_the_footnote(draw):
    figure = draw("a", legend="below").figure
    (legend,) = figure.legends
    assert "Means over 5 random" in legend.get_title().get_text()
    assert not figure.get_supxlabel()


def test_a_scheme_looks_the_same_in_every_figure(draw):
    style = {"scheme_order": ["bm", "picky", "fast"], "scheme_names": {"fast": "Proposed"}}

    def look(drawing):
        (legend,) = (one for one in drawing.figure.legends if one.get_gid())
        names = [text.get_text() for text in legend.texts]
        line = legend.legend_handles[names.index("Proposed")]
        return to_hex(line.get_color()), line.get_linestyle(), line.get_marker()

    at_one = {"layout": "paper", "period_s": 120}
    curves = [
        draw("a", style=style, y="gain"),
        draw("grid", style=style),
        draw("sites", "rate", style),
    ]
    plans = [draw("sites", kind, style, where=at_one) for kind in ("paths", "power_speed")]
    assert len(set(map(look, curves))) == 1
    assert {look(drawing)[:2] for drawing in curves + plans} == {("#d55e00", "--")}


def test_written_labels_are_math_and_names_from_files_are_not(draw):
    style = {"scheme_names": {"fast": r"Ours, $\alpha = 1$"}}
    drawing = draw("sites", "paths", style, where={"period_s": 120, "scheme": "fast"})
    drawing.figure.savefig(io.BytesIO(), format="png")
    for kind in "curves", "schedule":
        drawing = draw("sites", kind, style)
        drawing.figure.savefig(io.BytesIO(), format="png")
        shown = drawing.figure.findobj(Text)
        assert all(text.get_parse_math() for text in shown if "alpha" in text.get_text())
    assert any(r"$\alpha = 1$, [a_b] \$x^\$" in text.get_text() for text in shown)


def test_a_users_own_label_on_a_plot_is_math(summaries):
    (ax,) = covertuav.plot(summaries["sites"]).axes
    plain = ax.set_xlabel("K").get_window_extent().width
    assert ax.set_xlabel("$K$").get_window_extent().width < 1.5 * plain


def test_three_rc_settings_that_concern_every_figure_are_applied(summaries):
    rc = {"figure.figsize": [5, 2], "legend.loc": "upper left"}
    rc["axes.prop_cycle"] = "cycler('color', ['#ff0000', '#00ff00'])"
    figure = draw_study("curves", summaries["sites"], Style(rc=rc)).figure
    (ax,) = figure.axes
    assert figure.get_size_inches().tolist() == [5, 2]
    assert ax.get_legend()
    assert [line.get_color() for line in ax.lines[:2]] == ["#ff0000", "#00ff00"]


def test_axes_have_round_ticks_and_no_negative_rates(draw):
    heatmap = draw("grid", "heatmap").figure.axes[0]
    assert all(re.fullmatch(r"0\.0*[125]", label) for label in tick_labels(heatmap))
    assert draw("grid", x="altitude_m").figure.axes[0].get_xscale() == "linear"
    ends = tick_labels(draw("grid", x="altitude_m", x_scale="log").figure.axes[0])
    assert (ends[0], ends[-1]) == ("30", "300")
    drawing = draw("grid")
    assert "Proved impossible" in texts(drawing)
    assert drawing.figure.axes[0].get_ylim()[0] >= 0
    assert not any("_" in text for text in texts(drawing))


def test_a_table_has_the_summarys_numbers_with_their_intervals(draw, summaries, tmp_path):
    table = draw("a", "table", y=["min_rate", "gain"], where={"flight_epsilon": 1, "period_s": 240})
    table.save(tmp_path / "t.tex")
    cell = summaries["a"].sel(flight_epsilon=1, period_s=240)
    listed = pd.read_csv(tmp_path / "t.csv").set_index(["number", "scheme"])
    assert listed.high["gain", "fast"] == pytest.approx(cell.gain_high.sel(scheme="fast").item())
    (row,) = (line for line in table.tex.splitlines() if line.startswith("240 &"))
    found = re.findall(r"\$(-?[\d.]+)(?: \\pm ([\d.]+))?\$", row)
    pairs = np.array([(value, half_width or 0) for value, half_width in found], float)
    np.testing.assert_allclose(pairs[:, 0], listed.value, atol=0.006)
    np.testing.assert_allclose(pairs[:, 1], listed.high - listed.value, atol=0.006)
    assert row.count(rf"({listed.draws['gain', 'picky']}/5{{\textdagger}})") == 2
    assert "Max-min rate (bit/s/Hz)" in table.tex
    assert "$T$ (s)" in table.tex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_sets_every_table_whatever_its_names(draw, tmp_path):
    style = {"scheme_names": {"fast": r"50% of $\alpha_1$ & \$2"}}
    tables = [draw(study, "table", style) for study in ("grid", "sites")]
    tables.append(draw("a", "table", style, y=list(NUMBERS)))
    assert r"{[}a\_b{]} \$x{\textasciicircum}\$ 5\% \& \#\{" in tables[1].tex
    body = "\n\n".join(table.tex for table in tables)
    document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}"
    Path(tmp_path, "t.tex").write_text(document + r"\end{document}")
    run(tmp_path, "pdflatex", "-halt-on-error", "t.tex", errors="replace")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("figures: {f: {kind: curves, studies: a, y: gain}}", "needs a `baseline`"),
        ("figures: {f: {kind: table, studies: a, y: energy}}", "Did you mean 'flight_energy'"),
        ("figures: {f: {kind: curves, studies: a, x: epsilon}}", "cannot have 'epsilon' as `x`"),
        ("figures: {f: {kind: curves, studies: a, x: rho_db, x_scale: log}}", "0 or less"),
        ("figures: {f: {kind: curves, studies: a, y_limits: [2, 1]}}", "must rise"),
        ("figures: {f: {kind: curves, studies: a, y: solve_time, bound: true}}", "on min_rate"),
        ("figures: {f: {kind: heatmap, studies: a}}", "two swept numeric keys"),
        ("figures: {f: {kind: paths, studies: a, x: rho_db}}", "does not apply"),
        (r"figures: {f: {kind: rate, studies: a, x_label: '$\input{a}$'}}", "x_label: Matplotlib"),
        ("style: {scheme_names: {fast: '$K'}}", "lone dollar sign"),
        ("style: {scheme_names: {fats: A}}", "Did you mean 'fast'"),
        ("style: {key_names: {rho: A}}", "Did you mean 'rho_db'"),
        ("style: {key_names: {rho_db: '$K'}}", "lone dollar sign"),
        ("style: {rc: {lines.color: red}}", "axes.prop_cycle"),
        ("style: {width_in: 4, rc: {figure.figsize: [3, 2]}}", "not both"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused_before_any_job(folder, capsys, more, message):
    with pytest.raises(SystemExit):
        folder.plan(f"studies: {{a: {{sweep: {{rho_db: [-70, -60]}}}}}}\n{more}")
    assert message in capsys.readouterr().err
