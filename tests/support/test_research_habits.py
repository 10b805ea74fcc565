"""The habits of ordinary research code, as a scheme in a sweep, in `solve`, and as a metric."""

import json
import os
import py_compile
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import covertuav
from covertuav.support import user_code
from tests.projects import COVERTUAV, run

#: Each function ends in `answer`, which gives its number as a metric or as a place to hover.
ANSWER = """
import os, sys
import numpy as np
import covertuav

def answer(given, number):
    if not isinstance(given, covertuav.Scenario):
        return number
    return covertuav.plan_for_path(given, np.tile([number, 0], (given.n_slots, 1)))

def double(x):
    return 2 * x
"""
POOL = """
import multiprocessing
def f(given):
    with multiprocessing.get_context(%r).Pool(1) as pool:
        return answer(given, pool.apply_async(double, [21]).get(timeout=100))
"""
PLAIN = "def f(given): return answer(given, 42)"
RELATIVE = "from .shapes import X\ndef f(given): return answer(given, X)"
HELPER = "import utils\ndef f(given): return answer(given, utils.X)"
NUMBA = """
import numba
@numba.njit(cache=True)
def pick(n):
    return np.full(3, 2.0 * n).mean()
def f(given): return answer(given, pick(21))
"""
#: Has the interface of torch's generator, which is seeded at random until told otherwise.
TORCH = """
import random
class Generator: ...
_generator = random.Random()
manual_seed, rand = _generator.seed, _generator.random
"""


class Habit(NamedTuple):
    """A function whose number is 42 if it runs as under plain Python."""

    file: str
    source: str
    other_files: tuple[tuple[str, str], ...] = ()
    options: str = "{}"


def package(name):
    return (f"{name}/__init__.py", ""), (f"{name}/shapes.py", "X = 42")


HABITS = {
    "real name": Habit(
        "a/mine.py", "def f(given): return answer(given, 42 * (__name__ == 'mine'))"
    ),
    "relative import": Habit("planner/main.py", RELATIVE, package("planner")),
    "package that imports the file": Habit(
        "planner/planner.py",
        "import planner\ndef f(given): return answer(given, 42 * (planner.f is f))",
        (("planner/__init__.py", "from .planner import f"),),
    ),
    "package with a taken name": Habit("code/main.py", RELATIVE, package("code")),
    "helper beside a package's file": Habit(
        "planner/main.py", HELPER, (*package("planner"), ("planner/utils.py", "X = 42"))
    ),
    "helper beside the configuration": Habit("a/mine.py", HELPER, (("utils.py", "X = 42"),)),
    "nearest helper": Habit("a/mine.py", HELPER, (("utils.py", "X = 1"), ("a/utils.py", "X = 42"))),
    "no module's name": Habit("2-opt v1.2.py", POOL % "fork"),
    "an installed module's name": Habit(
        "statistics.py",
        "import statistics\ndef f(given): return answer(given, statistics.mean([42]))",
    ),
    "pickle": Habit(
        "mine.py",
        "import pickle\nclass Net: x = 42\n"
        "def f(given): return answer(given, pickle.loads(b'cmine\\nNet\\n)R.').x)",
    ),
    "Numba's cache": Habit("jit.py", NUMBA),
    "default pool": Habit("mine.py", POOL % None),
    "pool that spawns": Habit("planner/main.py", POOL % "spawn", package("planner")),
    "pool that spawns under a taken name": Habit("queue.py", POOL % "spawn"),
    "start method": Habit(
        "mine.py",
        "import multiprocessing as mp\nmp.set_start_method('spawn')\n"
        "def f(given): return answer(given, 42 * (mp.get_start_method() == 'spawn'))",
    ),
    "joblib": Habit(
        "mine.py",
        "from joblib import Parallel, delayed\n"
        "def f(given): return answer(given, *Parallel(n_jobs=2)([delayed(double)(21)]))",
    ),
    "changed folder in a call": Habit(
        "mine.py",
        "def f(given):\n x = np.loadtxt('x.txt')\n os.chdir('/')\n return answer(given, x)",
        (("x.txt", "42"),),
    ),
    "changed folder at the top": Habit(
        "a/mine.py",
        "os.chdir(os.path.dirname(__file__))\n"
        "def f(given): return answer(given, np.loadtxt('x.txt'))",
        (("a/x.txt", "42"),),
    ),
    "changed option": Habit(
        "mine.py",
        "def f(given, net):\n    net['hidden'].append(2)\n"
        "    return answer(given, sum(net['hidden']))",
        options="{net: {hidden: [20, 20]}}",
    ),
    "strict NumPy": Habit(
        "mine.py",
        "import warnings\nnp.seterr(over='raise')\nwarnings.simplefilter('error', UserWarning)\n"
        "def f(given):\n    x = 42 * (np.geterr()['over'] == 'raise')\n"
        "    np.seterr(over='ignore')\n    return answer(given, x)",
    ),
    "rng": Habit(
        "mine.py",
        "def f(given, rng): return answer(given, 42 * (type(rng) is np.random.Generator))",
    ),
    "rng as an option": Habit(
        "mine.py", "def f(given, rng): return answer(given, rng)", options="{rng: 42}"
    ),
    "rng as a range": Habit("mine.py", "def f(given, rng=42.0): return answer(given, rng)"),
}
every_habit = pytest.mark.parametrize("habit", HABITS.values(), ids=HABITS)
TWO_POINTS = "studies: {a: {schemes: %s, sweep: {epsilon: [0.03, 0.1]}}}\n"


def write(habit, section):
    """Write a habit's files, and return the configuration that lists it as `mine`."""
    for name, text in (habit.file, ANSWER + habit.source), *habit.other_files:
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    entry = f"function: {json.dumps(habit.file + ':f')}, options: {habit.options}"
    return f"scenario: {{slot_s: 20}}\n{section}: {{mine: {{{entry}}}}}\n"


def hover_places(folder, **cell):
    summary = folder.summary()
    assert (summary.status == "ok").all(), summary.reason.values
    points = (covertuav.load_point(summary, epsilon=one, **cell) for one in summary.epsilon.values)
    return [point.position.values[0, 0] for point in points]


@pytest.mark.slow
@every_habit
def test_a_scheme_in_a_sweep(folder, habit):
    folder.run(write(habit, "schemes") + TWO_POINTS % "mine")
    assert hover_places(folder) == [42, 42]


@pytest.mark.slow
@every_habit
def test_a_metric(folder, habit):
    folder.run(write(habit, "metrics") + TWO_POINTS % "bm")
    assert folder.summary().mine.values.ravel().tolist() == [42, 42]


def solve(config="config.yaml"):
    arguments = "--scheme=mine", "--bound=hover", "-o", "point.nc"
    run(Path.cwd(), COVERTUAV, "solve", config, *arguments, timeout=200)
    return covertuav.load("point.nc").position.values[0, 0]


@pytest.mark.slow
@every_habit
def test_a_scheme_in_solve(folder, habit):
    folder.write("config.yaml", write(habit, "schemes"))
    assert solve() == 42


@pytest.mark.slow
def test_numbas_cache_serves_every_spelling_of_the_path_and_plain_python(folder):
    folder.write("config.yaml", write(HABITS["Numba's cache"], "schemes"))
    assert solve() == solve(folder.path / "config.yaml") == 42
    assert run(folder.path, sys.executable, "-c", "import jit; print(jit.pick(1))") == "2.0\n"


def test_bytecode_from_before_an_edit_is_not_run(folder):
    config = write(Habit("mine.py", PLAIN.replace("42", "17")), "schemes")
    py_compile.compile("mine.py")
    stamp = Path("mine.py").stat()
    write(Habit("mine.py", PLAIN), "schemes")
    os.utime("mine.py", ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    folder.run(config + TWO_POINTS % "mine")
    assert hover_places(folder) == [42, 42]


def test_two_metrics_each_get_their_own_helper(folder):
    for name, x in ("a", 1), ("b", 2):
        write(Habit(f"{name}/m.py", HELPER, ((f"{name}/utils.py", f"X = {x}"),)), "metrics")
    folder.run("metrics: {a: {function: a/m.py:f}, b: {function: b/m.py:f}}\n" + TWO_POINTS % "bm")
    assert (set(folder.summary().a.values.flat), set(folder.summary().b.values.flat)) == ({1}, {2})


RANDOM = f"""{ANSWER}
import random
{{top}}
def f(given, sizes, rng):
    import torch
    sizes.append(1)
    draws = random.random(), np.random.rand(), rng.random(), torch.rand(), {{weight}}
    return answer(given, len(sizes) + sum(draws))
"""
DRAWN = """
scenario: {slot_s: 20, layout: drawn, power_control: true}
layouts: {drawn: {random: {users: 3, side_m: 500}}}
schemes: {mine: {function: "mine.py:f", options: {sizes: []}}}
metrics: {drawn: {function: "mine.py:f", options: {sizes: []}}}
studies: {a: {schemes: mine, sweep: {seed: [0, 1, 2], epsilon: [0.03, 0.1]}}}
batching: {max_points: %d}
"""


@pytest.mark.parametrize("top", ["", "import torch\nWEIGHT = torch.rand() + np.random.rand()"])
def test_random_numbers_follow_the_layout_whatever_the_batching(folder, top):
    folder.write("torch.py", TORCH)
    folder.write("mine.py", RANDOM.format(top=top, weight="WEIGHT" if top else 0))
    folder.run(DRAWN % 1)
    one_by_one = folder.numbers()
    Path("results").rename("earlier")
    assert folder.run(DRAWN % 5000) == 6
    assert folder.numbers().equals(one_by_one)

    places = [hover_places(folder, seed=seed) for seed in range(3)]
    metric = one_by_one.drawn.transpose("seed", ...).squeeze().values.tolist()
    assert all(first == second for first, second in places + metric)
    assert len({first for first, _ in places + metric}) == 6


def test_a_function_passed_in_python_gets_the_rng_of_a_sweep_and_keeps_the_callers_state(folder):
    source = "def f(given, rng): return answer(given, rng.random())"
    folder.run(write(Habit("mine.py", source), "schemes") + TWO_POINTS % "mine")
    exec(ANSWER + source, namespace := {})
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    point = covertuav.solve(covertuav.make_scenario(slot_s=20), namespace["f"])
    assert point.position[0, 0] == hover_places(folder)[0]
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


@pytest.mark.parametrize("section", ["schemes", "metrics"])
def test_a_generator_at_the_top_of_a_file_is_named_in_every_run(folder, caplog, section):
    source = f"import utils\nrng = np.random.default_rng(0)\n{PLAIN}"
    helper = ("utils.py", "import random\nshuffler = random.Random(1)")
    config = write(Habit("mine.py", source, (helper,)), section)
    for _ in range(2):
        caplog.clear()
        folder.run(config + TWO_POINTS % ("mine" if section == "schemes" else "bm"))
        assert "generator at the top of a file: rng, shuffler. " in caplog.text
        assert "give the function a parameter `rng`" in caplog.text


READER = """
sys.path.append({outside!r})
import tuning, joblib, numba
@numba.njit(cache=True)
def one(): return 1
remembered = joblib.Memory("memo", verbose=0).cache(double)
def f(given):
    np.savetxt("scratch.txt", [1])
    tables = "scratch.txt", "rates_cache.txt", "../data.txt", os.path.abspath("cache_sizes.txt")
    return answer(given, remembered(one()) + sum(np.loadtxt(name) for name in tables))
"""


@pytest.mark.slow
@pytest.mark.parametrize("section", ["schemes", "metrics"])
def test_modules_and_data_are_named_wherever_they_lie_and_caches_never(
    folder, caplog, monkeypatch, section
):
    (folder.path / "common").mkdir()
    folder.write("common/tuning.py", "")
    folder.write("data.txt", "1")
    source = READER.format(outside=str(folder.path / "common"))
    folder.path /= "paper"
    folder.path.mkdir()
    monkeypatch.chdir(folder.path)
    data = ("rates_cache.txt", "1"), ("cache_sizes.txt", "1")
    config = write(Habit("mine.py", source, data), section) + "batching: {max_points: 1}\n"
    for _ in range(2):  # The second run finds the caches of the first.
        folder.run(config + TWO_POINTS % ("mine" if section == "schemes" else "bm"))
    named = {
        line.split(" reads ")[1].split(". An")[0] for line in caplog.messages if "reads" in line
    }
    assert named == {"../common/tuning.py, ../data.txt, cache_sizes.txt"}


def test_a_package_that_pip_put_on_pythonpath_is_not_the_users_code(tmp_path, monkeypatch):
    (tmp_path / "libraries/torch-2.0.dist-info").mkdir(parents=True)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}/libraries:{tmp_path}/mine")
    monkeypatch.setattr(user_code, "_libraries", user_code._libraries.__wrapped__)
    assert user_code.is_installed(f"{tmp_path}/libraries/torch/random.py")
    assert not user_code.is_installed(f"{tmp_path}/mine/tuning.py")


def test_an_edit_to_the_package_of_a_scheme_solves_it_again(folder):
    config = write(Habit("planner/main.py", PLAIN, package("planner")), "schemes")
    folder.run(config + TWO_POINTS % "mine")
    folder.write("planner/__init__.py", "X = 1")
    assert folder.run() == 2
