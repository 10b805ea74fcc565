"""Where compiled kernels are kept, so that they never outlive the source that they came from.

Numba notices an edit to a kernel's own file, but not to a kernel or constant that it takes from
another file. So each module's kernels go into a folder named after all the source it imports.
"""

import os
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryFile

from covertuav.support.identity import fingerprint, fingerprint_of

_PACKAGE = Path(__file__).parents[1]
# An import inside a function is left out, since a kernel cannot make one.
_IMPORT = re.compile(rb"^from (covertuav[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


@cache
def cache_root() -> Path | None:
    """Return the first of Numba's usual places that can be written to, if there is one."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for place in (os.environ.get("NUMBA_CACHE_DIR"), _PACKAGE / "__pycache__", user_cache):
        with suppress(OSError):
            if place:
                root = Path(place, "covertuav-kernels").absolute()
                root.mkdir(parents=True, exist_ok=True)
                TemporaryFile(dir=root).close()
                return root
    return None


@cache
def source_fingerprint(*modules: str) -> str:
    """Return a fingerprint of Numba's version, these modules and all of ours that they import."""
    reached, pending = set(), set(modules)
    while pending:
        reached.add(module := pending.pop())
        pending |= _read(module)[1] - reached
    return fingerprint_of([_read(module)[0] for module in sorted(reached)], _numba_version())[:16]


@cache
def _numba_version() -> str:
    return version("numba")


@cache
def _read(module: str) -> tuple[str, frozenset[str]]:
    """Return the fingerprint of a module's source, and the names of what it imports."""
    stem = _PACKAGE.parent.joinpath(*module.split("."))
    file = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
    source = file.read_bytes() if file.is_file() else b""
    imported = set()
    for origin, names in _IMPORT.findall(source):
        imported.add(origin := origin.decode())
        # What is imported from a package may be a module.
        if _PACKAGE.parent.joinpath(*origin.split(".")).is_dir():
            imported.update(f"{origin}.{name}" for name in re.findall(r"\w+", names.decode()))
    return fingerprint(source), frozenset(imported)
