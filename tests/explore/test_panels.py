"""What the panels draw of a plan."""

import asyncio

import numpy as np
from bokeh.document import Document
from bokeh.models import GlyphRenderer, HBar

import covertuav
from covertuav.explore.background import Background
from covertuav.explore.key_panel import KeyPanel
from covertuav.explore.map_panel import MapPanel
from covertuav.explore.request import Request
from covertuav.explore.state import First, State
from covertuav.explore.time_panel import TimePanel
from covertuav.figures.text.naming import Naming


def drawn(point):
    async def draw():
        background = Background(Document(), asyncio.get_running_loop(), print)
        times, site = TimePanel(), MapPanel(Document(), print, background)
        times.show(point)
        site.show(point)
        return times.layout, site.plot

    return asyncio.run(draw())


def test_the_bars_and_the_path_are_the_plan():
    point = covertuav.solve(covertuav.make_scenario(slot_s=10), "bm")
    times, site = drawn(point)
    (bars,) = (
        each for each in times.select({"type": GlyphRenderer}) if isinstance(each.glyph, HBar)
    )
    assert bars.glyph.left == "left", "by default, Bokeh starts every bar at 0"
    columns = (bars.data_source.data[side] for side in ("y", "left", "right"))
    schedule = np.full(24, -1)
    for user, left, right in zip(*columns, strict=True):
        schedule[int(left / 10) : int(right / 10)] = user
    np.testing.assert_array_equal(schedule, point.scheduled_user)
    assert set(point.position.values[:, 0]) <= set(
        np.concatenate(site.select_one({"name": "path"}).data["xs"])
    )


def test_a_point_without_a_plan_draws_no_path():
    point = covertuav.solve(covertuav.make_scenario(slot_s=10), lambda scenario: None)
    assert point.status == "failed"
    assert np.isnan(drawn(point)[1].select_one({"name": "path"}).data["xs"]).all()


def test_the_controls_keep_values_that_lie_between_their_stops():
    scenario = covertuav.make_scenario(epsilon=0.0123, period_s=0.7, slot_s=0.1, power_control=True)
    edits, state = [], State.of(First(Request(scenario), None), is_cell=False)
    panel = KeyPanel(Document(), edits.append, Naming([]))
    panel.draw(state.keys, scenario)
    assert not edits
    assert Request(scenario).configuration() == state.request().configuration()
    epsilon = panel.layout.select_one({"css_classes": ["epsilon"]})
    assert epsilon.format.args["names"][epsilon.value] == "0.0123"
    panel.layout.select_one({"title": "Flight period T (s)"}).value += 1
    (edit,) = edits
    assert edit(state).keys == scenario.parameters.model_dump() | {"period_s": 0.8}


def test_a_job_may_be_submitted_from_a_thread_that_has_no_event_loop():
    async def submit():
        done, background = (
            asyncio.Event(),
            Background(Document(), asyncio.get_running_loop(), print),
        )

        async def work():
            done.set()

        await asyncio.to_thread(background.submit, work, print)
        return await asyncio.wait_for(done.wait(), 60)

    assert asyncio.run(submit())


def test_the_periods_handle_moves_with_the_period():
    panel, handles = KeyPanel(Document(), print, Naming([])), []
    slider = panel.layout.select_one({"title": "Flight period T (s)"})
    for period_s in 240, 120, 480, 2000:
        scenario = covertuav.make_scenario(period_s=period_s)
        panel.draw(scenario.parameters.model_dump(), scenario)
        assert slider.format.args["names"][slider.value] == str(period_s)
        handles.append(slider.value / slider.end)
    assert handles[1] < handles[0] < handles[2]
    assert handles[3] > max(handles[:3])
