"""Noticing the modules that a user's function imports, and the files that it reads."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from covertuav.support.user_code import is_installed

_listeners: list[Callable[[str, int], None]] = []


class FilesRead:
    """Collects the files of one function, which has a process to itself.

    A module counts wherever it lies. A data file counts if its path is relative, or starts in the
    project or beside the function. A compiled library or another process can open a file unseen,
    so an option whose text names a file counts as read.
    """

    def __init__(self, watched: list[Path], folder: Path) -> None:
        self._project, self._watched = Path.cwd(), {file.resolve() for file in watched}
        self._folders = self._project, folder.resolve(), watched[0].resolve().parent
        self._known_modules = set(sys.modules)
        self._modules: dict[Path, ModuleType] = {}
        self._opened: set[Path] = set()
        self._unwatched: set[Path] = set()

    @contextmanager
    def noting(self, options: Iterable[Any]) -> Iterator[None]:
        """Note the files that are opened within, for a function with these values of options."""
        _listen()
        for option in options:
            if isinstance(option, str):
                self._note(option, os.O_RDONLY)
        _listeners.append(self._note)
        try:
            yield
        finally:
            _listeners.pop()

    def modules(self) -> list[ModuleType]:
        """Return the user's own modules that were imported so far."""
        for name in sys.modules.keys() - self._known_modules:
            self._known_modules.add(name)
            # Asking a lazy module for an attribute would load it.
            with suppress(AttributeError, KeyError, TypeError):
                file = object.__getattribute__(sys.modules[name], "__dict__")["__file__"]
                if not is_installed(file) and Path(file).is_file():
                    self._modules[Path(file)] = sys.modules[name]
        return list(self._modules.values())

    def unwatched(self) -> list[str]:
        """Return the files that were read so far and are not watched, as paths from the project."""
        self.modules()
        files = {*self._unwatched, *(m for m in self._modules if m.resolve() not in self._watched)}
        return sorted({os.path.relpath(file, self._project) for file in files})

    def _note(self, name: str, flags: int) -> None:
        with suppress(OSError, ValueError):  # An option's text may be no path at all.
            path = Path(source_from_cache(name) if name.endswith(".pyc") else name)
            if (place := path.absolute()) in self._opened:
                return
            # What a function has written and then reads back is no input.
            self._opened.add(place)
            if not flags & (os.O_WRONLY | os.O_CREAT) and self._is_unwatched(path):
                self._unwatched.add(place)

    def _is_unwatched(self, path: Path) -> bool:
        places = path, path.resolve()  # A link within the project counts, wherever it leads.
        is_near = any(one.is_relative_to(folder) for one in places for folder in self._folders)
        return (
            (is_near or not path.is_absolute())
            and path.resolve() not in self._watched
            and path.is_file()
            and not is_installed(str(path))
            and not _is_cache(Path(os.path.relpath(path, self._project)))
        )


def _is_cache(path: Path) -> bool:
    """Tell the files of Numba and joblib, and any that a user has called a cache."""
    folders = [folder.lower() for folder in path.parent.parts]
    return (
        path.suffix in (".nbi", ".nbc")
        or path.stem.lower().endswith("cache")
        or any("cache" in folder or folder == "joblib" for folder in folders)
    )


@cache
def _listen() -> None:
    """Install the hook once, because Python cannot remove it."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if _listeners and event == "open" and not isinstance(arguments[0], int):
            _listeners[-1](os.fsdecode(arguments[0]), arguments[2])

    sys.addaudithook(hook)
