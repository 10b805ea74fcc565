"""Figures for a paper, each with the numbers that it plots."""

import locale
import os
import sys
from contextlib import suppress

from covertuav.support.errors import InputError


def _import_matplotlib() -> None:
    """Import Matplotlib, even if MPLBACKEND names a backend that is not installed.

    Jupyter hands that variable down to every command that it starts, in any environment. Our
    figures use no backend. A valid one is still set, for the caller's own plots.
    """
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib as mpl
    except (UnicodeDecodeError, locale.Error) as error:
        raise InputError(f"Matplotlib cannot start with your matplotlibrc file: {error}") from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            mpl.rcParams["backend"] = backend


if "matplotlib" not in sys.modules:
    _import_matplotlib()
