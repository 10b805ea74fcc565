"""Locks that stop `forget` and `prune` from changing a folder while a workflow runs in it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from covertuav.support.errors import InputError


@contextmanager
def holding(folder: Path, alone: bool = False) -> Iterator[None]:
    """Lock a folder, if it exists. The lock is shared, or exclusive if `alone` is set.

    The lock ends with the process that holds it, and is skipped on a file system without locks.
    """
    if not folder.is_dir():
        yield
        return
    with (folder / ".lock").open("a+") as lock:
        with suppress(ImportError, OSError):
            import fcntl

            try:
                fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB if alone else fcntl.LOCK_SH)
            except (BlockingIOError, PermissionError):
                raise InputError("a workflow is running in this folder; wait for it") from None
        yield
