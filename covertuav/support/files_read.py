"""Noticing the files of a project that a user's function reads or imports."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from covertuav.support.user_code import is_installed

_noting: list[set[str]] = []


class FilesRead:
    """Collects the files that one function opens. Python reports each `open` and each import.

    A compiled library or another process can open a file unseen. So an option whose text names a
    file counts as read.
    """

    def __init__(self, watched: list[Path]) -> None:
        self._watched = {file.resolve() for file in watched}
        self._project = Path.cwd().resolve(), watched[0].resolve().parent
        self._opened: set[str] = set()
        self._checked: set[str] = set()
        self._unwatched: set[str] = set()

    @contextmanager
    def noting(self, options: Iterable[Any]) -> Iterator[None]:
        """Note the files that are opened within, for a function with these values of options."""
        _listen()
        self._opened.update(option for option in options if isinstance(option, str))
        _noting.append(self._opened)
        try:
            yield
        finally:
            _noting.pop()

    def unwatched(self) -> list[str]:
        """Return the project's files that were read so far, and that are not watched."""
        for name in self._opened - self._checked:
            self._checked.add(name)
            with suppress(OSError, ValueError):  # An option's text may be no path at all.
                path = Path(source_from_cache(name) if "__pycache__" in name else name)
                if self._is_unwatched(path):
                    self._unwatched.add(os.path.relpath(path))
        return sorted(self._unwatched)

    def _is_unwatched(self, path: Path) -> bool:
        # A link within the project counts, wherever it leads.
        places = Path(os.path.abspath(path)), path.resolve()  # noqa: PTH100
        return (
            any(place.is_relative_to(folder) for place in places for folder in self._project)
            and path.resolve() not in self._watched
            and path.is_file()
            and not is_installed(str(path))
        )


@cache
def _listen() -> None:
    """Install the hook once, because Python cannot remove it."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if _noting and event == "open" and not isinstance(arguments[0], int):
            path, _, flags = arguments
            if not flags & (os.O_WRONLY | os.O_CREAT):
                _noting[-1].add(os.fsdecode(path))

    sys.addaudithook(hook)
