"""What a point's key depends on, and what it does not."""

from pathlib import Path

import numpy as np
import pytest

import covertuav
from covertuav.config.file import load_config
from covertuav.sweep.definition.resolving import resolve_studies
from covertuav.sweep.definition.study import Study

USERS = "users: [[0, 0], [300, 0], [120, 260]]"
WATCHED = f"{USERS}, wardens: [[150, 400]]"
RANDOM = "random: {users: 5, side_m: 600, min_separation_m: 130}"


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Resolve a study of the benchmark on one layout."""
    monkeypatch.chdir(tmp_path)

    def study(layout, scenario="", section="", rest=""):
        Path("c.yaml").write_text(
            f"scenario: {{layout: site, {scenario}}}\nlayouts: {{site: {{{layout}}}}}\n"
            f"studies: {{a: {{schemes: bm, {section}}}}}\n{rest}"
        )
        return resolve_studies(load_config(Path("c.yaml")))["a"]

    return study


@pytest.mark.parametrize(
    ("layout", "key"),
    [
        ("users: [[200, 0], [0, 120], [-200, 0], [0, -120]]", "9d0c238567e1a769c1998d28040f2a82"),
        (USERS, "f411b119beff5567d9bf4f48abe9778c"),
        (
            "users: [[52.52, 13.4], [52.523, 13.404]], coordinates: lat_lon",
            "114e90a6398012cb3cc7968d78ea7c77",
        ),
        (RANDOM, "35d65732506a3663dfeecaab83a718c0"),
    ],
)
def test_keys_are_those_in_stores_of_format_version_1(study, layout, key):
    assert study(layout).point_keys == [key]


@pytest.mark.parametrize(
    ("layout", "scenario"),
    [
        ("", "trusted_users: false, power_control: false, warden_uncertainty_m: 0"),
        ("wardens: []", "warden_uncertainty_m: 25"),
        ("weights: [1, 1.0, 1]", ""),
        ("power_dbm: [30, 30, 30]", ""),
        ("names: [A, B, C]", "seed: 4"),
    ],
)
def test_settings_that_change_nothing_keep_the_key(study, layout, scenario):
    assert study(f"{USERS}, {layout}", scenario).point_keys == study(USERS).point_keys


def test_every_addition_has_a_key_of_its_own(study):
    variants = [
        (USERS, ""),
        (USERS, "power_control: true"),
        (WATCHED, ""),
        (WATCHED, "trusted_users: true"),
        (WATCHED, "power_control: true"),
        (WATCHED, "warden_uncertainty_m: 1"),
        (WATCHED, "warden_uncertainty_m: 2"),
        (f"{USERS}, wardens: [[150, 401]]", ""),
        ("users: [[0, 0], [300, 0], [120, 260], [150, 400]]", ""),
        (f"{USERS}, weights: [30, 27, 30]", ""),
        (f"{USERS}, power_dbm: [30, 27, 30]", ""),
        (f"{USERS}, power_dbm: [27, 27, 27]", ""),
        (f"{USERS}, start: [0, 0]", ""),
        (f"{USERS}, start: [0, 0], end: [9, 0]", ""),
        (f"{USERS}, start: [9, 0], end: [0, 0]", ""),
    ]
    assert len({study(*variant).point_keys[0] for variant in variants}) == len(variants)


def test_an_end_at_the_start_is_no_other_scenario(study):
    there_and_back = study(f"{USERS}, start: [5, 0], end: [5, -0.0]")
    assert there_and_back.point_keys == study(f"{USERS}, start: [5, 0]").point_keys


def test_each_cell_of_a_grid_has_the_key_and_the_scenario_of_a_study_of_its_own(study):
    layout = "random: {users: 3, side_m: 600, wardens: 1}, start: [0, 0]"
    grid = study(
        layout,
        section="cases: [{period_s: 60, epsilon: 0.1}, {slot_s: 2, trusted_users: true}], sweep: "
        "{power_control: [false, true], warden_uncertainty_m: [0, 1], seed: [0, 1], "
        "n_users: [1, 4]}",
    )
    grid = Study.model_validate_json(grid.model_dump_json())  # as a job gets it
    assert len(set(grid.point_keys)) == grid.size == 32
    assert list(grid.coordinates)[:3] == ["case", "n_users", "seed"]
    for cell, (seed, n_users) in enumerate(
        zip(grid.by_scenario("seed"), grid.by_scenario("n_users"), strict=True)
    ):
        scenario = grid.scenario(cell)
        keys = scenario.parameters.model_dump(exclude={"layout"}) | {"seed": seed}
        alone = study(layout.replace("3", str(n_users)), str(keys).strip("{}"))
        assert alone.point_keys == [grid.point_keys[cell]]
        assert np.array_equal(alone.scenario(0).users, scenario.users)
        assert grid.counts(cell) == (n_users, scenario.n_slots, 1)


def test_a_study_and_a_single_solve_get_the_same_mission(study):
    layout = (
        f"{WATCHED}, warden_names: [Eve], weights: [1, 2, 1], power_dbm: [30, 27, 30], "
        "start: [-200, -100], end: [500, -100]"
    )
    cell = study(layout, "warden_uncertainty_m: 15").scenario(0)
    single = covertuav.load_scenario("c.yaml")
    for scenario in cell, single:
        assert scenario.wardens.tolist() == [[150, 400]]
        assert scenario.weights.tolist() == [1, 2, 1]
        assert scenario.power_dbm.tolist() == [30, 27, 30]
        assert [*scenario.start, *scenario.end] == [-200, -100, 500, -100]
        assert scenario.warden_uncertainty_m == 15
    assert (cell.warden_names, single.warden_names) == (("W1",), ("Eve",))
