"""How numerical code is compiled. Division by zero gives infinity or NaN there, as in NumPy.

Python calls a `kernel`. What only compiled code calls is a `subroutine` or an `inner_loop`, which
compile sooner, as part of the kernels that use them. From Python, those two run uncompiled.
The built-in `sum` and `min` also compile much sooner than the arrays' methods.
"""

import gc
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from llvmlite import binding
from numba.extending import register_jitable

from covertuav.support.identity import fingerprint_of
from covertuav.support.kernel_cache import cache_root, source_fingerprint

_Function = TypeVar("_Function", bound=Callable[..., object])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": True}
_config: Any = numba.config

logger = logging.getLogger(__name__)


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, and keep the result on disk."""
    compiled: Any = numba.njit(**_OPTIONS)(function)
    if not _config.DISABLE_JIT and (folder := _folder(function.__module__)):
        _cache_in(compiled, folder)
    return cast(_Function, compiled)


def subroutine(function: _Function) -> _Function:
    """Let kernels call a function."""
    return register_jitable(**_OPTIONS)(function)


def inner_loop(function: _Function) -> _Function:
    """Let kernels call a function that creates no array.

    It need not count references to the arrays that it uses, which would take most of its time.
    """
    return register_jitable(**_OPTIONS | {"_nrt": False, "forceinline": True})(function)


def _cache_in(compiled: Any, folder: str) -> None:
    # Numba reads this setting once for each function, so other code keeps its own cache.
    usual, _config.CACHE_DIR = _config.CACHE_DIR, folder
    try:
        compiled.enable_caching()
    finally:
        _config.CACHE_DIR = usual
    compile_or_load = compiled.compile

    def in_turn(signature: Any) -> Any:
        """Numba updates its index without a lock, and a job that waits need not compile."""
        with _lock(folder, os.getpid()), _without_collection():
            return compile_or_load(signature)

    compiled.compile = in_turn


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pause the garbage collector, which would scan the compiler's many objects again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@cache
def _lock(folder: str, process: int) -> FileLock:
    """Return a process's one lock for a folder. A forked child must not use its parent's."""
    return FileLock(f"{folder}/lock")


@cache
def _folder(module: str) -> str | None:
    """Return the folder for a module's kernels on this kind of processor."""
    if root := cache_root():
        return str(root / f"{source_fingerprint(module)}-{_processor()}")
    _warn_of_no_cache()
    return None


@cache
def _processor() -> str:
    name = _config.CPU_NAME or binding.get_host_cpu_name()
    features = _config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
    return fingerprint_of(name, features)[:8]


@cache
def _warn_of_no_cache() -> None:
    logger.warning(
        "Neither the installation nor the home folder can be written to, so every process compiles "
        "anew. Set NUMBA_CACHE_DIR to a folder of your own."
    )
