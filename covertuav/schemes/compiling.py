"""Compiling the kernels once for an installation, instead of in every job."""

from pathlib import Path

from covertuav.support.identity import fingerprint_of
from covertuav.support.kernel_cache import cache_root, source_fingerprint


def build() -> str:
    """Return a fingerprint of the installation's kernels."""
    sources = source_fingerprint("covertuav.schemes.fast", "covertuav.bounds.flight")
    return fingerprint_of(__file__, sources)[:8]


def are_compiled() -> bool:
    """Tell whether `compile_all` is known to have run for this installation."""
    return (marker := _marker()) is not None and marker.exists()


def compile_all() -> None:
    """Run everything that has kernels once, which fills the cache."""
    from covertuav.bounds.flight import flight_bound
    from covertuav.schemes.running import WARM_UP, load_built_in

    load_built_in("fast")
    flight_bound(WARM_UP)
    if marker := _marker():
        marker.touch()


def _marker() -> Path | None:
    root = cache_root()
    return root and root / f"{build()}.compiled"
