"""At every moment, what the page shows at full strength belongs to the scenario on its map."""

import re
from pathlib import Path

import pytest
import yaml

import covertuav
from covertuav.explore.worker import PATIENCE_S
from tests.explore.driving import Reader, serving, solver_held
from tests.explore.test_request import run_its_command

#: Notes what the page shows after each change that the server sends.
RECORDER = """() => {
    const models = [...Bokeh.documents[0].all_models]
    const of = (name) => models.find((model) => model.css_classes?.includes(name))
    const named = (name) => models.find((model) => model.name == name)
    const download = models.find((model) => model.label == "Download configuration")
    window.seen = []
    const note = () => seen.push({
        epsilon: of("epsilon").format.args.names[of("epsilon").value],
        text: ["rate", "meaning", "details"].map((name) => of(name).text).join(" "),
        is_grey: of("result").styles.opacity < 0.5,
        path_is_grey: (named("path_lines").glyph.line_alpha.value ?? 1) < 0.5,
        file: download.disabled ? null : download.tags[0] ?? "undefined",
    })
    for (const model of [download, ...["rate", "meaning", "details", "busy", "result"].map(of)])
        model.change.connect(note)
}"""
MOVE_AND_DOWNLOAD = """() => {
    [...Bokeh.documents[0].all_models].find((model) => model.css_classes == "epsilon").value += 1
    Bokeh.index.query_one((view) => view.model.label == "Download configuration").click()
}"""
PAIR = "scenario: {layout: pair}\nlayouts: {pair: {users: [[0, 0], [400, 0]]}}"


def can_download(reader):
    return reader.page.get_by_role("button", name="Download configuration").is_enabled()


def right_numbers(epsilon):
    point = covertuav.solve(covertuav.load_scenario("config.yaml", epsilon=epsilon))
    return f"{point.min_rate.item():#.5g}", f"{point.upper_bound.item():#.5g}"


@pytest.mark.parametrize("held_s", [0, PATIENCE_S + 1], ids=["finished", "abandoned"])
def test_a_change_an_undo_and_a_download_during_a_tighten(folder, browser, held_s):
    folder.write("config.yaml", PAIR)
    right = {epsilon: right_numbers(float(epsilon)) for epsilon in ("0.03", "0.04")}
    with serving() as (process, address):
        reader = Reader(browser, address)
        reader.page.evaluate(RECORDER)
        for act, epsilon in (
            (lambda: reader.slide("epsilon", 1), "0.04"),
            (lambda: reader.press("Undo changes"), "0.03"),
        ):
            with solver_held(process):
                reader.press("Tighten bound")
                reader.wait_until("seen.at(-1)?.is_grey && seen.at(-1).file === null")
                act()
                reader.page.wait_for_timeout(1000 * held_s)
            reader.wait_for("details", f"exceeds {right[epsilon][1]} .hover")
        assert yaml.safe_load(Path(reader.download()).read_text())["scenario"]["epsilon"] == 0.03
        seen = reader.page.evaluate("seen")
    assert not reader.errors
    assert sum(not state["is_grey"] for state in seen) >= 2
    for state in seen:
        rate, hover_bound = right[state["epsilon"]]
        if not state["is_grey"]:
            bound = re.search(r"exceeds (\S+)", state["text"])[1]
            assert state["text"].startswith(rate), state
            assert float(rate) <= float(bound) <= float(hover_bound), state
        if state["file"]:
            assert f"epsilon: {state['epsilon']}\n" in state["file"], state
    assert any(state["is_grey"] and state["path_is_grey"] for state in seen)


def test_a_change_an_undo_and_a_download_before_the_first_plan(folder, browser):
    folder.write("config.yaml", PAIR)
    rate, _ = right_numbers(0.03)
    # An empty cache makes the solver compile, which holds back the first plan.
    with serving(NUMBA_CACHE_DIR=str(folder.path / "cache")) as (_, address):
        reader = Reader(browser, address, waits_for="busy")
        reader.page.evaluate(RECORDER)
        assert not can_download(reader)
        reader.slide("epsilon", 1)
        reader.press("Undo changes")
        assert (reader.text("rate"), can_download(reader)) == ("", False)
        reader.page.set_default_timeout(300_000)
        reader.wait_for("rate", rate)
        seen = reader.page.evaluate("seen")
    assert {state["text"].split(" ")[0] for state in seen} <= {"", rate}
    assert all("epsilon: 0.03\n" in state["file"] for state in seen if state["file"])


def test_a_change_that_has_not_reached_the_server_stops_a_download(folder, browser):
    folder.write("config.yaml", PAIR)
    with serving() as (_, address):
        reader = Reader(browser, address)
        saved = []
        reader.page.on("download", saved.append)
        reader.page.evaluate(MOVE_AND_DOWNLOAD)
        reader.page.wait_for_timeout(1000)
        assert not saved
        reader.wait_for("meaning", "% from")
        assert "epsilon: 0.04\n" in Path(reader.download()).read_text()


def test_a_what_if_keeps_the_target_and_compares_fast_with_fast(folder, browser):
    folder.run(
        "studies: {a: {schemes: bm, sweep: {flight_epsilon: 0.1}}}\n"
        "style: {scheme_names: {bm: Tour, fast: Ours}}"
    )
    with serving("results/a/summary.nc") as (_, address):
        reader = Reader(browser, address)
        assert "Stored plan by Tour" in reader.text("details")
        with reader.changing_the_plan():
            reader.slide("rho_db", 1)
        loss, before = re.search(r"−(\S+)% from (0.4\d+), by Ours", reader.text("meaning")).groups()
        assert float(loss) == pytest.approx(100 - 100 * reader.rate() / float(before), abs=0.06)
        with reader.changing_the_plan():
            reader.page.get_by_label("Power control").check()
        assert re.search("at least 0.9 over the whole.*holds only for", reader.text("details"))
        again = run_its_command(Path(reader.download()).read_text())
        assert reader.rate() == pytest.approx(again.min_rate.item(), rel=1e-4)
        assert again.flight_detection_error >= 0.9


def test_a_proved_refusal_offers_no_other_path_and_is_whole(folder, browser):
    site = "{users: [[0, 0], [60, 0], [2000, 0], [2060, 0]]}"
    folder.write("config.yaml", f"scenario: {{layout: s, period_s: 60}}\nlayouts: {{s: {site}}}")
    with serving() as (_, address):
        reader = Reader(browser, address, width=1280)
        assert "Another path" in reader.text("details")
        box, details = (reader.page.locator(name).bounding_box() for name in (".texts", ".details"))
        assert details["y"] + details["height"] <= box["y"] + box["height"]
        with reader.changing_the_plan():
            reader.press("Tighten bound")
        assert reader.text("rate") == "Proved impossible"
        assert "Another path" not in reader.text("details")
        assert reader.column("path", "colour") == ["#8c8c8c"]


def test_a_new_marker_lands_in_view_and_reset_shows_all(folder, browser):
    folder.write("config.yaml", PAIR)
    with serving() as (_, address):
        reader = Reader(browser, address)

        def zoom(by):
            reader.page.mouse.move(*reader.pixel("map", 400, 0))
            for _ in range(2 if by < 0 else 7):
                reader.page.mouse.wheel(0, by)
            reader.page.wait_for_timeout(700)

        def wait_until_in_view(rows):
            reader.wait_until(
                f"[...'xy'].every((a) => [...named('places').data[a]].slice({rows}).every((at) =>"
                " named('map')[a + '_range'].start < at && at < named('map')[a + '_range'].end))"
            )

        for count, by in (3, -400), (4, 900):
            zoom(by)
            reader.press("+ user")
            reader.wait_for_rows("places", count)
            wait_until_in_view(-1)
        assert max(map(abs, reader.column("places", "y"))) > 300
        reader.page.evaluate(
            "[...Bokeh.documents[0].all_models].find(m => m.name == 'map').reset.emit()"
        )
        reader.page.wait_for_timeout(700)
        wait_until_in_view(0)


def test_an_undo_greys_the_numbers_before_it_moves_the_sliders(folder, browser):
    folder.write("config.yaml", PAIR)
    rates = {epsilon: right_numbers(float(epsilon))[0] for epsilon in ("0.03", "0.04")}
    with serving() as (_, address):
        reader = Reader(browser, address)
        reader.slide("epsilon", 1)
        reader.wait_for("rate", rates["0.04"])
        reader.page.evaluate(RECORDER.replace("[download,", '[download, of("epsilon"),'))
        reader.press("Undo changes")
        reader.wait_for("rate", rates["0.03"])
        seen = reader.page.evaluate("seen")
    assert any(state["epsilon"] == "0.03" and state["is_grey"] for state in seen)
    assert all(one["is_grey"] or one["text"].startswith(rates[one["epsilon"]]) for one in seen)
