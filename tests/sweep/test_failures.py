import errno
import os
import resource
import signal
import subprocess
from functools import partial
from pathlib import Path

import pytest
import xarray as xr

from covertuav import InputError
from covertuav.cli import project as commands
from covertuav.cli import steps
from covertuav.schemes import benchmark, running
from covertuav.sweep.solving import MOST_KILLS
from tests.projects import COVERTUAV, run

CONFIG = """
scenario: {slot_s: 20}
schemes:
  mine: {function: "parked.py:parked"}
studies:
  a: {schemes: mine, sweep: {epsilon: [0.1, 0.2, 0.3]}}
"""
SIGNALLING = """
import os, time
import numpy as np
from covertuav import model
from covertuav.problem.plan import Plan

def parked(scenario):
    if scenario.epsilon == 0.2 and not os.path.exists("mended"):
        os.killpg(os.getpgid(os.getppid()), {number})
        time.sleep(60)
    slots = np.arange(scenario.n_slots)
    path, schedule = np.zeros((len(slots), 2)), slots % scenario.n_users
    return Plan(path, schedule, model.least_covert_power(scenario, path)[slots, schedule])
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
    assert folder.calls() == [0.1, 0.2, 0.2, 0.3]
    assert not list(Path("results/store/work").iterdir())


def test_a_point_that_is_killed_every_time_ends_as_failed(folder):
    folder.write("trap", KILL)
    _, (batch,) = folder.start(CONFIG)
    for _ in range(MOST_KILLS - 1):
        with pytest.raises(ChildProcessError):
            folder.work(batch)
    folder.run()
    assert folder.summary().status.values.ravel().tolist() == ["ok", "failed", "ok"]
    assert "lack of memory" in folder.summary().reason[1].item()


def solve_in_a_job(batch, minutes):
    """Solve in a group of processes that the scheme can signal as a scheduler does."""
    steps.shaf(batch.name, Path("starts"))
    command = COVERTUAV, "step", "solve", batch.name, "starts", "attempts", f"--minutes={minutes}"
    # A shell that runs the tests in the background would have the job ignore Ctrl-C.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    job = subprocess.run(command, start_new_session=True, preexec_fn=heed_ctrl_c, timeout=120)
    return job.returncode


@pytest.mark.parametrize(
    ("name", "minutes", "status"),
    [("SIGTERM", 0, "failed"), ("SIGKILL", 9, "failed"), ("SIGTERM", 9, "ok"), ("SIGINT", 0, "ok")],
)
def test_a_point_fails_if_it_runs_out_its_job_and_not_if_cancelled(folder, name, minutes, status):
    folder.write("parked.py", SIGNALLING.format(number=getattr(signal, name).value))
    _, (batch,) = folder.start(CONFIG)
    for _ in range(MOST_KILLS):
        assert solve_in_a_job(batch, minutes) != 0
    Path("mended").touch()
    folder.run()
    assert folder.summary().status.values.ravel().tolist() == ["ok", status, "ok"]
    assert ("killed 3 times" in folder.summary().reason[1].item()) == (status == "failed")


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
    for _ in range(MOST_KILLS + 1):
        with pytest.raises(error):
            folder.run(CONFIG)
    Path("trap").unlink()
    assert folder.run() == 3
    assert (folder.summary().status == "ok").all()
    assert folder.calls().count(0.1) == 1


def test_a_machine_short_of_memory_fails_no_point_and_a_greedy_point_only_itself(folder):
    hungry = "raise MemoryError"
    scheme = Path("parked.py").read_text().replace("scenario.epsilon == 0.2 and ", "")
    folder.write("parked.py", scheme)
    folder.write("trap", hungry)
    for _ in range(MOST_KILLS):
        with pytest.raises(ChildProcessError, match="memory"):
            folder.run(CONFIG)
    folder.write("trap", f"if scenario.epsilon == 0.2: {hungry}")
    with pytest.raises(ChildProcessError):
        folder.run()
    folder.run()
    assert folder.summary().status.values.ravel().tolist() == ["ok", "failed", "ok"]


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
def test_a_damaged_file_is_named_and_its_points_are_redone(folder, capsys, suffix, damage):
    folder.run(CONFIG + "batching: {max_points: 1}")
    before = folder.numbers()
    victim = min(Path("results/store/points").glob(f"*{suffix}"))
    damage(victim)
    assert folder.run() == 1
    assert str(victim) in capsys.readouterr().err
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
