"""How inner loops are compiled."""

import logging
import os
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from llvmlite import binding

from covertuav.support.identity import fingerprint_of
from covertuav.support.kernel_cache import cache_root, source_fingerprint

_Function = TypeVar("_Function", bound=Callable[..., object])

logger = logging.getLogger(__name__)


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, and keep the result on disk.

    Division by zero gives infinity or NaN, as in NumPy.
    """
    compiled: Any = numba.njit(error_model="numpy")(function)
    if not numba.config.DISABLE_JIT and (folder := _folder(function.__module__)):
        _cache_in(compiled, folder)
    return cast(_Function, compiled)


def _cache_in(compiled: Any, folder: str) -> None:
    # Numba reads this setting once for each function, so other code keeps its own cache.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
    compile_or_load = compiled.compile

    def in_turn(signature: Any) -> Any:
        """Numba updates its index without a lock, and a job that waits need not compile."""
        with _lock(folder, os.getpid()):
            return compile_or_load(signature)

    compiled.compile = in_turn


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
    name = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
    return fingerprint_of(name, features)[:8]


@cache
def _warn_of_no_cache() -> None:
    logger.warning(
        "Neither the installation nor the home folder can be written to, so every process compiles "
        "anew. Set NUMBA_CACHE_DIR to a folder of your own."
    )
