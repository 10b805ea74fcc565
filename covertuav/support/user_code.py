"""Watching the files of a user's code, and finding the user's line in an error."""

import os
import site
import sysconfig
import textwrap
import traceback
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from covertuav.support.errors import InputError, warn
from covertuav.support.identity import fingerprint, fingerprint_of


def fingerprint_files(paths: Iterable[Path]) -> str:
    """Return a fingerprint of the files' content."""
    return fingerprint_of([fingerprint(read_source(path)) for path in paths])


def watch_files(files: list[Path], version: str) -> Callable[[], None]:
    """Return a check that files with the fingerprint `version` have not been written to since.

    It reads only their dates, so that it can follow every solve.
    """
    changed, stamps = "changed during the run; start the run again", list(map(_stamp, files))
    if files and fingerprint_files(files) != version:
        raise InputError(f"{' or '.join(map(str, files))} {changed}")

    def check() -> None:
        for file, stamp in zip(files, stamps, strict=True):
            if _stamp(file) != stamp:
                raise InputError(f"{file} {changed}")

    return check


def read_source(path: Path) -> bytes:
    """Return a file's content."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def is_installed(file: str) -> bool:
    """Tell whether a file belongs to Python, to an installed package or to covertuav."""
    path = Path(file).resolve()
    is_in_library = "site-packages" in path.parts or any(map(path.is_relative_to, _libraries()))
    return is_in_library or file.startswith("<frozen")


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


def _stamp(path: Path) -> tuple[int, ...] | None:
    """Return what any write to a file changes, even a write that is undone. None if it is gone."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@cache
def _libraries() -> list[Path]:
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    # Clusters, and `pip install --target`, provide packages through PYTHONPATH.
    added = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    installed += [folder for folder in added if any(Path(folder).glob("*.dist-info"))]
    return [Path(folder).resolve() for folder in (*installed, str(Path(__file__).parents[1]))]
