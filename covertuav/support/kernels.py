"""How numerical code is compiled. Division by zero gives infinity or NaN there, as in NumPy.

Python calls a `kernel`. What only compiled code calls is a `subroutine` or an `inner_loop`, which
compile sooner, as part of the kernels that use them. From Python, those two run uncompiled.
The built-in `sum` and `min` also compile much sooner than the arrays' methods.

Every use of Numba's private parts is in this module, and is tried before it is relied on:

- `config.CACHE_DIR`, with a dispatcher's `enable_caching` and `stats.cache_path`. The public
  NUMBA_CACHE_DIR names one folder for a whole process, and ours depend on the source.
- A dispatcher's `compile`, which we replace. Nothing public tells the signature before the cache is
  read, and each signature needs a folder of its own.
- The options `_nrt` and `no_cfunc_wrapper`, looked up in `targetdescr.options`. No public option
  stops the counting of references, or leaves out the wrapper for callers in C.
"""

import errno
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.extending import is_jitted, register_jitable

from covertuav.support.errors import warn
from covertuav.support.identity import fingerprint_of
from covertuav.support.kernel_cache import cache_root, source_fingerprint

_Function = TypeVar("_Function", bound=Callable[..., object])
_config: Any = numba.config
_CONFIG_LOCK = threading.Lock()


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, and keep the result on disk."""
    compiled: Any = numba.njit(**_options(counting=True))(function)
    if is_jitted(compiled) and (root := _usable_root()):
        _cache_in(compiled, root / f"{source_fingerprint(function.__module__)}-{_processor()}")
    return cast(_Function, compiled)


def subroutine(function: _Function) -> _Function:
    """Let kernels call a function."""
    return register_jitable(**_options(counting=True))(function)


def inner_loop(function: _Function) -> _Function:
    """Let kernels call a function that creates no array.

    It need not count references to the arrays that it uses, which would take most of its time.
    """
    return register_jitable(**_options(counting=False), forceinline=True)(function)


@cache
def _options(*, counting: bool) -> dict[str, Any]:
    """Return Numba's options. `_nrt` is always stated, or a function would take its caller's."""
    private = {"_nrt": counting, "no_cfunc_wrapper": True}
    known = {name: value for name, value in private.items() if _has_option(name)}
    return {"error_model": "numpy"} | known


@cache
def _has_option(name: str) -> bool:
    probe = numba.njit(_nothing)
    with suppress(AttributeError):
        if not is_jitted(probe) or hasattr(cast(Any, probe).targetdescr.options, name):
            return True
    warn("Numba %s lacks the option %s, so kernels are slower.", numba.__version__, name)
    return False


def _cache_in(compiled: Any, folder: Path) -> None:
    """Cache each signature in a folder of its own, so that no file lock is needed.

    Numba replaces its files atomically, but numbers the signatures in a folder as they come. Two
    processes could give theirs the same number, and one would later be served the other's code.
    """
    compile_or_load = compiled.compile

    def in_own_folder(signature: Any) -> Any:
        own = folder / fingerprint_of(str(signature))[:16]
        if signature not in compiled.signatures and not _point_cache_at(compiled, own):
            raise OSError(errno.EIO, "Numba cannot keep its cache in this folder", str(own))
        return compile_or_load(signature)

    compiled.compile = in_own_folder


def _point_cache_at(compiled: Any, folder: Path) -> bool:
    """Tell whether it worked. Numba may silently take another folder, where code goes stale."""
    # Numba reads this setting only while caching is enabled, so other code keeps its own cache.
    with _CONFIG_LOCK:
        usual, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            _config.CACHE_DIR = usual
    return Path(compiled.stats.cache_path).is_relative_to(folder)


@cache
def _usable_root() -> Path | None:
    """Return where kernels are cached, or warn that they cannot be."""
    if not (root := cache_root()):
        warn(
            "Neither the installation nor the home folder can be written to, so every process "
            "compiles anew. Set NUMBA_CACHE_DIR to a folder of your own."
        )
    elif not _numba_obeys(root / "probe"):
        warn(
            "Numba %s does not keep its cache where covertuav asks, so every process compiles "
            "anew. Unset NUMBA_CACHE_LOCATOR_CLASSES if it is set, or install an earlier Numba.",
            numba.__version__,
        )
        return None
    return root


def _numba_obeys(folder: Path) -> bool:
    """Tell whether the private parts that `_cache_in` uses have their effect. Compiles nothing."""
    probe: Any = numba.njit(_nothing)
    seen = []

    def instead(signature: Any) -> Callable[..., None]:
        seen.append(signature)
        return lambda _: None

    # A release that has changed these parts may fail in any way.
    with suppress(Exception):
        if callable(probe.compile) and not probe.signatures:
            probe.compile = instead
            probe(1.0)
            return seen == [(numba.float64,)] and _point_cache_at(probe, folder)
    return False


def _nothing(_: float) -> None:
    pass


@cache
def _processor() -> str:
    name = getattr(_config, "CPU_NAME", None) or binding.get_host_cpu_name()
    features = getattr(_config, "CPU_FEATURES", None) or binding.get_host_cpu_features().flatten()
    return fingerprint_of(name, features)[:8]
