"""The controls follow the hand, and end up as the scenario that is solved, on any connection."""

from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import yaml

import covertuav
from tests.explore.driving import Reader, serving, solver_held
from tests.explore.tunnel import Tunnel

USERS = [[0, 0], [300, 0], [120, 260]]
SITES = f"""
scenario: {{layout: near, slot_s: 10}}
layouts:
  near: {{users: {USERS}}}
  far: {{users: [[5000, 0], [5300, 0]], wardens: [[5150, 900]]}}
"""
ALL_IN_VIEW = """[...'xy'].every((axis) => [...named('places').data[axis]].every((at) =>
    named('map')[axis + '_range'].start < at && at < named('map')[axis + '_range'].end))"""


def wait_for_solution(reader, **keys):
    """Wait for the rate of the markers with these keys, and compare the controls and the file."""
    keys = {"slot_s": 10, "epsilon": 0.03, "period_s": 240, "power_control": False} | keys
    reader.wait_for("details", "Solved by")
    offered = "named('actions').children.at(-1).tags[0]"
    for key, value in keys.items():
        reader.wait_until(f"{offered}.includes(' {key}: {str(value).lower()}')")
    saved = yaml.safe_load(Path(reader.download()).read_text())
    assert saved["layouts"]["site"]["users"] == reader.places().tolist()
    assert {key: saved["scenario"][key] for key in keys} == keys
    point = covertuav.solve(covertuav.make_scenario(reader.places(), **keys))
    reader.wait_for("rate", f"^{point.min_rate.item():#.5g} ")
    assert [float(reader.slider(key)) for key in ("epsilon", "period_s")] == [
        keys["epsilon"],
        keys["period_s"],
    ]
    assert reader.page.get_by_label("Power control").is_checked() == keys["power_control"]


def set_slider(reader, key, label):
    """Put the handle on a stop in one step, as a click on the slider's track does."""
    reader.page.evaluate(
        """([key, label]) => {
            const slider = [...Bokeh.documents[0].roots().find((root) => root.name == "controls")
                .references()].find((model) => model.css_classes == key)
            slider.value = slider.format.args.names.indexOf(label)
        }""",
        [key, label],
    )


def test_an_edit_that_crosses_an_undo_is_kept_and_all_else_is_undone(folder, browser):
    folder.write("config.yaml", SITES)
    with serving() as (_, address), closing(Tunnel(address)) as tunnel:
        reader = Reader(browser, tunnel.address)
        tunnel.delay_s = 0.2
        set_slider(reader, "epsilon", "0.15")
        reader.page.get_by_label("Power control").check()
        wait_for_solution(reader, epsilon=0.15, power_control=True)

        with tunnel.answers_held():
            reader.press("Undo changes")
            set_slider(reader, "epsilon", "0.005")
        wait_for_solution(reader, epsilon=0.005)

        with reader.changing_the_plan():
            reader.drag((0, 0), (40, 40))
        with tunnel.answers_held():
            reader.press("Undo changes")
            reader.drag((300, 0), (240, 60))
            reader.page.get_by_label("Power control").check()
        wait_for_solution(reader, power_control=True)
        assert reader.places() == pytest.approx(np.array([[0, 0], [240, 60], [120, 260]]), abs=2)
        assert not reader.errors


def test_quick_steps_on_a_slow_connection_all_count(folder, browser):
    folder.write("config.yaml", SITES)
    with serving() as (_, address), closing(Tunnel(address)) as tunnel:
        reader = Reader(browser, tunnel.address)
        tunnel.delay_s = 0.2
        reader.page.evaluate(
            """() => {
                const slider = [...Bokeh.documents[0].all_models]
                    .find((model) => model.css_classes == "epsilon")
                window.stops = []
                slider.properties.value.change.connect(() => stops.push(slider.value))
            }"""
        )
        reader.slide("epsilon", 4)
        wait_for_solution(reader, epsilon=0.07)
        assert np.diff(reader.page.evaluate("stops")).tolist() == [1, 1, 1], "it never jumps back"


@pytest.mark.parametrize("slow", ["reading", "connection"])
def test_an_edit_just_after_a_click_changes_the_clicked_cell(folder, browser, slow):
    # The first cell's ε lies between the slider's stops, so the two cells number them differently.
    cases = "[{period_s: 120, epsilon: 0.00123}, {period_s: 240}]"
    folder.run(f"{SITES}studies: {{a: {{schemes: fast, cases: {cases}}}}}")
    rate = folder.summary().min_rate.values.flat[0]
    with serving("results/a/summary.nc") as (process, address), closing(Tunnel(address)) as tunnel:
        reader = Reader(browser, tunnel.address)
        reader.select("x-axis", "period_s")
        reader.wait_until("named('cells').data.x[0] == 120 && named('study').x_range.end > 240")
        reader.page.get_by_label("Power control").check()
        wait_for_solution(reader, power_control=True)
        with solver_held(process) if slow == "reading" else tunnel.answers_held():
            reader.slide("rho_db", 1)  # The cell is read only after this solve.
            reader.click("study", 120, rate)
            if slow == "reading":
                reader.page.locator(".busy", has_text="Reading the plan").wait_for()
            set_slider(reader, "epsilon", "0.1")
            reader.drag((300, 0), (240, 60))
        wait_for_solution(reader, epsilon=0.1, period_s=120, rho_db=-60)
        assert reader.places()[1] == pytest.approx([240, 60], abs=2)
        assert reader.column("ring", "x") == []
        assert not reader.errors


def test_a_marker_that_is_held_first_still_moves(folder, browser):
    folder.write("config.yaml", SITES.replace("near: {", "near: {names: [a, a, a], "))
    with serving() as (_, address):
        reader = Reader(browser, address)
        reader.page.mouse.move(*reader.pixel("map", 300, 0))
        reader.page.mouse.down()
        # This timer ends after the one with which Bokeh tells a press from a drag.
        reader.page.evaluate("new Promise((resume) => setTimeout(resume, 400))")
        reader.page.mouse.move(*reader.pixel("map", 240, 60), steps=4)
        reader.page.mouse.up()
        assert reader.places() == pytest.approx(np.array([[0, 0], [240, 60], [120, 260]]), abs=2)
        wait_for_solution(reader)


@pytest.mark.parametrize("ending", ["touchEnd", "touchCancel"])
def test_a_finger_leaves_a_marker_where_it_last_was(folder, browser, ending):
    folder.write("config.yaml", SITES)
    with serving() as (_, address):
        reader = Reader(browser, address, height=600, has_touch=True)  # This page can scroll.
        screen = reader.page.context.new_cdp_session(reader.page)
        way = np.linspace(reader.pixel("map", 120, 260), reader.pixel("map", 60, 300), 6)
        for kind, (x, y) in zip(["touchStart", *["touchMove"] * 5], way.tolist(), strict=True):
            screen.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
        reader.wait_until("Math.abs(named('places').data.y[2] - 300) < 2")
        screen.send("Input.dispatchTouchEvent", {"type": ending, "touchPoints": []})
        wait_for_solution(reader)
        assert reader.places()[2] == pytest.approx([60, 300], abs=2)
        assert reader.page.evaluate("scrollY") == 0


def test_the_axes_follow_the_data_after_a_reconnection(folder, browser):
    folder.run(f"{SITES}studies: {{a: {{schemes: bm, sweep: {{layout: [far, near]}}}}}}")
    rate = folder.summary().min_rate.sel(layout="far").item()
    with serving("results/a/summary.nc") as (_, address), closing(Tunnel(address)) as tunnel:
        reader = Reader(browser, tunnel.address)
        reader.wait_for_rows("rate_map", 1)
        with reader.changing_the_plan():  # By its answer, the server has all of the first view.
            reader.drag((300, 0), (240, 60))
        tunnel.cut()
        reader.page.get_by_text("The connection is lost").wait_for()
        with reader.page.expect_navigation():
            tunnel.restore()
        reader.wait_until("window.Bokeh?.documents[0]?.is_idle")
        assert reader.places()[1] == pytest.approx([240, 60], abs=2)

        noise = "Math.max(...named('slots').data.an_power) / named('an_power').y_range.end"
        highest_w = max(reader.column("slots", "an_power"))
        set_slider(reader, "epsilon", "0.003")
        reader.wait_until(f"Math.max(...named('slots').data.an_power) > {2 * highest_w}")
        reader.wait_until(f"{noise} > 0.5 && {noise} <= 1")

        reader.click("study", 0, rate)
        reader.wait_until(f"named('places').data.x[0] == 5000 && {ALL_IN_VIEW}")
        reader.wait_until("named('rate_map').data.x[0] == named('map').x_range.start")
        assert not reader.errors
