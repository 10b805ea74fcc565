"""Scenarios in which the power limit, or a lack of slots, leaves little room."""

import csv
import subprocess
import sys

import numpy as np
import pytest

import covertuav
from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import rate_maps
from covertuav.schemes.fast.drafts import draft_of
from covertuav.schemes.fast.orders import OrderSearch
from covertuav.schemes.fast.regions import shorten
from covertuav.schemes.fast.scaling import scaled_problem, scheduled_rates
from covertuav.schemes.fast.starts import dived, sampled
from tests.scenarios import DATA, scenario_of

with (DATA / "tight" / "expected.csv").open() as table:
    EXPECTED = {row["case"]: row for row in csv.DictReader(table)}


def tight_case(name):
    return covertuav.load_scenario(DATA / "tight" / f"{name}.yaml")


def problem_and_tour(scenario):
    peaks = find_peaks(maps := rate_maps(scenario))
    problem = scaled_problem(scenario, maps, peaks)
    return problem, OrderSearch(problem, peaks.position / scenario.altitude_m).of_peaks


@pytest.mark.parametrize("case", EXPECTED)
def test_reference_cases_near_the_power_limit(case):
    rate = covertuav.solve(tight_case(case)).min_rate
    assert rate >= 0.99 * float(EXPECTED[case]["fast"])
    assert rate <= 1.01 * float(EXPECTED[case]["best_known"]), "raise the reference rates"


def test_a_tour_through_the_regions_is_shorter_than_the_peaks_and_serves_everyone():
    problem, tour = problem_and_tour(tight_case("tight13"))
    order = np.random.default_rng(0).permutation(len(tour.user))
    user, place = tour.user[order], tour.position[order] @ [1, 1j]
    length = shorten(problem, (0.98, np.inf), user, place)
    peaks = tour.position @ [1, 1j]
    assert abs(place - np.roll(place, 1)).sum() <= length < abs(peaks - np.roll(peaks, 1)).sum()
    assert sorted(user) == list(range(13))
    assert scheduled_rates(problem, place[:, None].view(float), user).all()


def test_a_sampled_draft_keeps_to_the_speed_limit():
    problem, tour = problem_and_tour(tight_case("tight13"))
    path, _ = sampled(problem, draft_of(problem, tour))
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() <= 1.001 * problem.step
    assert path[0] == pytest.approx(path[-1])


def test_a_dive_ends_at_whole_lengths_that_fill_the_period():
    problem, tour = problem_and_tour(tight_case("tight8"))
    draft = draft_of(problem, tour)
    whole = dived(problem, draft, 0.0)
    assert whole.mesh.length == pytest.approx(whole.mesh.length.round(), abs=0.02)
    assert whole.mesh.length.sum() == pytest.approx(draft.mesh.length.sum())
    assert whole.rate > 0.98 * draft.rate


@pytest.mark.parametrize("slots", [4, 5, 6, 7])
def test_barely_more_slots_than_users(slots):
    scenario = scenario_of(period_s=30 * slots, slot_s=30, max_an_power_dbm=23)
    assert covertuav.solve(scenario).status == "ok"


def test_no_mission_or_hard_case_is_left_a_kernel_to_compile():
    script = """
import sys
import covertuav
from covertuav.schemes.compiling import compile_all
from tests.scenarios import random_mission

def signatures():
    modules = [module for name, module in sys.modules.items() if name.startswith("covertuav")]
    values = [value for module in modules for value in vars(module).values()]
    kernels = [value for value in values if hasattr(value, "py_func")]
    return {(kernel.__name__, signature) for kernel in kernels for signature in kernel.signatures}

compile_all()
before = signatures()
for seed in range(16):
    covertuav.solve(random_mission(seed, most_slots=30), bound="flight")
covertuav.solve(covertuav.load_scenario("tests/data/tight/tight9.yaml"), effort=2)
assert before and signatures() == before, signatures() - before
"""
    subprocess.run([sys.executable, "-c", script], cwd=DATA.parents[1], check=True)


def test_a_site_far_too_wide_to_tour_is_served_from_where_the_rates_are_sharp():
    """Two users who must whisper, and others whom the UAV can hear from far away."""
    users = np.array(
        [[0, 0], [-18, 22], [-2700, -4850], [-2550, -4970], [-21700, 9600], [800, 2100]]
    )
    scenario = scenario_of(users, power_control=True, period_s=2000, slot_s=10)
    # Out to the second pair and back, with the time that is left shared between the two pairs.
    away = np.interp(np.arange(200), [0, 6, 99.5, 105.5, 199], [0, 0, 1, 1, 0])
    shuttle = covertuav.plan_for_path(scenario, away[:, None] * users[2])
    assert (
        covertuav.solve(scenario).min_rate >= covertuav.evaluate(shuttle, scenario).min_rate > 1e-3
    )
