"""Compiling the Numba kernels once for an installation, instead of in every job."""

from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from covertuav.support.identity import fingerprint_of

_PACKAGE = Path(__file__).parents[1]
_FOLDERS = ("bounds", "schemes")


@cache
def build() -> str:
    """Return a fingerprint of the installation."""
    return fingerprint_of(str(_PACKAGE), _last_edit(), version("numba"))[:8]


def are_compiled() -> bool:
    """Tell whether `compile_all` is known to have run for this installation."""
    return _marker().exists()


def compile_all() -> None:
    """Run everything that has kernels once, which fills Numba's cache."""
    from covertuav.bounds.hover import hover_bound
    from covertuav.schemes.running import WARM_UP, load_built_in

    # Numba notices an edit to a kernel's own file, but not to that of a kernel it calls.
    for cached in _PACKAGE.rglob("*.nb[ic]"):
        with suppress(OSError):
            if cached.stat().st_mtime < _last_edit():
                cached.unlink()
    load_built_in("fast")
    hover_bound(WARM_UP)
    # In a read-only installation, Numba caches elsewhere, and each project checks once.
    with suppress(OSError):
        _marker().parent.mkdir(exist_ok=True)
        _marker().touch()


@cache
def _last_edit() -> float:
    sources = (source for folder in _FOLDERS for source in (_PACKAGE / folder).rglob("*.py"))
    return max(source.stat().st_mtime for source in sources)


def _marker() -> Path:
    return _PACKAGE / "__pycache__" / f"kernels-{build()}.compiled"
