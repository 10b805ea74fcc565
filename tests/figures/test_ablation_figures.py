"""The figures and tables of an ablation can be printed as they are."""

import re
from contextlib import chdir

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text

from covertuav.config.figures import FigureSection, Style
from covertuav.figures.catalogue import draw_figure
from tests.figures.test_catalogue import texts
from tests.figures.test_drawn_values import is_drawn
from tests.sweeps import Folder

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

STEP, DECAY = "schemes.ring.options.step_m", "schemes.ring.options.decay"
RING = """
import numpy as np
import covertuav

def ring(scenario, step_m=10.0, decay=0.5):
    angle = np.linspace(0, 2 * np.pi, scenario.n_slots)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    for radius_m in np.cumsum(step_m * decay ** np.arange(3)):
        yield covertuav.plan_for_path(scenario, scenario.users.mean(axis=0) + radius_m * circle)
"""
PAIRS = [(2, 0.5), (5, 0.5), (2, 0.9), (5, 0.9), (20, 0.9)]
CONFIG = f"""
scenario: {{layout: drawn, slot_s: 20, power_control: true}}
layouts: {{drawn: {{random: {{users: 3, side_m: 400}}}}}}
schemes: {{ring: {{function: "ring.py:ring"}}}}
studies:
  grid:
    schemes: [bm, ring]
    baseline: bm
    sweep: {{seed: [0, 1, 2], {STEP}: [2, 5, 10, 20], {DECAY}: [0.5, 0.7, 0.9]}}
  cases:
    schemes: [ring]
    cases: {[{STEP: step, DECAY: decay} for step, decay in PAIRS]}
    sweep: {{period_s: [120, 240], epsilon: [0.03, 0.1]}}
"""
NAMES = {STEP: "Step (m)", DECAY: r"Decay $\gamma$", "period_s": "Mission", "epsilon": "Level"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("ablation"))
    with chdir(folder.path):
        folder.write("ring.py", RING)
        folder.run(CONFIG)
    return folder


@pytest.fixture
def draw(project):
    def draw(study, kind="curves", names=None, summary=None, **keys):
        section = FigureSection(kind=kind, studies=study, **keys)
        return draw_figure(
            section, [summary or project.summary(study)], Style(key_names=names or {})
        )

    return draw


def legend_of(drawing):
    (legend,) = (one for one in drawing.figure.legends if one.get_gid())
    return {t.get_text(): h for t, h in zip(legend.texts, legend.legend_handles, strict=True)}


def titles_of(drawing):
    return [ax.get_title("left") for ax in drawing.figure.axes]


@pytest.mark.parametrize(
    ("study", "kind", "keys", "expected"),
    [
        ("grid", "curves", {}, {"Step (m)", r"(a) Decay $\gamma$ = 0.5"}),
        ("grid", "heatmap", {}, {"Step (m)", r"Decay $\gamma$"}),
        ("grid", "paths", {"where": {"seed": 0, DECAY: 0.5}}, {"ring, Step (m) = 20"}),
        ("cases", "curves", {"x": "period_s"}, {"Mission (s)", "Level = 0.1"}),
        ("cases", "curves", {"x": STEP}, {"Step (m)"}),
        ("cases", "whole_flight", {}, {"Level = 0.1"}),
    ],
)
def test_a_keys_name_replaces_ours_everywhere(draw, study, kind, keys, expected):
    shown = texts(draw(study, kind, NAMES, **keys))
    assert expected <= shown
    assert not re.search("step_m|decay|ε|T =", " ".join(shown))


@pytest.mark.parametrize("name", ["Mission", "Mission (s)"])
def test_a_table_heads_its_columns_with_the_names_and_gives_units_once(draw, name):
    assert "Mission (s) & " in draw("cases", "table", {"period_s": name}).tex
    assert r"Step (m) & Decay $\gamma$ & " in draw("grid", "table", NAMES).tex


def test_a_name_stays_math_where_a_footnote_breaks_within_it(draw):
    name = "A long name " * 6 + r"of $\alpha + \beta$"
    figure = draw("cases", names={"period_s": name}, x=STEP).figure
    (footnote,) = (text for text in figure.findobj(Text) if "alpha" in text.get_text())
    assert name not in footnote.get_text()
    assert r"$\alpha + \beta$" in footnote.get_text()
    assert footnote.get_parse_math()


def test_a_baseline_that_is_not_drawn_takes_no_room(draw):
    drawing = draw("grid", x=STEP, y="gain")
    assert len(drawing.figure.axes) == 1
    assert list(legend_of(drawing)) == ["ring:", "decay = 0.5", "decay = 0.7", "decay = 0.9"]
    colours = [to_hex(line.get_color()) for line in list(legend_of(drawing).values())[1:]]
    assert len({*colours, "#000000"}) == 4, "Black is the benchmark's colour."


def test_families_and_panels_take_the_swept_keys_that_they_name(draw, project):
    drawing = draw("grid", families=STEP)
    assert titles_of(drawing) == [""]
    rates = project.summary("grid").min_rate.sel(scheme="ring").mean("seed")
    assert all(is_drawn(drawing, rates[DECAY], rates.sel({STEP: step})) for step in rates[STEP])
    assert titles_of(draw("grid", y="gain", panels=DECAY))[2] == "(c) decay = 0.9"


@pytest.mark.parametrize("role", ["families", "panels"])
def test_a_key_of_the_cases_splits_the_cases_into_curves(draw, project, role):
    drawing = draw("cases", x=STEP, where={"period_s": 120, "epsilon": 0.1}, **{role: DECAY})
    rates = project.summary("cases").min_rate.sel(period_s=120, epsilon=0.1, scheme="ring").values
    assert is_drawn(drawing, [2, 5], rates[:2])
    assert is_drawn(drawing, [2, 5, 20], rates[2:])
    assert len(drawing.figure.axes) == (2 if role == "panels" else 1)
    assert all(line.get_linestyle() != "None" for line in drawing.figure.axes[0].lines[:1])


def test_a_family_looks_the_same_in_panels_that_lack_other_families(draw, project):
    summary = project.summary("cases").isel(case=[1, 2, 3, 4], epsilon=[0])
    drawing = draw("cases", summary=summary, families=STEP, panels=DECAY, bound=False)
    colours = {name: line.get_color() for name, line in legend_of(drawing).items()}
    drawn = [[line.get_color() for line in ax.lines] for ax in drawing.figure.axes]
    assert drawn == [[colours[f"step_m = {step}"] for step in one] for one in ([5], [2, 5, 20])]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (f"curves, studies: grid, families: {DECAY}s", f"Did you mean '{DECAY}'"),
        ("curves, studies: grid, panels: seed", "cannot have 'seed' as `panels`"),
        (f"curves, studies: grid, x: {STEP}, panels: {STEP}", "must be different keys"),
        (f"curves, studies: cases, families: {DECAY}", f"several cases have the same {DECAY}"),
        (f"curves, studies: cases, x: {STEP}, panels: epsilon", "several cases have the same"),
        (f"heatmap, studies: grid, panels: {DECAY}", "`panels` does not apply"),
    ],
)
def test_families_or_panels_that_cannot_be_drawn_are_refused(folder, capsys, entry, message):
    folder.write("ring.py", RING)
    with pytest.raises(SystemExit):
        folder.plan(f"{CONFIG}figures: {{f: {{kind: {entry}}}}}")
    assert message in " ".join(capsys.readouterr().err.split())


def test_in_convergence_variants_keep_their_schemes_look_and_omit_fixed_keys(draw):
    drawing = draw("grid", "convergence", where={"seed": 0, STEP: 20})
    _, *variants = (legend := legend_of(drawing)).values()
    assert list(legend)[1:] == [f"ring, decay = {decay}" for decay in (0.5, 0.7, 0.9)]
    assert {to_hex(line.get_color()) for line in variants} == {"#0072b2"}
    assert len({line.get_linewidth() for line in variants}) == 3
    assert STEP in drawing.table


@pytest.mark.parametrize("schemes", [["bm", "ring"], ["ring"]])
def test_many_variants_take_no_other_schemes_look_and_leave_room_for_the_axes(draw, schemes):
    drawing = draw("grid", "convergence", NAMES, where={"seed": 0, "scheme": schemes})
    lines = [line for name, line in legend_of(drawing).items() if "Step" in name]
    assert len(lines) == 12
    assert ("#000000", "-") not in {(to_hex(one.get_color()), one.get_linestyle()) for one in lines}
    drawing.figure.fix_layout()
    assert drawing.figure.axes[0].bbox.height / drawing.figure.dpi > 1.1


def test_the_title_of_convergence_fits_one_line_beside_its_letter(folder):
    solvers = "solvers: {psca: {max_iterations: 2}}"
    folder.run(f"scenario: {{slot_s: 20}}\n{solvers}\nstudies: {{a: {{schemes: psca}}}}")
    drawing = draw_figure(
        FigureSection(kind="convergence", studies="a"), [folder.summary()], Style()
    )
    assert titles_of(drawing)[0] == "(a) Max-min rate of each iterate's feasible plan"


@pytest.mark.parametrize("keys", [{"y_limits": [0.9, 1.15]}, {"x_limits": [2, 20]}])
def test_marks_stay_inside_the_axes_and_off_each_other(draw, project, keys):
    summary = project.summary("grid")
    summary["min_rate"] = (0 * summary.min_rate + 0.9 + summary[DECAY] / 200).where(
        summary.seed > 0
    )
    summary["min_rate"] = summary.min_rate.transpose(*summary.upper_bound.dims)
    where = {"scheme": "ring", DECAY: [0.5, 0.9]}
    figure = draw("grid", summary=summary, x=STEP, where=where, **keys).figure
    figure.draw_without_rendering()
    ax = figure.axes[0]
    boxes = [mark.get_window_extent() for mark in ax.texts if mark.get_visible()]
    assert len(boxes) == 8
    assert all(ax.bbox.count_contains(box.corners()) == 4 for box in boxes)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize(
    ("name", "benchmark", "ring", "row"),
    [
        ("jain", [0.99997, 0.99998, 0.99999], [1, 1, 1], r"$0.99998 \pm 0.00002$ & $1.000$"),
        ("jain", [0.9, 0.92, 0.94], [1, 1 - 1e-12, 1], r"$0.920 \pm 0.050$ & $1.000$"),
        ("idle_share", [0.411, 0.412, 0.413], [0.5] * 3, r"$0.4120 \pm 0.0025$ & $0.5000$"),
        ("turns", [2, 2, 2], [2.5, 2.5, 2.5], "$2.0$ & $2.5$"),
    ],
)
def test_a_tables_digits_follow_from_its_values_alone(draw, project, name, benchmark, ring, row):
    summary = project.summary("grid").isel({STEP: [0], DECAY: [0]})
    values = np.reshape(np.column_stack([benchmark, ring]), summary.min_rate.shape)
    summary[name] = summary.min_rate.dims, values.astype(float)
    tex = draw("grid", "table", summary=summary, y=name).tex
    assert row in tex
    assert "Means over 3" in tex
    assert "Shares of 3" in draw("grid", "table", y="win_share").tex
