"""Running tasks in a child process, so that one that crashes takes no other with it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Self, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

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
    function: Callable[[Task], Result], tasks: Sequence[Task]
) -> Generator[Result | Death, None, None]:
    """Yield each task's result in order. After a `Death`, a new process takes the next task.

    An exception in `function` is raised here.
    """
    done = 0
    while done < len(tasks):
        receiver, sender = multiprocessing.Pipe(duplex=False)
        child = multiprocessing.Process(target=_work, args=(function, tasks[done:], sender))
        child.start()
        sender.close()
        try:
            while done < len(tasks):
                done += 1
                if isinstance(result := receiver.recv(), Exception):
                    raise result
                yield result
        except EOFError:
            child.join()
            yield Death.of(child.exitcode or 0)
        finally:
            receiver.close()
            child.kill()
            child.join()


def _work(function: Callable[[Task], Result], tasks: Sequence[Task], sender: Connection) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, lambda *_: None)  # The parent answers Ctrl-C for both.
    try:
        for task in tasks:
            sender.send(function(task))
    except Exception as error:
        with suppress(BrokenPipeError):
            sender.send(error)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
