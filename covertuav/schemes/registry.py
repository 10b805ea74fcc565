"""The built-in schemes. Listing them imports none of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from covertuav.config.fast import FastSettings
from covertuav.config.psca import PscaSettings
from covertuav.config.section import Section


@dataclass(frozen=True)
class BuiltIn:
    """How to call a scheme, and what a call costs.

    Attributes:
        target: `module:function`. The function takes a scenario, its SHAF path, and the settings
            if the scheme has any, and returns a `Solution`.
        settings: The scheme's section under `solvers`.
        seconds: Expected CPU time, from the users, the slots and the settings.
        memory_mb: Expected peak memory beyond that of the imports, from the users and the slots.
    """

    target: str
    settings: type[Section] | None
    seconds: Callable[[int, int, Any], float]
    memory_mb: Callable[[int, int], float]


BUILT_IN = {
    "bm": BuiltIn(
        "covertuav.schemes.benchmark:solve_benchmark",
        settings=None,
        seconds=lambda users, slots, _: 2e-3 + 2e-6 * users * slots,
        memory_mb=lambda users, slots: 2e-4 * users * slots,
    ),
    "psca": BuiltIn(
        "covertuav.schemes.psca:solve_psca",
        settings=PscaSettings,
        seconds=lambda users, slots, settings: (0.5 + 4e-3 * users * slots) * len(settings.starts),
        memory_mb=lambda users, slots: 0.02 * users * slots,
    ),
    "fast": BuiltIn(
        "covertuav.schemes.fast:solve_fast",
        settings=FastSettings,
        # Between an easy scenario and one near the power limit, which differ some thirtyfold.
        seconds=lambda users, slots, settings: (
            (1e-4 * min(users, 20) ** 2 + 5e-7 * slots) * users * settings.effort
        ),
        memory_mb=lambda users, slots: 2e-4 * users * (slots + 2 * users),
    ),
}
