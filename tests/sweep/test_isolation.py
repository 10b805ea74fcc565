import os
import signal
import subprocess
import sys

import pytest

from covertuav.sweep.running.isolation import Death, Isolated

#: Seconds after which a job is taken to hang.
PATIENCE = 60

JOB = """
import ctypes, multiprocessing, os, signal, subprocess, sys
from concurrent.futures import ProcessPoolExecutor
from covertuav.sweep.running.isolation import Isolated

def task(action):
    pool, executor = multiprocessing.Pool(1), ProcessPoolExecutor(1)
    executor.submit(int).result()
    subprocess.Popen(["sleep", "100"])
    if action == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    print("started", flush=True)
    ctypes.PyDLL(None).sleep(100)  # Holds the interpreter, as a kernel does.

signal.signal(signal.SIGINT, signal.default_int_handler)
multiprocessing.set_start_method("forkserver")  # The default from Python 3.14 on.
with Isolated(task) as isolated:
    print(*(death.cause.split()[5].strip(",") for death in map(isolated, sys.argv[1:])))
"""


def end_by(number):
    if number:
        os.kill(os.getpid(), number)
    return "done"


def test_a_death_costs_one_task_and_says_whether_it_came_from_outside(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # For the core file, if the machine writes one.
    with Isolated(end_by) as isolated:
        results = list(map(isolated, [0, signal.SIGUSR1, 0, signal.SIGTRAP, 0]))
    assert results[::2] == ["done"] * 3
    assert results[1::2] == [
        Death("the process was ended by SIGUSR1", from_outside=True),
        Death("the process was ended by SIGTRAP", from_outside=False),
    ]


def test_an_exception_reaches_the_caller():
    with pytest.raises(ValueError, match="invalid literal"), Isolated(int) as isolated:
        list(map(isolated, ["1", "x"]))


def test_a_file_left_open_is_flushed_once(tmp_path):
    def write(text):
        left_open.append(file := (tmp_path / "log").open("a"))
        file.write(text)

    left_open = []
    write("parent ")
    with Isolated(write) as isolated:
        isolated("child ")
    left_open[0].close()
    assert (tmp_path / "log").read_text() == "child parent "


def start_job(*actions):
    """Start a job whose output ends only when every process that it started has ended."""
    command = sys.executable, "-c", JOB, *actions
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True)


def test_a_death_is_noticed_although_the_task_has_workers_and_they_end_too():
    assert start_job("die", "die").communicate(timeout=PATIENCE)[0] == "SIGKILL SIGKILL\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("send", [os.killpg, os.kill])
def test_a_signal_to_the_job_ends_everything(send, number):
    job = start_job("wait")
    assert job.stdout.readline() == "started\n"
    send(job.pid, number)
    job.communicate(timeout=PATIENCE)
    assert job.returncode == -number
