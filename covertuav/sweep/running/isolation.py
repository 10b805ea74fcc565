"""Running tasks in a child process, so that a crash in one task does not end the others."""

import multiprocessing
import os
import signal
import subprocess
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, Self, TypeVar, cast

Item = TypeVar("Item")
Answer = TypeVar("Answer")

#: A forked child inherits the loaded kernels, and the workers of a user's scheme inherit the
#: scheme's module. Python 3.14 no longer forks by default.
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


def map_isolated(
    function: Callable[[Item], Answer], tasks: Sequence[Item]
) -> Generator[Answer | Death, None, None]:
    """Yield each task's result in order. After a `Death`, a new process takes the next task.

    A task starts only when its result is asked for, so the caller knows which one is running. An
    exception in `function` is raised here. Processes that a task starts end with the child.
    """
    done = 0
    while done < len(tasks):
        ours, theirs = multiprocessing.Pipe()
        child = _FORKING.Process(target=_work, args=(function, tasks[done:], theirs))
        child.start()
        theirs.close()
        try:
            while done < len(tasks):
                done += 1
                if (result := _ask(ours)) is None:
                    child.join()
                    break
                if isinstance(result, Exception):
                    raise result
                yield result
        finally:
            child.kill()
            child.join()
            # The group is gone if the child ended before making it, or was killed with it.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(cast(int, child.pid), signal.SIGKILL)
            ours.close()
        if result is None:
            yield Death.of(child.exitcode or 0)


def _ask(child: Connection) -> Any:
    """Have the child run its next task. Return the answer, or None if the child has ended."""
    try:
        child.send_bytes(b"")
        return child.recv()
    except (EOFError, OSError):
        return None


def _work(function: Callable[[Item], Answer], tasks: Sequence[Item], parent: Connection) -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # The parent answers Ctrl-C for both.
    # The parent detects the child's end when the pipe closes, so the child's workers must not hold
    # the pipe open.
    os.set_inheritable(parent.fileno(), False)
    os.register_at_fork(after_in_child=parent.close)
    try:
        _guard = _lead_a_group()  # Kept, or Python warns of an unreferenced process.
        for task in tasks:
            parent.recv_bytes()
            parent.send(function(task))
    except Exception as error:
        with suppress(OSError):
            parent.send(error)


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
