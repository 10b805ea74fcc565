"""Tables that pdfLaTeX sets as they are, and figures that need no touching up."""

import re
import shutil
from collections import defaultdict
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import covertuav
from covertuav.config.figure_kinds import FIGURE_KINDS
from covertuav.config.figures import FigureSection, Style
from covertuav.config.file import load_config
from covertuav.figures.catalogue import draw_figure
from covertuav.figures.parts.style_checks import check_style
from covertuav.figures.text import labels, latex
from covertuav.sweep.definition.project import Project
from tests.figures.test_catalogue import texts
from tests.projects import new_project, run, snakemake
from tests.sweeps import PARKED, Folder

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
CASES = ["H ≤ 60 m, over the Łąka meadow & its 50% slope", "ΔH = 10 m «высокий»"]
OWN = {f"s{x}": {"function": "parked.py:parked", "options": {"x_m": x}} for x in (0, 40, 80, 120)}
SWEEP = {"seed": [0, 1, 2], "period_s": [40, 80], "epsilon": [1e-9, 0.1]}
CONFIG = {
    "scenario": {"slot_s": 10, "layout": "drawn", "power_control": True},
    "layouts": {"drawn": {"random": {"users": 3, "side_m": 900}}},
    "schemes": OWN,
    "studies": {
        "a": {
            "schemes": ["fast", "bm", *OWN],
            "baseline": "bm",
            "cases": [
                {"name": CASES[0], "altitude_m": 60},
                {"name": CASES[1], "power_control": False},
            ],
            "sweep": SWEEP,
        }
    },
}
NAMES = {
    "fast": r"Proposed joint design with $\varepsilon \lesssim \mathbb{E}[\xi]$",
    "bm": "Successive hover-and-fly benchmark (Zhou et al.)",
    "s0": r"Static at $\mathscr{C}$, ρ → 0",
}
ONE = {"case": CASES[0], "epsilon": 0.1}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("typesetting"))
    with chdir(folder.path):
        folder.write("parked.py", PARKED)
        folder.run(yaml.safe_dump(CONFIG))
    return folder


@pytest.fixture
def draw(project):
    def draw(kind, style=None, summary=None, **keys):
        section = FigureSection(kind=kind, studies="a", **keys)
        return draw_figure(section, [summary or project.summary()], Style(**style or {}))

    return draw


def typeset(folder, packages, body):
    document = rf"\documentclass[conference]{{IEEEtran}}{packages}\begin{{document}}{body}"
    (folder / "t.tex").write_text(document + r" x\end{document}")
    return run(folder, "pdflatex", "-halt-on-error", "-draftmode", "t.tex", errors="replace")


@needs_latex
@pytest.mark.parametrize("schemes", range(2, 7))
@pytest.mark.parametrize("names", [{}, NAMES], ids=["short", "long"])
def test_a_table_fits_the_page_with_the_packages_that_it_names(
    draw, tmp_path, caplog, schemes, names
):
    where = ONE | {"scheme": ["fast", "bm", *OWN][:schemes]}
    tex = draw(
        "table", {"scheme_names": names}, y=["min_rate", "gain", "win_share"], where=where
    ).tex
    packages = tex.splitlines()[0].partition("needs ")[2].removesuffix(".")
    assert "Overfull" not in typeset(tmp_path, packages, rf"\begin{{table*}}{tex}\end{{table*}}")
    assert "slope" in tex
    assert not caplog.text


@needs_latex
def test_every_character_that_is_translated_prints_with_the_packages_named_for_it(tmp_path):
    by_packages = defaultdict(list)
    for character in latex.COMMANDS:
        cell = latex.mixed(character, [])
        by_packages[latex.preamble([cell])].append(cell)
    assert len(latex.COMMANDS) > 600
    for packages, cells in by_packages.items():
        typeset(tmp_path, packages, "\n\n".join(cells))


def test_what_a_table_cannot_do_is_said(draw, caplog):
    draw("table", y=["min_rate", "gain", "gain_low", "upper_bound", "flight_energy", "path_length"])
    assert re.search(r"about \d+ pt wider than an IEEE page", caplog.text)
    assert "taller than" in caplog.text
    assert "pdfLaTeX cannot print в и й к о с ы;" in caplog.text


def test_a_small_value_keeps_its_digits(draw, project):
    summary = project.summary().isel(seed=0, drop=True)
    summary["solve_time"] = summary.solve_time * 0 + np.where(summary.scheme == "bm", 5.7e-5, 1)
    tex = draw("table", summary=summary, y="solve_time", where=ONE).tex
    assert r"$1.000$ & $5.7 \times 10^{-5}$" in tex


def test_many_names_with_one_start_keep_their_ends():
    names = [f"a long and common beginning of case {number}" for number in range(5000)]
    assert all(cut.endswith(f" {at}") for at, cut in enumerate(labels.shortened(names)))


@pytest.mark.parametrize("kind", ["curves", "table"])
def test_notes_that_are_left_out_go_to_the_author(draw, caplog, kind):
    made = draw(kind, notes=False, where=ONE)
    assert "Means" not in (made.tex if kind == "table" else " ".join(texts(made)))
    assert "for your caption: Means over 3 random layouts" in caplog.text


@pytest.mark.parametrize(
    ("interval", "bands", "bars"), [("band", 6, 0), ("bars", 0, 6), ("none", 0, 0), (None, 0, 6)]
)
def test_intervals_are_drawn_as_chosen(draw, interval, bands, bars):
    drawing = draw("curves", interval=interval, where=ONE)
    ax = drawing.figure.axes[0]
    assert (len(ax.collections), len(ax.containers)) == (bands + bars, bars)
    assert ("95%" in " ".join(texts(drawing))) == (interval != "none")


def test_a_loose_bound_is_left_out_unless_it_is_asked_for(draw, project, caplog):
    summary = project.summary()
    summary["upper_bound"] = 5 * summary.upper_bound
    assert "Upper bound (hover)" in texts(draw("curves", summary=summary, where=ONE, bound=True))
    assert not caplog.text
    assert "Upper bound (hover)" not in texts(draw("curves", summary=summary, where=ONE))
    assert "`bound: flight`" in caplog.text


def test_with_power_control_the_panels_of_a_plan_stand_one_above_another(draw):
    where = ONE | {"seed": 0, "scheme": "fast", "period_s": 80}
    axes = draw("power_speed", where=where).figure.axes
    assert [ax.get_subplotspec().get_geometry()[:2] for ax in axes] == [(3, 1)] * 3


def test_a_lone_scheme_with_several_families_is_named(draw):
    assert "fast:" in texts(draw("curves", y="gain", where={"scheme": "fast", "case": CASES[0]}))


@pytest.mark.parametrize("limits", [[100, None], [None, -3]])
def test_one_limit_beyond_the_data_does_not_turn_the_axis_over(draw, caplog, limits):
    assert not draw("curves", y_limits=limits, where=ONE).figure.axes[0].yaxis_inverted()
    assert "leaves all values outside" in caplog.text


def test_a_repeated_seed_is_one_draw(draw):
    assert set(draw("curves", where=ONE | {"seed": [0, 1, 1]}).table.draws) == {2}


@pytest.mark.parametrize("label", [r"$\tau$", r"$\rho$", r"$\nu$", r"$\mu$", r"$\Psi$", r"\beta"])
def test_a_backslash_between_double_quotes_is_refused_with_advice(tmp_path, label):
    (tmp_path / "c.yaml").write_text(f'style: {{scheme_names: {{fast: "{label}"}}}}')
    with pytest.raises(covertuav.InputError, match="use single quotes"):
        load_config(tmp_path / "c.yaml")


@pytest.mark.slow
def test_the_run_names_a_missing_font_a_missing_character_and_the_notes(tmp_path):
    config = """
studies: {a: {schemes: bm, cases: [{name: 東, epsilon: 0.1}, {name: b}], sweep: {seed: [1, 2]}}}
figures: {f: {kind: curves, studies: a, notes: false}}
style: {rc: {font.family: No Such Font}}
"""
    printed = snakemake(new_project(tmp_path, config))
    assert "results/a/curves, results/figures/f: the font No Such Font is not installed" in printed
    assert "the font lacks 東" in printed
    assert "results/figures/f: these notes are left out, for your caption: Means" in printed


WORDS = st.sampled_from(
    ["", " ", "$x^2$", "$", r"\$", "$\t$", "a\nb", "{}", "_%#&", "≤Δ東", "long " * 35, "W" * 150]
)
ENDS = st.sampled_from([None, None, -5, 0, 1e-12, 1, 100, 1e12])
NUMBERS = st.sampled_from(["min_rate", "gain", "win_share", "solve_time", "converged", "gain_low"])
KEYS = st.sampled_from(["period_s", "epsilon", "case", "scheme", "altitude_m", "seed"])
SETTINGS = {
    "x": KEYS,
    "y": NUMBERS | KEYS,
    "z": NUMBERS,
    **{f"{axis}_scale": st.sampled_from(["log", "linear"]) for axis in "xyz"},
    **{f"{axis}_limits": st.lists(ENDS, min_size=2, max_size=2) for axis in "xyz"},
    **{f"{axis}_label": WORDS for axis in "xyz"},
    "height_in": st.sampled_from([1, 9]),
    "legend": st.sampled_from(["below", "none", "best"]),
    "interval": st.sampled_from(["band", "bars", "none"]),
    "bound": st.booleans(),
    "notes": st.booleans(),
}
RC = {
    "legend.fontsize": "small",
    "xtick.labelsize": "small",
    "ytick.labelsize": "x-large",
    "image.cmap": "virdis",
    "font.family": "Nothing",
    "axes.titlelocation": "right",
    "legend.loc": 3,
    "lines.linewidth": 0,
    "axes.grid": False,
}


@st.composite
def odd_configurations(draw):
    kind = draw(st.sampled_from([*FIGURE_KINDS, *["curves", "heatmap", "table"] * 5]))
    takes = {"curves": "xyhlibn", "heatmap": "xyzhln", "table": "n", None: "hln"}
    keys = [key for key in SETTINGS if key[0] in takes[FIGURE_KINDS[kind].axes]]
    figure = {key: draw(SETTINGS[key]) for key in draw(st.lists(st.sampled_from(keys), max_size=4))}
    if kind == "table":
        figure["y"] = draw(st.lists(NUMBERS, max_size=3))
    values = SWEEP | {"case": CASES, "scheme": ["fast", "bm", "s0"]}
    is_of_plans = FIGURE_KINDS[kind].reads != "summary"
    narrowed = values if is_of_plans else draw(st.sets(st.sampled_from(list(values)), max_size=2))
    figure["where"] = {
        key: draw(st.lists(st.sampled_from(values[key]), min_size=1, max_size=2))
        for key in sorted(narrowed)
    }
    style = {
        "scheme_names": draw(st.dictionaries(st.sampled_from(["fast", "bm"]), WORDS)),
        "rc": dict(draw(st.lists(st.sampled_from(list(RC.items())), max_size=2))),
        "dpi": 50,
    }
    return CONFIG | {"figures": {"f": figure | {"kind": kind, "studies": "a"}}, "style": style}


@pytest.mark.slow
@settings(max_examples=60, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
@given(odd_configurations())
def test_any_figure_is_drawn_or_is_refused_before_any_job(project, configuration):
    (path := project.path / "odd.yaml").write_text(yaml.safe_dump(configuration))
    try:
        check_style(config := load_config(path))
        planned = Project.of(config)
    except covertuav.InputError:
        return
    made = draw_figure(planned.figures["f"], [project.summary()], planned.style)
    made.save(project.path / "odd.pdf")
    assert Path(project.path / "odd.csv").read_text().count("\n") == len(made.table) + 1
    if planned.figures["f"].kind in ("curves", "heatmap"):
        assert not any(ax.xaxis_inverted() or ax.yaxis_inverted() for ax in made.figure.axes)
