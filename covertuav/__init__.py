"""Covert data collection by a full-duplex UAV.

The names in `__all__` are the public API. Each is imported on first use, so that the Snakefile and
`--help` start fast.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from covertuav.support.clock import not_charged

if TYPE_CHECKING:
    from covertuav import model
    from covertuav.api import (
        InputError,
        Plan,
        Scenario,
        epsilon_for_flight,
        evaluate,
        load,
        load_point,
        load_scenario,
        make_scenario,
        plan_for_path,
        plot,
        save,
        scenario_of,
        schedule_for_rates,
        shaf,
        simulate,
        solve,
    )

__all__ = [
    "InputError",
    "Plan",
    "Scenario",
    "epsilon_for_flight",
    "evaluate",
    "load",
    "load_point",
    "load_scenario",
    "make_scenario",
    "model",
    "plan_for_path",
    "plot",
    "save",
    "scenario_of",
    "schedule_for_rates",
    "shaf",
    "simulate",
    "solve",
]

# Network file systems may lack locks, and no file of ours is ever changed in place. HDF5 reads this
# only once, as netCDF4 is imported, so it is set before any of our modules can do that.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in __all__:
        with not_charged():  # A user's scheme may be the first to ask.
            module = import_module("covertuav.model" if name == "model" else "covertuav.api")
        return module if name == "model" else getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
