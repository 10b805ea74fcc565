"""Checking and loading a scheme that a user wrote."""

import symtable
import sys
import types
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from covertuav.config.validation import choices
from covertuav.support.errors import InputError
from covertuav.support.identity import fingerprint, fingerprint_of


def fingerprint_files(paths: Iterable[Path]) -> str:
    """Return a fingerprint of the files' content."""
    return fingerprint_of([fingerprint(_read(path)) for path in paths])


def file_stamp(path: Path) -> tuple[int, ...] | None:
    """Return what any write to a file changes, even one that is undone. None if it is gone."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def check_function(file: Path, name: str) -> None:
    """Make sure that the file is Python and defines `name`, without running it."""
    try:
        symbols = symtable.symtable(_read(file), str(file), "exec")  # type: ignore[arg-type]
    except SyntaxError as error:
        raise InputError(f"{file}, line {error.lineno}: {error.msg}") from None
    defined = [symbol for symbol in symbols.get_symbols() if symbol.is_local()]
    if name not in (symbol.get_name() for symbol in defined):
        functions = (symbol.get_name() for symbol in defined if symbol.is_namespace())
        raise InputError(f"{file} defines no {name!r}. {choices(name, functions)}")


def load_function(file: Path, name: str) -> Callable[..., Any]:
    """Run the file and return its function. Modules beside the file can be imported from it."""
    folder = str(file.resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)
    # Python's bytecode cache can miss an edit made within a second, so it is not used.
    sys.dont_write_bytecode = True
    module = types.ModuleType(f"covertuav_scheme_{fingerprint(bytes(file))}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    exec(compile(_read(file), file, "exec"), module.__dict__)
    return getattr(module, name)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
