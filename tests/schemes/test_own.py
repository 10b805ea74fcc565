"""A user's scheme: its iterates, its time, its errors and the files that it reads."""

import multiprocessing
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import covertuav
from covertuav.config.figures import FigureSection, Style
from covertuav.figures.catalogue import draw_figure
from covertuav.schemes import own
from covertuav.summary.csv_files import tidy
from tests.projects import COVERTUAV, new_project, run, snakemake

SCENARIO = covertuav.make_scenario(slot_s=20)
CONFIG = """
scenario: {slot_s: 20}
schemes: {mine: {function: "mine.py:plan"}}
studies: {a: {schemes: [mine]}}
"""


def parked(x_m):
    return covertuav.plan_for_path(SCENARIO, np.tile([x_m, 0], (12, 1)))


def iterates(_):
    yield parked(60)
    yield covertuav.Plan(parked(0).position, parked(0).scheduled_user, np.zeros(12))
    yield (last := parked(20))
    last.an_power[:] = 0


def test_each_yielded_plan_is_scored_and_the_last_is_the_result():
    point = covertuav.solve(SCENARIO, iterates)
    first, last = (covertuav.evaluate(parked(x_m), SCENARIO).min_rate for x_m in (60, 20))
    np.testing.assert_array_equal(point.history_min_rate, [first, np.nan, last])
    assert point.min_rate == last


@pytest.mark.parametrize(
    ("plans", "reason"), [([], "yielded no plan"), ([parked(0), 3], "yielded int, not")]
)
def test_a_generator_without_a_last_plan_fails(plans, reason):
    assert reason in covertuav.solve(SCENARIO, lambda _: (plan for plan in plans)).reason


def test_scoring_the_iterates_is_not_the_schemes_time(monkeypatch):
    now = [0]
    monkeypatch.setattr(time, "process_time", lambda: now[0])
    monkeypatch.setattr(own, "_rate", lambda *_: now.append(now.pop() + 100) or 1)

    def scheme(_):
        for _ in range(3):
            now[0] += 2
            yield parked(0)

    assert covertuav.solve(SCENARIO, scheme).solve_time == pytest.approx(6, abs=0.5)


def spend(seconds):
    began = time.process_time()
    while time.process_time() - began < seconds:
        pass


@pytest.mark.parametrize("stays_open", [False, True])
def test_the_time_of_a_pool_is_counted(stays_open):
    def scheme(_):
        pool.submit(spend, 0.3).result()
        if not stays_open:
            pool.shutdown()
        return parked(0)

    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert covertuav.solve(SCENARIO, scheme).solve_time >= 0.27


def test_a_pool_is_charged_to_each_call_that_uses_it_and_an_unrelated_process_to_none():
    def scheme(_):
        pool.submit(spend, 0.3).result()
        busy.stdin.write(b"work\n")
        busy.stdout.readline()
        return parked(0)

    work = "import time\nwhile input():\n t = time.process_time() + 1\n"
    work += " while time.process_time() < t: pass\n print(flush=True)"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with (
        subprocess.Popen([sys.executable, "-c", work], **pipes) as busy,
        ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool,
    ):
        charged = [covertuav.solve(SCENARIO, scheme).solve_time.item() for _ in range(2)]
        busy.kill()
    assert all(0.27 <= seconds < 1 for seconds in charged)


def test_convergence_is_unknown_and_a_crash_has_no_time(folder):
    folder.write("trap", "import os; os._exit(3)")
    schemes = "schemes: {mine: {function: 'parked.py:parked'}}\nscenario: {slot_s: 20}\n"
    folder.run(schemes + "studies: {a: {schemes: [mine, bm], sweep: {epsilon: [0.1, 0.2]}}}")
    summary = folder.summary()
    np.testing.assert_array_equal(summary.converged, [[np.nan, 1], [0, 1]])
    listed = tidy(summary).converged.to_csv(header=False).split()
    assert listed == ["0,", "1,1", "2,0", "3,1"]
    assert summary.solve_time.isnull().values.tolist() == [[False, False], [True, False]]
    assert np.isnan(covertuav.load_point(summary, epsilon=0.1, scheme="mine").converged)


@pytest.mark.parametrize("ends", [{}, {"start": [150, 0]}])
def test_a_path_is_mended_if_only_rounding_breaks_it(ends):
    scenario = covertuav.make_scenario(**ends)
    angle = np.linspace(0, 2 * np.pi, scenario.n_slots)
    radius_m = scenario.max_step_m / (2 * np.sin(angle[1] / 2))  # At the speed limit.
    exact = [150 - radius_m, 0] + radius_m * np.column_stack([np.cos(angle), np.sin(angle)])
    rounded = exact.astype(np.float32)
    rounded[-1, 1] += 3e-5

    def point(path):
        return covertuav.evaluate(covertuav.plan_for_path(scenario, path), scenario)

    assert (point(exact).position == exact).all()
    assert point(rounded).min_rate == pytest.approx(point(exact).min_rate.item(), rel=1e-4)
    assert abs(point(rounded).position - exact).max() < 0.01
    assert "speed limit" in point(exact * [1, 1.02]).reason


@pytest.mark.slow
def test_our_start_up_is_not_the_schemes_time(tmp_path):
    """The clock here counts imported modules, so that no real time decides the test."""
    script = """
import sys, time
time.process_time = lambda: len(sys.modules)
import numpy as np, covertuav
from covertuav.schemes.running import WARM_UP, attempt, own_solver
def scheme(scenario):
    covertuav.model.rate_map(scenario, covertuav.solve(scenario, "fast").position.values)
    covertuav.solve(covertuav.make_scenario(slot_s=20, epsilon=1e-9), "bm")
    return covertuav.plan_for_path(scenario, np.zeros((12, 2)))
print(attempt(own_solver(scheme), WARM_UP, None).solve_time)
"""
    assert float(run(tmp_path, sys.executable, "-c", script)) < 20


def test_an_error_gives_the_users_line_and_its_traceback(caplog):
    def scheme(scenario):
        return np.vstack([scenario.users, np.zeros(3)])

    line = scheme.__code__.co_firstlineno + 1
    assert covertuav.solve(SCENARIO, scheme).reason.endswith(f"(test_own.py, line {line})")
    assert "Traceback" in caplog.text
    assert "np.vstack([scenario.users" in caplog.text


@pytest.mark.slow
def test_every_run_names_the_files_that_are_read_and_not_watched(tmp_path):
    mine = """import numpy as np, covertuav, helper
def plan(scenario):
    open("log.txt", "w").close()
    return covertuav.plan_for_path(scenario, np.full((12, 2), np.loadtxt("weights.txt")))
"""
    folder = new_project(tmp_path, CONFIG, {"mine.py": mine, "helper.py": "", "weights.txt": "1"})
    run(folder, sys.executable, "-m", "compileall", "helper.py")
    for _ in range(2):
        assert "the scheme mine reads helper.py, weights.txt. " in snakemake(folder)
    watched = CONFIG.replace('plan"', 'plan", depends_on: [helper.py, weights.txt]')
    (folder / "config.yaml").write_text(watched)
    assert "Warning" not in snakemake(folder)
    assert "Warning" not in run(folder, COVERTUAV, "solve", "config.yaml", "--scheme=mine")


def test_convergence_keeps_every_scheme_and_its_look(folder):
    folder.run("{scenario: {slot_s: 20}, studies: {a: {schemes: [bm, fast]}}}")
    summary = folder.summary()
    made = {
        kind: draw_figure(FigureSection(kind=kind, studies="a"), [summary], Style())
        for kind in ("convergence", "paths")
    }
    colours = [
        [line.get_color() for line in one.figure.legends[0].get_lines()] for one in made.values()
    ]
    assert colours[0] == colours[1]
    flat = made["convergence"].figure.axes[0].lines[0]
    assert flat.get_ydata()[0] == summary.min_rate.sel(scheme="bm")
    assert made["convergence"].save(Path("c"))[2].read_text().count("\nbm,") == 1
