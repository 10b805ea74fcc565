"""Loading a function that a user wrote, and finding the user's line in an error."""

import random
import site
import sys
import sysconfig
import textwrap
import traceback
import types
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from covertuav.support.errors import InputError, warn
from covertuav.support.identity import fingerprint, fingerprint_of


def fingerprint_files(paths: Iterable[Path]) -> str:
    """Return a fingerprint of the files' content."""
    return fingerprint_of([fingerprint(read_source(path)) for path in paths])


def file_stamp(path: Path) -> tuple[int, ...] | None:
    """Return what any write to a file changes, even a write that is undone. None if it is gone."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def read_source(path: Path) -> bytes:
    """Return a file's content."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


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
    exec(compile(read_source(file), file, "exec"), module.__dict__)
    return getattr(module, name)


def seed_global_generators() -> None:
    """Make a function that draws from a global generator independent of earlier calls."""
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002


def is_installed(file: str) -> bool:
    """Tell whether a file belongs to Python, to an installed package or to covertuav."""
    return file.startswith("<frozen") or any(map(Path(file).resolve().is_relative_to, _libraries()))


def report_error(error: BaseException, what: str) -> str:
    """Warn with the traceback of an error in `what`. Return its message with the user's line."""
    frames = traceback.extract_tb(error.__traceback__)
    # Compiled libraries give the names of source files that are not on this machine.
    own = [frame for frame in frames if frame.line and not is_installed(frame.filename)]
    if isinstance(error, InputError) and not own:
        return str(error)
    warn("%s raised an exception.\n%s", what, "".join(traceback.format_exception(error)).rstrip())
    origin = (own or frames)[-1]
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    # A stored reason has a limited length, and its end must not be cut off.
    message = textwrap.shorten(f"{kind}{error}", 200, placeholder="…")
    return f"{message} ({Path(origin.filename).name}, line {origin.lineno})"


@cache
def _libraries() -> list[Path]:
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [Path(folder).resolve() for folder in (*installed, str(Path(__file__).parents[1]))]
