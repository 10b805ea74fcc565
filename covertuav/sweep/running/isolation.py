"""Running tasks in a child process, so that a crash in one task does not end the others."""

import gc
import io
import multiprocessing
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Generic, Self, TypeVar, cast

Item = TypeVar("Item")
Answer = TypeVar("Answer")

#: A forked child inherits the loaded kernels. Python 3.14 no longer forks by default.
_FORKING = multiprocessing.get_context("fork")
#: The signals of a crash. Any other signal comes from a person, a scheduler or a limit.
_CRASHES = ("SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGABRT", "SIGTRAP", "SIGSYS")


@dataclass(frozen=True)
class Death:
    """A task was ended before it had a result.

    Attributes:
        cause: What happened, in words.
        from_outside: Whether it was killed, and so might succeed with more time or memory.
    """

    cause: str
    from_outside: bool

    @classmethod
    def of(cls, exit_code: int) -> Self:
        """Explain the exit code of a process."""
        if exit_code >= 0:
            return cls(f"the process exited with status {exit_code}", from_outside=False)
        name = {each.value: each.name for each in signal.Signals}.get(-exit_code)
        name = name or f"signal {-exit_code}"
        hint = ", perhaps for lack of memory" if name == "SIGKILL" else ""
        cause = f"the process was ended by {name}{hint}"
        return cls(cause, from_outside=name not in _CRASHES)


class Isolated(Generic[Item, Answer]):
    """A function that runs in a child process, which keeps its state from one task to the next.

    After a `Death`, a new process takes the next task. Processes that a task starts end with the
    child, and the child ends with the `with` block.
    """

    def __init__(self, function: Callable[[Item], Answer]) -> None:
        self._function = function
        self._child: BaseProcess | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self._child and not error:
            self._ask([])  # The child flushes its files, as Python does at its exit.
        self._stop()

    def __call__(self, task: Item) -> Answer | Death:
        """Return the function's result, or raise the exception that it raised."""
        if not self._child:
            self._pipe, theirs = multiprocessing.Pipe()
            child = _FORKING.Process(target=_work, args=(self._function, theirs))
            child.start()
            theirs.close()
            self._child = child
        if not (reply := self._ask([task])):
            self._child.join()
            death = Death.of(self._child.exitcode or 0)
            self._stop()
            return death
        if isinstance(reply[0], Exception):
            raise reply[0]
        return reply[0]

    def _ask(self, tasks: list[Item]) -> list[Any]:
        """Send one task or none, and return the reply. That is empty if the child has ended."""
        try:
            self._pipe.send(tasks)
            return self._pipe.recv()
        except (EOFError, OSError):
            return []

    def _stop(self) -> None:
        if child := self._child:
            child.kill()
            child.join()
            # The group is gone if the child ended before making it, or was killed with it.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(cast(int, child.pid), signal.SIGKILL)
            self._pipe.close()
            self._child = None


def _work(function: Callable[[Item], Answer], parent: Connection) -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # The parent answers Ctrl-C for both.
    # The parent detects the child's end when the pipe closes, so the child's workers must not hold
    # the pipe open.
    os.set_inheritable(parent.fileno(), False)
    os.register_at_fork(after_in_child=parent.close)
    gc.freeze()  # This hides the parent's open files from `_flush_files`.
    _guard = _lead_a_group()  # Kept, or Python warns of an unreferenced process.
    with suppress(EOFError, OSError):  # The parent has gone.
        while tasks := parent.recv():
            parent.send([_answer(function, *tasks)])
        _flush_files()
        parent.send([])


def _answer(function: Callable[[Item], Answer], task: Item) -> Answer | Exception:
    try:
        return function(task)
    except Exception as error:
        return error
    finally:
        with suppress(OSError, ValueError):
            sys.stdout.flush()


def _flush_files() -> None:
    """Write out what the tasks have left in the buffers of open files, such as a log."""
    for each in gc.get_objects():
        if type(each) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            with suppress(OSError, ValueError):
                each.flush()


def _lead_a_group() -> subprocess.Popen[bytes]:
    """Put the tasks' processes in a new group, and return a guard that ends it with the job.

    Signals to the job's group no longer reach the new group, so the guard waits for the parent to
    end. The guard is a process, since a thread cannot run while compiled code holds the GIL.
    """
    os.setpgid(0, 0)
    # A terminal would stop a group that uses it from the background.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    parent = cast(multiprocessing.Process, multiprocessing.parent_process())
    script = "trap '' HUP INT TERM; read -r _; kill -s KILL 0"
    return subprocess.Popen(["/bin/sh", "-c", script], stdin=parent.sentinel)
