"""What a study's plots say of a cell, and how they label their axes."""

import numpy as np
import pytest
from bokeh.models import ColorBar, HoverTool, Legend, Select

from covertuav.explore.study_panel import StudyPanel

RING = """
import numpy as np
import covertuav

def ring(scenario, step_m=1, radius_m=0):
    if step_m == 32 or (step_m == 16 and scenario.users[0, 0] < 0):  # In one of the seeds 0 and 1.
        raise ValueError("too long a step")
    return covertuav.plan_for_path(scenario, np.tile([step_m, radius_m], (scenario.n_slots, 1)))
"""
STEP, RADIUS = "schemes.ring.options.step_m", "schemes.ring.options.radius_m"
DRAWN = """
scenario: {slot_s: 20, layout: drawn}
layouts: {drawn: {random: {users: 2, side_m: 300, min_separation_m: 100}}}
schemes: {ring: {function: 'ring.py:ring'}}
"""
#: Nothing is possible at this ε.
TINY = 1e-9


def panel_of(folder, study):
    folder.write("ring.py", RING)
    folder.run(f"{DRAWN}studies: {{a: {study}}}")
    return StudyPanel(folder.summary(), lambda *_: None)


def select(panel, title):
    return panel.layout.select_one({"type": Select, "title": title})


def show(panel, x, y, variable):
    """Return the plot and the table of its cells."""
    for title, value in ("x axis", x), ("y axis", y), ("Show", variable):
        select(panel, title).value = value
    return [panel.layout.select_one({"name": name}) for name in ("study", "cells")]


def hovered(plot, cells):
    """Return the status that each cell shows on hovering."""
    if names := plot.select_one(HoverTool).formatters.get("@outcome"):
        codes = np.round(cells.data["outcome"]).astype(int).ravel()
        return [names.args["names"][code] for code in codes]
    return cells.data["outcome"]


def legend(plot):
    return [item.label["value"] for item in plot.select_one(Legend).items if item.visible]


@pytest.mark.parametrize(
    ("sweep", "y"),
    [
        ("sweep: {seed: [0, 1], epsilon: [0.1, 0.2], period_s: [120, 240]}", "period_s"),
        (
            "sweep: {seed: [0, 1]}, cases: [{epsilon: 0.1, rho_db: -70}, {epsilon: 0.2}]",
            "rho_db",
        ),
    ],
)
def test_a_variable_that_is_the_same_everywhere_has_one_colour_and_its_number(folder, sweep, y):
    panel = panel_of(folder, f"{{schemes: bm, {sweep}}}")
    highest = show(panel, "epsilon", y, "min_rate")[0].select_one(ColorBar).color_mapper.palette[-1]
    plot, cells = show(panel, "epsilon", y, "failed_share")
    bar = plot.select_one(ColorBar)
    (colour,) = {*bar.color_mapper.palette, *cells.data.get("colour", [])}
    assert colour != highest
    assert bar.color_mapper.low < 0 < bar.color_mapper.high
    assert bar.ticker.ticks == [0]
    assert bar.formatter.args["names"] == ["0 in every cell that has a value"]


def test_a_cell_gives_its_status_whatever_is_shown(folder):
    sweep = f"{{seed: [0, 1], {STEP}: [1, 16, 32], epsilon: [{TINY}, 0.1]}}"
    panel = panel_of(folder, f"{{schemes: ring, sweep: {sweep}}}")
    for variable in "feasible_share", "failed_share", "upper_bound":
        plot, cells = show(panel, STEP, "epsilon", variable)
        statuses = hovered(plot, cells)
        assert (statuses[0], statuses[3], statuses[5]) == ("proved impossible", "ok", "failed")
        assert np.isfinite(cells.data["value"]).all()
        assert legend(plot) == [], "no cell has the colour of its status"
        plot, cells = show(panel, STEP, "curves", variable)
        assert hovered(plot, cells)[2] == "failed"
        assert "x" not in cells.data["marker"]

    plot, cells = show(panel, STEP, "epsilon", "min_rate_low")
    assert hovered(plot, cells)[3:] == ["ok", "only one draw", "failed"]
    assert "only one draw" in legend(plot)
    plot, cells = show(panel, STEP, "curves", "min_rate_low")
    assert hovered(plot, cells) == ["ok", "only one draw", "failed"]
    assert cells.data["marker"][1:] == ["x", "x"]
    assert np.isfinite(cells.data["y"]).all()


def test_keys_have_their_titles_and_ticks_stand_at_their_values(folder):
    sweep = f"{{seed: [0, 1, 2], {STEP}: [1, 4, 16, 32], {RADIUS}: [0, 50]}}"
    panel = panel_of(folder, f"{{schemes: ring, sweep: {sweep}}}")
    titles = dict(select(panel, "x axis").options)
    assert "step_m" in titles[STEP][:20]
    assert "radius_m" in titles[RADIUS][:20]
    for key, values in (STEP, [1, 4, 16, 32]), ("seed", [0, 1, 2]):
        (axis,) = show(panel, key, "curves", "min_rate")[0].xaxis
        assert axis.ticker.ticks == values
        assert axis.formatter.args["names"] == list(map(str, values))
