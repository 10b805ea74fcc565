import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import covertuav
from covertuav import InputError
from covertuav.cli import project as commands
from covertuav.schemes.revisions import REVISIONS, Revision

CONFIG = """
scenario: {slot_s: 20}
layouts:
  north: {file: north.csv}
  south: {file: south.csv}
studies:
  a:
    schemes: [bm, fast]
    sweep: {layout: [north, south], epsilon: [0.1, 0.2], period_s: [120]}
"""
OWN = """
scenario: {slot_s: 20}
schemes:
  mine: {function: "parked.py:parked", options: {x_m: 1}, depends_on: [north.csv]}
studies:
  a: {schemes: [bm, mine], sweep: {epsilon: [0.1, 0.2]}}
"""


@pytest.fixture(autouse=True)
def layouts(folder):
    folder.write("north.csv", "name,x,y\na,0,0\nb,300,0\nc,100,250")
    folder.write("south.csv", "x,y\n0,0\n0,-200")


@pytest.mark.parametrize(
    ("old", "new", "solved"),
    [
        ("", "", 0),
        ("[0.1, 0.2]", "[0.1, 0.2, 0.3]", 4),
        ("[0.1, 0.2]", "[2e-1, 0.1]", 0),
        ("[120]", "[120.0]", 0),
        ("[bm, fast]", "[fast, bm]", 0),
        ("  a:", "  renamed:", 0),
        ("south: {file: south.csv}", "south: {users: [[0, 0], [0, -200]]}", 0),
        ("slot_s: 20", "slot_s: 20, seed: 7, altitude_m: 100", 0),
        ("slot_s: 20", "slot_s: 20, altitude_m: 101", 8),
        ("studies:", "batching: {max_points: 1}\nstudies:", 0),
        ("studies:", "solvers: {psca: {max_iterations: 3}}\nstudies:", 0),
        ("studies:", "solvers: {fast: {effort: 2}}\nstudies:", 4),
        ("    sweep", "    simulate: {samples: 100}\n    sweep", 0),
    ],
)
def test_an_edit_solves_only_the_points_that_it_changes(folder, old, new, solved):
    assert folder.run(CONFIG) == 8
    assert folder.run(CONFIG.replace(old, new), cores=8) == solved


def test_editing_a_layout_file_solves_only_its_points(folder):
    folder.run(CONFIG)
    before = folder.summary().min_rate
    folder.write("south.csv", "x,y\n0,0\n0,-201")
    assert folder.run() == 4
    changed = (folder.summary().min_rate != before).all(["epsilon", "period_s", "scheme"])
    assert changed.values.tolist() == [False, True]


def test_renaming_users_solves_nothing_and_shows(folder):
    folder.run(CONFIG)
    folder.write("north.csv", "name,x,y\npump,0,0\nb,300,0\nc,100,250")
    assert folder.run() == 0
    point = covertuav.load_point("results/a/summary.nc", layout="north", epsilon=0.1, scheme="bm")
    assert point.user_name[0] == "pump"


@pytest.mark.parametrize(("scheme", "solved"), [("fast", 4), ("bm", 8)])
def test_a_new_version_solves_the_points_that_may_rest_on_it(folder, monkeypatch, scheme, solved):
    folder.run(CONFIG)
    revise(monkeypatch, scheme)
    assert folder.run() == solved


def revise(monkeypatch, scheme):
    monkeypatch.setattr(
        "covertuav.sweep.definition.study.REVISIONS", (*REVISIONS, Revision(scheme, 999, ""))
    )


@pytest.mark.parametrize(("scheme", "solved"), [("fast", 0), ("bm", 4)])
def test_an_own_scheme_rests_on_the_version_of_its_helpers(folder, monkeypatch, scheme, solved):
    folder.run(OWN)
    revise(monkeypatch, scheme)
    assert folder.run() == solved


SITES = """
scenario: {slot_s: 20}
schemes: {mine: {function: "parked.py:parked"}}
layouts:
  equal: {users: [[0, 0], [300, 0]], weights: [2, 2]}
  unequal: {users: [[0, 0], [300, 0]], weights: [1, 2]}
  watched: {users: [[0, 0], [300, 0]], wardens: [[0, 200]]}
studies:
  a: {schemes: [bm, mine], sweep: {layout: [paper, equal, unequal, watched], epsilon: [0.1, 1]}}
"""


def test_just_the_points_that_a_repair_affects_are_solved_again_and_the_run_says_why(
    folder, monkeypatch, capsys
):
    monkeypatch.setattr("covertuav.sweep.definition.study.REVISIONS", REVISIONS[:3])
    folder.run(SITES)
    before = folder.summary().key
    assert "solved again" not in capsys.readouterr().err
    for module in "definition.study", "store.superseded":
        monkeypatch.setattr(f"covertuav.sweep.{module}.REVISIONS", REVISIONS[:5])
    assert folder.run() == 6
    changed = (folder.summary().key != before).all("scheme")
    assert changed.values.tolist() == [[0, 0], [0, 0], [1, 1], [0, 1]]
    said = capsys.readouterr().err
    assert "4 stored point(s) of a are solved again, because the max-min schedule ignored" in said
    assert "2 stored point(s) of a are solved again, because SHAF heeded outside wardens" in said


def test_fast_is_solved_again_only_with_power_control(folder, monkeypatch, capsys):
    study = "studies: {a: {schemes: [bm, fast], sweep: {power_control: [false, true]}}}"
    with monkeypatch.context() as earlier:
        earlier.setattr("covertuav.sweep.definition.study.REVISIONS", REVISIONS[:5])
        folder.run(study)
    before = folder.summary().key
    assert folder.run() == 1
    assert (folder.summary().key != before).sel(scheme="fast", power_control=True)
    assert "because `fast` now searches less with power control" in capsys.readouterr().err


def test_own_schemes_of_earlier_releases_are_solved_again(folder, monkeypatch, capsys):
    with monkeypatch.context() as earlier:
        earlier.setattr("covertuav.sweep.definition.study.REVISIONS", REVISIONS[:7])
        folder.run(OWN)
    before = folder.summary().key
    assert folder.run() == 2
    assert (folder.summary().key != before).sel(scheme="mine").all()
    assert "solved again, because each call of an own scheme now gets" in capsys.readouterr().err


def test_a_point_that_two_studies_share_is_solved_once(folder):
    assert folder.run(OWN + "  b: {schemes: mine, sweep: {epsilon: [0.2, 0.3]}}") == 5
    assert sorted(folder.calls()) == [0.1, 0.2, 0.3]


@pytest.mark.parametrize("file", ["parked.py", "north.csv", "config.yaml"])
def test_an_own_scheme_is_solved_again_when_its_files_or_options_change(folder, file):
    folder.run(OWN)
    assert folder.run(OWN.replace("mine", "yours")) == 0
    folder.write(file, Path(file).read_text().replace("x_m: 1", "x_m: 2") + "\n")
    assert folder.run() == 2


def test_an_own_scheme_edited_during_a_run_is_not_stored_under_its_old_identity(folder):
    _, batches = folder.start(OWN)
    folder.write("parked.py", Path("parked.py").read_text() + "\n")
    with pytest.raises(InputError, match="changed during the run"):
        folder.work(batches[-1])


def test_batching_and_order_change_no_number(folder):
    folder.run(CONFIG)
    together = folder.numbers()
    commands.forget(everything=True)
    backwards = CONFIG.replace("[0.1, 0.2]", "[0.2, 0.1]") + "batching: {max_points: 1}"
    assert folder.run(backwards, cores=8) == 8
    xr.testing.assert_equal(folder.numbers().sortby("epsilon"), together)


def test_a_sweep_gives_the_numbers_of_a_single_solve(folder):
    folder.run(CONFIG)
    cell = {"layout": "north", "epsilon": 0.2, "period_s": 120}
    alone = covertuav.solve(covertuav.load_scenario("config.yaml", **cell))
    swept = covertuav.load_point("results/a/summary.nc", scheme="fast", **cell)
    xr.testing.assert_identical(swept.drop_vars("solve_time"), alone.drop_vars("solve_time"))


def test_forgetting_forces_those_points_alone(folder):
    folder.run(CONFIG)
    commands.forget(schemes=["fast"])
    assert folder.run() == 4
    with pytest.raises(InputError, match="Did you mean 'fast'"):
        commands.forget(schemes=["fats"])


def test_pruning_keeps_what_is_used_and_removes_the_rest_only_when_told(folder, capsys):
    folder.run(CONFIG)
    folder.write("config.yaml", fewer := CONFIG.replace("[0.1, 0.2]", "[0.1]"))
    commands.prune()
    assert "uses: 0 point(s)." in capsys.readouterr().out, "the summary still has them"
    folder.run()
    commands.prune()
    assert "uses: 4 point(s), 1 log(s)." in capsys.readouterr().out
    assert folder.run(CONFIG) == 0
    folder.run(fewer)
    commands.prune(yes=True)
    assert folder.run() == 0
    assert folder.run(CONFIG) == 4


def test_nothing_is_removed_after_a_killed_workflow_whose_jobs_may_still_be_queued(folder):
    folder.run(CONFIG)
    Path(".snakemake/locks").mkdir(parents=True)
    Path(".snakemake/locks/0.output.lock").touch()
    with pytest.raises(InputError, match="is running"):
        commands.forget(everything=True)


def test_nothing_is_removed_while_a_workflow_without_lock_files_runs(folder):
    folder.run(CONFIG)
    folder.start()  # As under `--persistence-backend db` or `--nolock`.
    prune = [sys.executable, "-m", "covertuav", "prune", "--yes"]
    assert "is running" in subprocess.run(prune, capture_output=True, text=True).stderr
    folder.end()
    assert subprocess.run(prune).returncode == 0


def test_pruning_counts_all_that_it_removes(folder, capsys):
    folder.run(OWN.replace("sweep", "simulate: {samples: 100}, sweep"))
    folder.write("results/store/points/old.nc.damaged", "")
    folder.write("results/store/work/kernels-0.compiled", "")
    folder.run(OWN)
    commands.prune()
    commands.prune(yes=True)
    counts = "0 point(s), 4 simulation(s), 2 log(s), 1 damaged file(s)."
    assert capsys.readouterr().out.count(counts) == 2
    commands.prune()
    assert "uses: 0 point(s)." in capsys.readouterr().out


def test_a_summary_waits_for_no_receipt_that_the_run_sets_aside(folder):
    simulated = OWN.replace("sweep", "simulate: {samples: 100}, sweep")
    folder.run(simulated.replace("[0.1, 0.2]", "[0.1]"))
    folder.run(simulated.replace("simulate: {samples: 100}, ", ""))
    folder.run(simulated.replace("100", "200"))
    min(Path("results/store/points").glob("*.nc")).write_text("damaged")
    pipeline, batches = folder.start()
    for batch in batches:
        folder.work(batch)
    assert all(Path(each).exists() for each in pipeline.receipts("a"))
    assert folder.start()[1] == []


def test_a_new_hover_bound_is_part_of_every_key(folder, monkeypatch):
    folder.run(CONFIG)
    monkeypatch.setattr("covertuav.sweep.definition.study.HOVER_BOUND_VERSION", 999)
    assert folder.run() == 8


def test_each_journal_goes_as_soon_as_its_batch_is_stored(folder):
    _, (first, *_) = folder.start(CONFIG + "batching: {max_points: 2}")
    folder.work(first)
    assert not list(Path("results/store/work").iterdir())
