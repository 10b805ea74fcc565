"""Figures of outside wardens, power control, end points, weights and cases."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Annotation

import covertuav
from covertuav.config.figure_kinds import FIGURE_KINDS
from covertuav.config.figures import FigureSection, Style
from covertuav.figures.catalogue import draw_figure, draw_overview, draw_study
from covertuav.figures.parts.path_marks import arrowheads, links
from tests.figures.test_catalogue import texts

pytestmark = pytest.mark.filterwarnings("error")

SITES = """
scenario: {slot_s: 20, layout: site, warden_uncertainty_m: 30}
layouts:
  site:
    users: [[0, 0], [300, 0], [120, 260]]
    wardens: [[150, 450]]
    warden_names: [$gate$]
    weights: [1, 2, 1]
    start: [-100, -50]
    end: [400, -50]
  lone: {users: [[0, 0]], wardens: [[200, 0]], start: [-90, 0]}
  drawn: {random: {users: 3, side_m: 500, min_separation_m: 100}}
"""


def study(folder, body):
    folder.run(f"{SITES}studies: {{a: {{{body}}}}}")
    return folder.summary()


def figure(summary, kind, **where):
    return draw_figure(FigureSection(kind=kind, studies="a", where=where), [summary], Style())


def test_every_kind_draws_missions_with_one_user_or_trusted_users(folder):
    cases = "[{layout: lone}, {trusted_users: true, power_control: true}]"
    summary = study(folder, f"schemes: bm, simulate: {{samples: 100}}, cases: {cases}")
    for kind in FIGURE_KINDS.keys() - {"whole_flight", "heatmap", "table"}:
        drawing = figure(summary, kind)
        assert any("trusted users" in text for text in texts(drawing)) or kind in (
            "convergence",  # The benchmark has no iterations.
            "rate",
            "curves",
        )


def test_a_map_shows_and_explains_the_whole_mission(folder):
    drawing = figure(study(folder, "schemes: bm"), "paths")
    explained = {"Warden", "Warden's disc", "Start", "End", "Direction", "User (× weight)"}
    assert explained | {"$gate$", "U2 ×2"} < texts(drawing)
    (disc,) = drawing.figure.axes[0].patches
    assert (*disc.center, disc.radius) == (150, 450, 30)
    places = drawing.table.set_index("series").loc[["warden", "start", "end"], ["x_m", "y_m"]]
    assert places.values.tolist() == [[150, 450], [-100, -50], [400, -50]]


def test_arrows_point_the_way_flown_and_links_end_where_a_user_is_served_best():
    scenario = covertuav.make_scenario([[0, 40], [400, 40]], start=[500, 0], end=[-100, 0])
    path = np.linspace(scenario.start, scenario.end, scenario.n_slots)
    point = covertuav.evaluate(covertuav.plan_for_path(scenario, path), scenario)
    x_m, y_m, heading = arrowheads(point).T
    np.testing.assert_allclose([y_m, heading], [[0] * 3, [np.pi] * 3], atol=1e-6)
    assert np.diff(np.sort([*x_m, -100, 0, 400, 500])).min() > 80, (
        "clear of each other and of the markers"
    )
    best = covertuav.model.rate_map(scenario, path).argmax(axis=0)
    users, lines = links(point)
    assert users == [0, 1]
    np.testing.assert_array_equal(lines, np.stack([scenario.users, path[best]], axis=1))


def test_fifty_names_cover_neither_each_other_nor_a_user():
    users = np.random.default_rng(0).normal(0, 400, (50, 2))
    drawn = covertuav.plot(covertuav.shaf(covertuav.make_scenario(users, epsilon=1, slot_s=4)))
    drawn.draw_without_rendering()
    boxes = [name.get_window_extent() for name in drawn.findobj(Annotation) if name.get_visible()]
    assert len(boxes) >= 40
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    spots = drawn.axes[0].transData.transform(users)
    assert not any(box.count_contains(spots) for box in boxes)


def test_detection_and_simulation_tabulate_an_outside_warden(folder):
    body = "schemes: bm, simulate: {samples: 100}, sweep: {trusted_users: [false, true]}"
    summary = study(folder, body)
    point = covertuav.load_point(summary, trusted_users=True)
    table = figure(summary, "detection", trusted_users=True).table
    assert set(table.warden) == set(table.strongest_warden) == {"$gate$"}
    np.testing.assert_array_equal(table.detection_error, point.warden_detection_error[:, 0])
    range_m = np.hypot(np.linalg.norm(point.position.values - [150, 450], axis=1), 100)
    np.testing.assert_allclose(table.distance_m, range_m)

    point = covertuav.load_point(summary, trusted_users=False)
    table = figure(summary, "simulation", trusted_users=False).table
    assert set(table.warden) == {"U1", "U2", "U3", "$gate$"}
    simulated = table.simulated_detection_error[table.warden == "$gate$"]
    np.testing.assert_array_equal(simulated, point.simulated_warden_detection_error[:, 0])


def test_a_controlled_power_is_drawn_and_tabulated():
    scenario = covertuav.make_scenario([[0, 0], [30, 0]], slot_s=20, power_control=True)
    drawing = draw_overview(point := covertuav.solve(scenario, "bm"))
    (ax,) = (ax for ax in drawing.figure.axes if ax.get_ylabel() == "Sender (W)")
    assert point.user_power.max() < 1
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), point.user_power)
    np.testing.assert_array_equal(drawing.table.user_power_w.dropna(), point.user_power)


@pytest.mark.parametrize("kind", ["curves", "heatmap"])
def test_proved_impossible_is_told_from_no_plan_found(folder, kind):
    folder.run(
        "scenario: {slot_s: 20}\n"
        "schemes: {far: {function: 'parked.py:parked', options: {x_m: 1e5}}}"
        "\nstudies: {a: {schemes: far, sweep: {epsilon: [1e-9, 0.1], rho_db: [-70, -60]}}}"
    )
    drawing = draw_study(kind, folder.summary(), Style())
    assert {"Proved impossible", "No plan found"} < texts(drawing)
    table = pd.read_csv(drawing.save(Path("figure"))[2])
    assert set(zip(table.epsilon, table.outcome, strict=True)) == {
        (1e-9, "proved impossible"),
        (0.1, "no plan found"),
    }


MANY = ", ".join(f"{{epsilon: {n / 100}, altitude_m: {50 + n * 7 % 31}}}" for n in range(1, 33))


@pytest.mark.parametrize(
    ("body", "kind", "words"),
    [
        ("sweep: {power_control: [false, true]}", "curves", {"fixed power", "power control"}),
        (
            "sweep: {epsilon: [0.1, 0.2], rho_db: [-70, -60], trusted_users: [false, true]}",
            "heatmap",
            {"(a) untrusted users", "(b) trusted users"},
        ),
        (
            "sweep: {layout: drawn, n_users: [2, 3], seed: [0, 1]}",
            "curves",
            {"Number of users K", "Means over 2 random layouts, with 95% intervals."},
        ),
        (
            "sweep: {layout: drawn, n_users: [2, 3], epsilon: [0.1, 0.2]}",
            "heatmap",
            {"Number of users K"},
        ),
        ("cases: [{name: low, altitude_m: 50}, {name: $high$}]", "curves", {"low", "$high$"}),
        ("cases: [{altitude_m: 50}, {altitude_m: 70}]", "curves", {"Altitude H (m)"}),
        (
            "cases: [{altitude_m: 50, epsilon: 0.1}, {altitude_m: 70}]",
            "curves",
            {"ε = 0.1\nH = 50 m"},
        ),
        (
            "cases: [{altitude_m: 50, epsilon: 0.1}, {}], sweep: {rho_db: [-70, -60]}",
            "curves",
            {"ε = 0.1, H = 50 m", "Self-interference ρ (dB)"},
        ),
        (f"cases: [{MANY}]", "curves", {"Altitude H (m)", "Covertness level ε of a slot"}),
    ],
    ids=range(9),
)
def test_switches_counts_and_cases_get_sensible_figures(folder, body, kind, words):
    assert words < texts(draw_study(kind, study(folder, f"schemes: bm, {body}"), Style()))


def test_sites_that_differ_only_in_their_number_of_users_get_a_map_each(folder):
    summary = study(folder, "schemes: bm, sweep: {layout: drawn, n_users: [2, 3]}")
    assert {"(a) K = 2", "(b) K = 3"} < texts(figure(summary, "paths"))
