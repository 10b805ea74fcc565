"""The markers, sliders and plots of a study show what is solved, in a real browser."""

import shutil
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import yaml

from tests.explore.driving import Reader, serving
from tests.explore.test_study_views import DRAWN, RADIUS, RING, STEP
from tests.explore.tunnel import Tunnel

SITES = """
scenario: {layout: near, slot_s: 10}
layouts:
  near: {users: [[0, 0], [300, 0], [120, 260]], wardens: [[400, 300]], weights: [1, 2, 1]}
  far: {users: [[5000, 0], [5300, 0]]}
"""
GRID = "{schemes: [bm, fast], sweep: {period_s: [120, 180, 240], epsilon: [1e-9, 0.1], rho_db: %s}}"


def study(body):
    return f"{SITES}studies: {{a: {body}}}"


def test_only_the_marker_under_the_pointer_moves(folder, browser):
    folder.write("config.yaml", SITES)
    with serving() as (_, address):
        reader = Reader(browser, address)
        expected, first = reader.places(), reader.rate()
        reader.click("map", 300, 0)
        reader.wait_until("named('places').selected.indices.length == 1")
        reader.drag((200, 130), (230, 160))
        with reader.changing_the_plan():
            reader.drag((400, 300), (260, 150))
        expected[3] = 260, 150
        assert reader.places() == pytest.approx(expected, abs=2)
        reader.wait_for("meaning", f"over weight.*% from {first:#.5g}, by fast on the scenario")
        site = yaml.safe_load(Path(reader.download()).read_text())["layouts"]["site"]
        assert site["users"] == expected[:3].tolist()
        rates = [float(each.split(": ")[-1]) for each in reader.text("users").split(", ")]
        assert min(np.divide(rates, [1, 2, 1])) == pytest.approx(reader.rate(), 1e-3)


def test_the_controls_and_the_plan_agree_after_a_cut(folder, browser):
    folder.write("config.yaml", SITES)
    with serving() as (_, address), closing(Tunnel(address)) as tunnel:
        reader = Reader(browser, tunnel.address)
        with reader.changing_the_plan():
            reader.slide("epsilon", 1)
        before = reader.rate()
        tunnel.cut()
        reader.page.get_by_text("The connection is lost").wait_for()
        # The page is locked by now. This stands for a move that was on its way at the cut.
        reader.page.evaluate(
            "[...Bokeh.documents[0].all_models].find(m => m.css_classes == 'epsilon').value += 3"
        )
        sockets = []
        reader.page.on("websocket", lambda socket: sockets.append(socket))
        with reader.page.expect_navigation():
            tunnel.restore()
        reader.wait_for("rate", r"\S")
        assert len(sockets) == 1, "the old socket's token, which expires, is not used again"
        assert (reader.slider("epsilon"), reader.rate()) == ("0.04", before)
        with reader.changing_the_plan():
            reader.slide("epsilon", 1)
        keys = yaml.safe_load(Path(reader.download()).read_text())["scenario"]
        assert keys["epsilon"] == float(reader.slider("epsilon")) == 0.05


def test_the_heatmap_keeps_its_scale_its_outcomes_and_a_true_ring(folder, browser):
    folder.run(study(GRID % "[-80, -60]"))
    rates = folder.summary().min_rate
    with serving("results/a/summary.nc") as (_, address):
        reader = Reader(browser, address)
        reader.select("y-axis", "epsilon")
        limits = [rates.where(rates > 0).min().item(), rates.max().item()]
        with reader.changing_the_plan():
            reader.slide("scheme", -1)
        assert [reader.model("colours", end) for end in ("low", "high")] == limits

        reader.select("show", "flight_energy")
        reader.wait_until("named('colours').low > 1000")
        assert reader.model("cells", "data.value[0].map(isNaN).join()") == "1,1,1,0,0,0"

        reader.wait_for_rows("ring", 1)
        with reader.changing_the_plan():
            reader.slide("epsilon", 1)
        assert reader.column("ring", "x") == []
        with reader.changing_the_plan():
            reader.press("Undo changes")
        assert reader.column("ring", "x") == [1]


def test_keys_of_the_cases_make_true_axes(folder, browser):
    cases = [(60, 0.1), (120, 0.2), (100, 0.1), (60, 0.3)]
    listed = ", ".join(f"{{period_s: {period}, epsilon: {level}}}" for period, level in cases)
    folder.run(study(f"{{schemes: [bm, fast], cases: [{listed}]}}"))
    rates = folder.summary().min_rate.sel(scheme="fast").values
    with serving("results/a/summary.nc") as (_, address):
        reader = Reader(browser, address)
        reader.select("x-axis", "period_s")
        reader.select("y-axis", "scheme")
        reader.wait_until("!('x' in named('cells').data)")
        ticks = reader.model("study", "below[0].formatter.args.names")
        assert ticks == ["60\ncase = 0", "60\ncase = 3", "100\ncase = 2", "120\ncase = 1"]
        with reader.changing_the_plan():
            reader.click("study", 3, 1)
        assert reader.rate() == pytest.approx(rates[1], 1e-4)

        reader.select("y-axis", "epsilon")
        reader.wait_for_rows("cells", 4)
        assert list(zip(*(reader.column("cells", axis) for axis in "xy"), strict=True)) == cases
        with reader.changing_the_plan():
            reader.click("study", 60, 0.3)
        assert reader.rate() == pytest.approx(rates[3], 1e-4)


def test_a_reload_shows_the_study_as_it_is_now(folder, browser):
    folder.run(study(GRID % "[-60]"))
    with serving("results/a/summary.nc") as (_, address):
        reader = Reader(browser, address)
        folder.run(study(GRID % "[-70]"))
        reader.page.reload()
        reader.wait_for("rate", r"\S")
        assert reader.slider("rho_db") == "−70"

        shutil.rmtree("results/store")
        reader.click("study", 0, 1)
        reader.wait_for("rate", "No result")
        reader.press("Undo changes")
        reader.wait_for("details", "Stored plan")
        assert reader.column("ring", "x") == []
        reader.page.reload()
        reader.wait_for("details", "moved away from its plans")
        Path("results/a/summary.nc").unlink()
        reader.page.reload()
        reader.wait_for("details", "summary.nc")
        assert reader.text("rate") == "No result"


def test_a_click_on_another_period_reaches_its_slider_and_the_time_axes(folder, browser):
    folder.run(study("{schemes: bm, sweep: {period_s: [120, 240, 1200]}}"))
    rates = folder.summary().min_rate.sel(scheme="bm")
    with serving("results/a/summary.nc") as (_, address):
        reader = Reader(browser, address)
        handle = reader.page.locator(".period_s .noUi-handle").last
        left_px = {240: handle.bounding_box()["x"]}
        for period_s in 120, 240, 1200:
            with reader.changing_the_plan():
                reader.click("study", period_s, rates.sel(period_s=period_s).item())
            reader.wait_until(f"named('period').end == {period_s}")
            tooltip = handle.locator(".noUi-tooltip").text_content()
            assert reader.slider("period_s") == tooltip == str(period_s)
            left_px.setdefault(period_s, handle.bounding_box()["x"])
        assert left_px[120] < left_px[240] < left_px[1200]


def test_an_edited_site_is_downloaded_with_its_place_on_earth(folder, browser):
    site = "{users: [[48.15, 11.58], [48.1502, 11.584], [48.1523, 11.5843]], coordinates: lat_lon}"
    folder.write("config.yaml", f"scenario: {{layout: s, slot_s: 10}}\nlayouts: {{s: {site}}}")
    with serving() as (_, address):
        reader = Reader(browser, address)
        with reader.changing_the_plan():
            reader.slide("epsilon", 1)
        layout = yaml.safe_load(Path(reader.download()).read_text())["layouts"]["site"]
        assert layout["origin_lat_lon"] == pytest.approx([48.1508, 11.5828], abs=1e-4)


def test_another_site_ends_a_zoom(folder, browser):
    folder.run(study("{schemes: bm, sweep: {layout: [far, near]}}"))
    rate = folder.summary().min_rate.sel(layout="far").item()
    with serving("results/a/summary.nc") as (_, address):
        reader = Reader(browser, address)
        start = reader.pixel("map", 0, 0)
        reader.page.mouse.move(*reader.pixel("map", 300, 0))
        reader.page.mouse.wheel(0, -500)
        reader.page.wait_for_timeout(500)
        assert reader.pixel("map", 0, 0) != start
        with reader.changing_the_plan():
            reader.click("study", 0, rate)
        reader.wait_until("named('map').x_range.start > 4000 && named('map').x_range.end > 5300")


@pytest.mark.parametrize("width", [1366, 960, 700])
def test_no_panel_spills_over(folder, browser, width):
    folder.run(study(GRID % "[-60]"))
    with serving("results/a/summary.nc") as (_, address):
        page = Reader(browser, address, width).page
        assert page.evaluate("document.documentElement.scrollWidth") == width
        for section in page.locator("section").all():
            box = section.bounding_box()
            for control in section.locator("button, select, canvas").all():
                inner = control.bounding_box() or box
                assert inner["x"] + inner["width"] <= box["x"] + box["width"]


def test_a_click_on_a_mean_names_its_draw_and_the_axes_have_room_for_their_keys(folder, browser):
    folder.write("ring.py", RING)
    sweep = f"{{seed: [3, 5, 8], {STEP}: [1, 4], {RADIUS}: [0, 50]}}"
    folder.run(f"{DRAWN}studies: {{a: {{schemes: ring, sweep: {sweep}}}}}")
    rates = folder.summary().min_rate.sel({STEP: 1, RADIUS: 0})
    with serving("results/a/summary.nc") as (_, address):
        reader = Reader(browser, address, width=1280)
        reader.select("show", "min_rate_mean")
        reader.wait_until(f"named('cells').data.value[0][0] == {rates.mean().item()!r}")
        for seed, act in (
            (5, partial(reader.click, "study", 0, 0)),
            (8, partial(reader.slide, "seed", 1)),
        ):
            act()
            reader.wait_for("rate", f"{rates.sel(seed=seed).item():#.5g}")
            assert f"This is one draw, with seed = {seed}." in reader.text("meaning")
        with reader.changing_the_plan():
            reader.slide("epsilon", 1)
        assert "one draw" not in reader.text("meaning")
        assert reader.page.locator(".x-axis select").bounding_box()["width"] > 250
