import errno
import os
import resource
from pathlib import Path

import pytest
import xarray as xr

from covertuav import InputError
from covertuav.cli import project as commands
from covertuav.cli import steps
from covertuav.schemes import benchmark, running
from covertuav.sweep.definition.batches import MOST_TRIES
from tests.projects import COVERTUAV, run

CONFIG = """
scenario: {slot_s: 20}
schemes:
  mine: {function: "parked.py:parked"}
studies:
  a: {schemes: mine, sweep: {epsilon: [0.1, 0.2, 0.3]}}
"""
KILL = "import os; os.kill(os.getpid(), 9)"


@pytest.mark.parametrize(
    ("trap", "reason"),
    [
        ("raise ValueError('no luck')", "ValueError: no luck"),
        ("raise SystemExit(3)", "SystemExit"),
        ("import os; os._exit(7)", "exited with status 7"),
        ("plan.an_power[:] /= 2", "the plan breaks covertness"),
        ("plan.position[1] += 999", "the plan breaks speed limit"),
        ("plan.position[1] = np.nan", "position is"),
    ],
)
def test_a_failed_point_is_recorded_counted_and_can_be_retried(folder, capsys, trap, reason):
    folder.write("trap", trap)
    folder.run(CONFIG)
    summary = folder.summary().squeeze()
    assert summary.status.values.tolist() == ["ok", "failed", "ok"]
    assert summary.min_rate.isnull().values.tolist() == [False, True, False]
    assert reason in summary.reason[1].item()
    assert "1 point(s) FAILED" in capsys.readouterr().err

    Path("trap").unlink()
    assert folder.run() == 0
    commands.forget(failed=True)
    assert folder.run() == 1
    assert (folder.summary().status == "ok").all()


def test_a_killed_job_keeps_its_finished_points_whatever_the_next_batching(folder):
    folder.write("trap", KILL)
    with pytest.raises(ChildProcessError, match="SIGKILL"):
        folder.run(CONFIG)
    Path("trap").unlink()
    folder.run(CONFIG + "batching: {max_points: 1}")
    assert folder.calls() == [0.1, 0.2, 0.3, 0.2]
    assert not list(Path("results/store/work").iterdir())


@pytest.mark.parametrize("trap", [KILL, "raise MemoryError"])
def test_a_point_that_is_too_large_is_set_aside_for_this_run_alone(folder, capsys, trap):
    folder.write("trap", trap)
    _, (batch, simulations) = folder.start(
        CONFIG.replace("sweep", "simulate: {samples: 500}, sweep")
    )
    for _ in range(MOST_TRIES):
        with pytest.raises(ChildProcessError, match="memory"):
            folder.work(batch)
    for last in batch, simulations:
        folder.work(last)
    folder.aggregate("a")
    folder.end()
    assert folder.summary().status.values.ravel().tolist() == ["ok", "failed", "ok"]
    assert "lack of time or memory" in folder.summary().reason[1].item()
    assert "The next run tries them again" in capsys.readouterr().err
    assert folder.calls() == [0.1, 0.2, 0.3, 0.2, 0.2, 0.2]

    Path("trap").unlink()
    assert folder.run() == 1
    assert (folder.summary().status == "ok").all()
    assert (folder.summary().simulated_detection_error > 0.6).all()
    assert folder.start()[1] == []


@pytest.mark.parametrize(
    ("trap", "error"),
    [
        (f"raise OSError({errno.ENOSPC}, 'No space left')", OSError),
        (f"raise RuntimeError('no log') from OSError({errno.EFBIG}, 'Too large')", OSError),
        ("import a_package_that_is_not_installed", InputError),
    ],
)
def test_a_fault_of_the_machine_fails_the_job_however_often(folder, trap, error):
    folder.write("trap", trap)
    _, (batch,) = folder.start(CONFIG)
    for _ in range(MOST_TRIES + 1):
        with pytest.raises(error):
            folder.work(batch)
    Path("trap").unlink()
    assert folder.run() == 3
    assert (folder.summary().status == "ok").all()
    assert folder.calls().count(0.1) == 1


@pytest.mark.parametrize("error", [OSError(errno.EFBIG, "File too large"), RuntimeError("LLVM")])
def test_a_built_in_scheme_that_cannot_load_fails_the_job(folder, monkeypatch, error):
    def broken(*_):
        raise error

    running.load_built_in.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(benchmark, "solve_benchmark", broken)
        with pytest.raises(type(error)):
            folder.run(CONFIG.replace("schemes: mine", "schemes: bm"))
    assert folder.run() == 3
    assert (folder.summary().status == "ok").all()


@pytest.mark.parametrize("edits", [["2"], ["2", "1"]])
def test_no_plan_is_kept_that_an_edited_dependency_may_have_reached(folder, edits):
    folder.write("x_m", "1")
    folder.write("trap", "\n".join(f"Path('x_m').write_text('{text}')" for text in edits))
    with pytest.raises(InputError, match="x_m changed during the run"):
        folder.run(CONFIG.replace('parked"', 'parked", depends_on: x_m'))
    Path("trap").unlink()
    Path("calls").unlink()
    folder.write("x_m", "1")
    folder.run()
    assert folder.calls()[-2:] == [0.2, 0.3]


def test_a_journal_cut_in_the_middle_of_a_record_loses_only_that_record(folder):
    _, (batch,) = folder.start(CONFIG)
    steps.shaf(batch.name, Path("starts"))
    steps.solve(batch.name, Path("starts"), Path("attempts"))
    (journal,) = Path("results/store/work").glob("*.journal")
    os.truncate(journal, journal.stat().st_size - 50)
    folder.run()
    assert folder.calls() == [0.1, 0.2, 0.3, 0.3]


def test_a_full_disk_is_reported_and_costs_no_solve(folder):
    _, (batch,) = folder.start(CONFIG)
    steps.shaf(batch.name, Path("starts"))
    steps.solve(batch.name, Path("starts"), Path("attempts"))

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    command = COVERTUAV, "step", "evaluate", batch.name, "attempts"
    assert "is the disk full?" in run(folder.path, *command, status=1, preexec_fn=no_room)
    assert not list(Path("results/store/points").iterdir())
    folder.run()
    assert folder.calls() == [0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        (".nc", lambda path: os.truncate(path, 1000)),
        (".nc", Path.unlink),
        (".json", lambda path: path.write_text("{")),
        (".json", lambda path: path.write_text(path.read_text().replace('"ok"', '"failed"'))),
    ],
)
def test_a_damaged_file_is_named_and_its_points_are_redone(folder, caplog, suffix, damage):
    folder.run(CONFIG + "batching: {max_points: 1}")
    before = folder.numbers()
    victim = min(Path("results/store/points").glob(f"*{suffix}"))
    damage(victim)
    assert folder.run() == 1
    assert str(victim) in caplog.text
    xr.testing.assert_equal(folder.numbers(), before)


def test_a_flipped_bit_that_leaves_size_and_date_alone_is_never_served(folder):
    folder.run(CONFIG)
    (victim,) = Path("results/store/points").glob("*.nc")
    stamp, content = victim.stat(), bytearray(victim.read_bytes())
    content[-20] ^= 1
    victim.write_bytes(content)
    os.utime(victim, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    with pytest.raises(InputError, match=f"{victim} is damaged"):
        folder.run()
    assert folder.run() == 3


def test_a_summary_left_open_blocks_no_rerun_and_stays_readable(folder):
    folder.run(CONFIG)
    with xr.open_dataset("results/a/summary.nc") as in_notebook:
        folder.run(CONFIG.replace("0.3]", "0.3, 0.4]"))
        assert in_notebook.min_rate.load().size == 3
    assert folder.summary().min_rate.size == 4


def test_status_counts_each_kind_of_point_and_estimates_the_rest(folder, capsys):
    folder.write("trap", "1 / 0")
    folder.run(CONFIG.replace("[0.1,", "[1e-9, 0.1,"))
    folder.write("config.yaml", CONFIG.replace("[0.1,", "[1e-9, 0.4, 0.5, 0.6, 0.1,"))
    commands.status()
    heading, row = capsys.readouterr().out.splitlines()[:2]
    assert heading.split()[:6] == ["study", "points", "done", "infeasible", "failed", "left"]
    assert row.split()[:6] == ["a", "7", "2", "1", "1", "3"]
    assert "~" in row
