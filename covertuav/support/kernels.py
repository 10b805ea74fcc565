"""How inner loops are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, and keep the result on disk.

    Division by zero gives infinity or NaN, as in NumPy, and the search discards such a trial.
    """
    return cast(_Function, njit(cache=True, error_model="numpy")(function))
