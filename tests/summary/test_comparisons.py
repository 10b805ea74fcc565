"""Gains over a baseline, and targets for the whole flight."""

import numpy as np
import pytest
from scipy import stats
from scipy.io import loadmat

import covertuav
from covertuav.api import solved_point
from covertuav.cli import points as commands
from covertuav.config.numbers import NUMBERS
from covertuav.config.studies import Solvers
from covertuav.schemes.choice import choose_built_in
from tests.figures.test_drawn_values import PICKY

DRAWN = """
scenario: {slot_s: 20, layout: drawn}
schemes: {picky: {function: "picky.py:picky"}}
layouts: {drawn: {random: {users: 3, side_m: 400}}}
studies:
  a: {schemes: [fast, bm, picky], baseline: bm, sweep: {seed: {start: 0, stop: 7}}}
"""
TARGETS = "scenario: {slot_s: 10}\nstudies: {a: {schemes: [bm, fast], %s}}"


@pytest.fixture
def drawn(folder):
    folder.write("picky.py", PICKY)
    folder.run(DRAWN)
    return folder.summary()


def test_the_gains_interval_is_that_of_the_paired_t_test(drawn):
    ours, theirs = (drawn.min_rate.sel(scheme=name) for name in ("fast", "bm"))
    fast = drawn.sel(scheme="fast")
    np.testing.assert_array_equal(fast.gain, ours - theirs)
    interval = stats.ttest_rel(ours, theirs).confidence_interval()
    assert (fast.gain_low, fast.gain_high) == pytest.approx(interval, rel=1e-12)
    assert fast.win_share == (ours > theirs).mean() > 0.5


def test_failed_draws_are_counted_and_neither_they_nor_rounding_win(drawn, folder):
    picky = drawn.sel(scheme="picky")
    assert 0 < picky.gain_failed_share == picky.failed_share < 1
    assert (picky.win_share, picky.gain_mean) == (0, pytest.approx(0, abs=1e-9))
    assert folder.run(DRAWN.replace("baseline: bm", "baseline: picky")) == 0
    assert folder.summary().gain_failed_share.sel(scheme="fast") == picky.failed_share


def test_a_summary_is_exported_for_matlab(drawn, folder):
    commands.export(folder.path / "results/a/summary.nc", folder.path / "summary.mat")
    read = loadmat("summary.mat", squeeze_me=True)
    assert read["dimensions"].tolist() == ["seed", "scheme"]
    np.testing.assert_array_equal(read["gain"], drawn.gain)
    np.testing.assert_array_equal(read["status"], drawn.status)


def test_each_cell_with_a_target_is_what_a_single_solve_gives(folder):
    keys = {"power_control": True, "max_an_power_dbm": 20}
    folder.run(TARGETS % f"scenario: {keys}, cases: [{{flight_epsilon: 0.1}}, {{}}]")
    summary, scenario = folder.summary(), covertuav.make_scenario(slot_s=10, **keys)
    for scheme in "bm", "fast":
        alone = solved_point(scenario, choose_built_in(scheme, Solvers()), "hover", 0.1)
        point = covertuav.load_point(summary, scheme=scheme, flight_epsilon=0.1)
        assert (point.min_rate, point.upper_bound) == (alone.min_rate, alone.upper_bound)
        assert (point.epsilon, point.adjustment) == (alone.epsilon, alone.adjustment)
        assert covertuav.evaluate(point).flight_detection_error >= 0.9
    assert folder.run(TARGETS % f"scenario: {keys}") == 0, "no target, no new key"


def test_chosen_epsilon_is_that_of_the_path_while_the_point_has_the_scenarios(folder):
    folder.run(TARGETS % "scenario: {epsilon: 1}, sweep: {flight_epsilon: [0.1, 1]}")
    chosen = folder.summary().chosen_epsilon.sel(scheme="fast").values
    point = covertuav.load_point(folder.summary(), scheme="fast", flight_epsilon=0.1)
    assert chosen[0] < chosen[1] == point.epsilon == 1
    assert point.adjustment.endswith(f"solved at epsilon = {chosen[0]}")
    path = covertuav.solve(covertuav.make_scenario(slot_s=10, epsilon=chosen[0])).position
    np.testing.assert_array_equal(point.position, path)


def test_a_target_that_no_plan_meets_is_infeasible_with_its_reason(folder):
    folder.run(TARGETS % "sweep: {flight_epsilon: [0.001]}")
    cell = folder.summary().sel(scheme="fast").squeeze()
    assert (cell.status, cell.min_rate) == ("infeasible", 0)
    assert np.isnan(cell.chosen_epsilon)
    assert cell.reason.item().startswith("no plan found: the detection error over the whole flight")
    assert covertuav.evaluate(covertuav.load_point(folder.summary(), scheme="fast")).min_rate == 0


def test_a_scheme_that_raises_in_the_search_has_failed(folder):
    folder.write(
        "low.py", "from parked import *\ndef f(s): return parked(s) if s.epsilon > 0.02 else 1 / 0"
    )
    own = 'schemes: {low: {function: "low.py:f"}}\n'
    folder.run(own + TARGETS.replace("[bm, fast]", "low") % "sweep: {flight_epsilon: [1e-5, 0.1]}")
    assert folder.summary().status.values.ravel().tolist() == ["failed", "ok"]
    assert all("ZeroDivisionError" in reason for reason in folder.summary().reason.values.flat)


def test_figures_know_every_number_of_a_summary(folder):
    sweep = "sweep: {flight_epsilon: 0.9, seed: [0, 1]}"
    folder.run(TARGETS % f"baseline: bm, simulate: {{samples: 100}}, {sweep}")
    summary = folder.summary()
    assert {name for name in summary if summary[name].dtype.kind in "fi"} == set(NUMBERS)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("baseline: psca", "no scheme in this study called 'psca'"),
        ("scenario: {flight_epsilon: 0.1}", "under a study's `sweep` or `cases`"),
        ("sweep: {flight_epsilon: 0}", "above 0 and at most 1"),
        ("bound: flight, sweep: {flight_epsilon: 0.1}", "only for its own point's epsilon"),
    ],
)
def test_what_cannot_be_compared_is_refused(folder, capsys, body, message):
    with pytest.raises(SystemExit):
        folder.plan(TARGETS % body)
    assert message in capsys.readouterr().err
