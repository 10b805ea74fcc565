"""Whatever the axes, the cell that is clicked is the cell whose value was shown."""

from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from bokeh.models import Select

import covertuav
from covertuav.config.figures import Style
from covertuav.explore.opening import open_file
from covertuav.explore.request import Request
from covertuav.explore.study_panel import StudyPanel

DRAWN = "layouts: {drawn: {random: {users: 3, side_m: 500, min_separation_m: 100}}}"


@pytest.mark.parametrize(
    "body",
    [
        "schemes: bm",
        "schemes: [bm, fast], sweep: {period_s: [240, 120, 180], power_control: [false, true]}",
        "schemes: bm, sweep: {layout: drawn, n_users: [3, 2], seed: [4, 5]}",
        "schemes: [bm, fast], cases: [{period_s: 240}, {period_s: 120}, {epsilon: 0.2}]",
        "schemes: bm, cases: [{name: a, epsilon: 0.2}, {name: b, layout: drawn}]",
    ],
)
def test_a_click_chooses_the_cell_that_is_shown(folder, body):
    folder.run(f"scenario: {{slot_s: 20}}\n{DRAWN}\nstudies: {{a: {{{body}}}}}")
    summary, chosen = folder.summary(), []
    panel = StudyPanel(summary, lambda _, cell: chosen.append(cell))
    x, y = (panel.layout.select_one({"type": Select, "title": f"{a} axis"}) for a in "xy")
    for axes in product(dict(x.options), dict(y.options)):
        x.value, y.value = axes
        cells = panel.layout.select_one({"name": "cells"})
        if "x" not in cells.data:
            shown = cells.data["value"][0][1, 0]
            panel._view._tapped(SimpleNamespace(x=0.3, y=0.8))
        else:
            shown = cells.data.get("value", cells.data["y"])[-1]
            cells.selected.indices = [len(cells.data["y"]) - 1]
        assert summary.min_rate.sel(chosen.pop()) == shown
    panel.choose()
    assert np.isfinite(covertuav.load_point(summary, **chosen.pop()).min_rate)


def test_files_of_the_first_format_open():
    samples = Path(__file__).parents[1] / "formats/v1"
    assert open_file(samples / "point.nc").point.flight_energy > 0
    (summary,) = open_file(samples / "results/sample/summary.nc").studies.values()
    points = []
    StudyPanel(summary, lambda of, cell: points.append(covertuav.load_point(of, **cell))).choose()
    assert "users:" in Request.of(points[0], summary.bound).configuration()


def test_the_page_opens_on_another_scheme_than_the_baseline_and_uses_its_name(folder):
    folder.run("{scenario: {slot_s: 20}, studies: {a: {schemes: [fast, bm], baseline: bm}}}")
    chosen, style = [], Style(scheme_names={"fast": "Ours"})
    panel = StudyPanel(folder.summary(), lambda _, cell: chosen.append(cell), style)
    panel.choose()
    assert chosen == [{"scheme": "fast"}]
    assert panel.layout.select_one({"name": "cells"}).data["scheme"] == ["Ours", "Benchmark"]
