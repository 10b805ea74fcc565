"""The page in a real browser. `make test-browser` runs this; `make test` does not."""

import subprocess
import sys
from pathlib import Path

import pytest

import covertuav
from tests.explore.driving import Reader, serving, solver_held

MARKUP = "<img src=x>$$a$$"
STUDY = f"""
scenario: {{layout: site, slot_s: 4}}
layouts:
  site: {{users: [[0, 0], [300, 0], [120, 260]], names: ["{MARKUP}", "1e3", "@x"]}}
studies:
  a:
    schemes: [bm, fast]
    sweep: {{period_s: [120, 180, 240, 300], epsilon: [1e-9, 0.03, 0.1]}}
"""


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def solved_by_its_command(name):
    command = Path(name).read_text().splitlines()[0].split()[1:]
    subprocess.run([sys.executable, "-m", *command, "-o", "again.nc"], check=True)
    return covertuav.load("again.nc")


def test_click_a_cell_drag_a_user_and_solve_the_download(folder, browser):
    folder.run(STUDY)
    stored, rates = files(folder.path / "results"), folder.summary().min_rate.sel(scheme="fast")
    with serving("results/a/summary.nc") as (_, address):
        reader = Reader(browser, address)
        reader.page.mouse.move(*reader.pixel("study", 1, 0))
        reader.page.get_by_text("proved impossible", exact=True).last.wait_for()
        with reader.changing_the_plan():
            reader.click("study", 0, 0)
        assert reader.text("rate") == "Proved impossible"
        assert MARKUP in reader.text("details")

        with reader.changing_the_plan():
            reader.click("study", 3, 2)
        assert reader.rate() == pytest.approx(rates.sel(period_s=300, epsilon=0.1).item(), 1e-4)
        reader.wait_for_rows("slots", 75)
        assert reader.slider("period_s") == "300"

        with reader.changing_the_plan():
            reader.drag((300, 0), (240, 60))
        reader.wait_for("details", "Solved by fast")
        reader.wait_for_rows("rate_map", 1)
        point = solved_by_its_command(reader.download())
        assert point.user_position[1].values == pytest.approx([240, 60], abs=2)
        assert point.user_name.values.tolist() == [MARKUP, "1e3", "@x"]
        assert reader.text("rate") == f"{point.min_rate.item():#.5g} bit/s/Hz"
        assert f"exceeds {point.upper_bound.item():#.5g} " in reader.text("details")

        reader.select("y-axis", "curves")
        reader.page.get_by_text("Benchmark", exact=True).first.wait_for()
        benchmark = folder.summary().min_rate.sel(scheme="bm", period_s=120, epsilon=0.1).item()
        with reader.changing_the_plan():
            reader.click("study", 120, benchmark)
        assert reader.rate() == pytest.approx(benchmark, 1e-4)

        assert reader.page.locator("img").count() == 0
        assert all(
            url.startswith((address.split("?")[0], "data:", "blob:")) for url in reader.requests
        )
        assert not reader.errors
    assert files(folder.path / "results") == stored


def test_add_and_remove_places_and_move_keys(folder, browser):
    folder.write("config.yaml", "scenario: {slot_s: 4}")
    with serving() as (_, address):
        reader = Reader(browser, address)
        first = reader.rate()
        reader.page.get_by_label("Trusted users").check()
        reader.wait_for("rate", "No result")
        assert "warden" in reader.text("details")
        assert reader.page.get_by_role("button", name="Download").is_disabled()

        for label in ("+ warden", "+ end point", "+ end point", "+ user"):
            with reader.changing_the_plan():
                reader.press(label)
        assert reader.column("places", "label")[-2:] == ["Start", "End"]
        with reader.changing_the_plan():
            reader.click("map", 0, 120)
            reader.press("Remove")
        for key, steps in [("epsilon", 1), ("rho_db", -1), ("period_s", 1)]:
            with reader.changing_the_plan():
                reader.slide(key, steps)
        point = solved_by_its_command(reader.download())
        assert point.user_name.values.tolist() == ["U1", "U3", "U4", "U5"]
        assert point.warden_name.values.tolist() == ["W1"]
        assert (point.start_position != point.end_position).any()
        assert (point.epsilon, point.rho_db, point.period_s) == (0.04, -61, 260)
        assert reader.rate() == pytest.approx(point.min_rate.item(), 1e-4)

        with reader.changing_the_plan():
            reader.press("Undo changes")
        assert reader.rate() == first
        assert not reader.errors


def test_the_page_responds_during_a_slow_solve(folder, browser):
    folder.write("config.yaml", "scenario: {slot_s: 4}")
    with serving() as (process, address):
        reader = Reader(browser, address)
        with reader.changing_the_plan(), solver_held(process):
            reader.slide("epsilon", 1)
            reader.page.locator(".busy", has_text="Solving").wait_for()
            reader.press("+ user")
            reader.wait_for_rows("places", 5)  # Only the server can add a marker.
            assert reader.text("busy") == "Solving…"
        reader.press("Tighten bound")
        reader.wait_for("details", "flight bound")
        point = solved_by_its_command(reader.download())
        assert (point.sizes["user"], point.epsilon) == (5, 0.04)
        assert f"exceeds {point.upper_bound.item():#.5g} " in reader.text("details")
