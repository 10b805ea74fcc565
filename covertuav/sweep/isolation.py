"""Running tasks in a child process, so that one that crashes takes no other with it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, Self, TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")

#: What a process brings on itself. Any other signal comes from a person, a scheduler or a limit.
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
        name = {each.value: each.name for each in signal.Signals}.get(-exit_code, "a signal")
        hint = ", perhaps for lack of memory" if name == "SIGKILL" else ""
        return cls(f"the process was ended by {name}{hint}", from_outside=name not in _CRASHES)


def map_isolated(
    function: Callable[[Item], Answer], tasks: Sequence[Item]
) -> Generator[Answer | Death, None, None]:
    """Yield each task's result in order. After a `Death`, a new process takes the next task.

    A task starts only when its result is asked for, so the caller knows which one is running. An
    exception in `function` is raised here.
    """
    done = 0
    while done < len(tasks):
        ours, theirs = multiprocessing.Pipe()
        child = multiprocessing.Process(target=_work, args=(function, tasks[done:], theirs))
        child.start()
        theirs.close()
        try:
            while done < len(tasks):
                done += 1
                if (result := _ask(ours)) is None:
                    child.join()
                    yield Death.of(child.exitcode or 0)
                    break
                if isinstance(result, Exception):
                    raise result
                yield result
        finally:
            child.kill()
            child.join()
            ours.close()


def _ask(child: Connection) -> Any:
    """Have the child run its next task. Return the answer, or None if the child has ended."""
    try:
        child.send_bytes(b"")
        return child.recv()
    except (EOFError, OSError):
        return None


def _work(function: Callable[[Item], Answer], tasks: Sequence[Item], parent: Connection) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, lambda *_: None)  # The parent answers Ctrl-C for both.
    try:
        for task in tasks:
            parent.recv_bytes()
            parent.send(function(task))
    except Exception as error:
        with suppress(OSError):
            parent.send(error)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
