"""A study with every name resolved, and the identity of each of its cells.

Scenarios are numbered in the order of the grid, and a cell is a scenario with one scheme:
`cell = scenario index × number of schemes + scheme index`.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any

from covertuav.config.parameters import PHYSICAL_KEYS, Parameters, count_slots
from covertuav.config.section import Section
from covertuav.config.simulation import SimulationSettings
from covertuav.config.studies import Bound
from covertuav.config.sweep import Value
from covertuav.layouts import Layout
from covertuav.problem.scenario import Scenario
from covertuav.schemes.choice import SchemeChoice
from covertuav.storage import FORMAT_VERSION
from covertuav.support.identity import fingerprint, fingerprint_of

# Raise one of these whenever that step's numbers change, so that stored ones are made again.
EVALUATION_VERSION = 1
FLIGHT_BOUND_VERSION = 1
SIMULATION_VERSION = 1


class Study(Section):
    """All that decides the content of a summary."""

    format_version: int = FORMAT_VERSION
    name: str
    base: Parameters
    axes: dict[str, tuple[Value, ...]]
    layouts: dict[str, Layout]
    schemes: tuple[SchemeChoice, ...]
    bound: Bound
    simulate: SimulationSettings | None

    @property
    def coordinates(self) -> dict[str, tuple[Value, ...]]:
        """The dimensions of the summary and their values."""
        return self.axes | {"scheme": tuple(scheme.name for scheme in self.schemes)}

    @property
    def size(self) -> int:
        """The number of cells."""
        return math.prod(map(len, self.coordinates.values()))

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the study, and so of its summary."""
        versions = EVALUATION_VERSION, FLIGHT_BOUND_VERSION, SIMULATION_VERSION
        return fingerprint_of(self.model_dump_json(), versions)[:16]

    def values(self, key: str) -> tuple[Any, ...]:
        """Return the values that a scenario key takes: one, if it is not swept."""
        return self.axes.get(key, (getattr(self.base, key),))

    def scheme(self, cell: int) -> SchemeChoice:
        """Return a cell's scheme."""
        return self.schemes[cell % len(self.schemes)]

    def scenario(self, cell: int) -> Scenario:
        """Return a cell's scenario, stripped of all that is no part of its identity."""
        rest, chosen = cell // len(self.schemes), {}
        for key, values in reversed(self.axes.items()):
            rest, index = divmod(rest, len(values))
            chosen[key] = values[index]
        named = self.base.model_copy(update=chosen)
        users = self.layouts[named.layout].positions(named.seed)
        return Scenario(named.model_copy(update={"layout": "", "seed": 0}), users)

    def dimensions(self, cell: int) -> tuple[int, int]:
        """Return a cell's number of users and of slots."""
        return self._dimensions[cell // len(self.schemes)]

    @cached_property
    def point_keys(self) -> list[str]:
        """Each cell's identity: its physical values, users, scheme, settings and version."""
        schemes = [f"{scheme.identity} {EVALUATION_VERSION}" for scheme in self.schemes]
        return [fingerprint(f"{a} {b}".encode()) for a, b in product(self._scenarios, schemes)]

    @cached_property
    def bound_keys(self) -> list[str]:
        """The identity of each cell's flight bound, which all schemes share. Empty if unused."""
        if self.bound != "flight":
            return []
        keys = (fingerprint(f"{one} {FLIGHT_BOUND_VERSION}".encode()) for one in self._scenarios)
        return [key for key in keys for _ in self.schemes]

    @cached_property
    def simulation_keys(self) -> list[str]:
        """The identity of each cell's simulation, `<point key>-<settings>`. Empty if unused."""
        if self.simulate is None:
            return []
        settings = fingerprint_of(self.simulate.model_dump(), SIMULATION_VERSION)[:16]
        return [f"{key}-{settings}" for key in self.point_keys]

    @cached_property
    def _scenarios(self) -> list[str]:
        # Adding 0.0 makes 60 and 60.0, and 0.0 and −0.0, one value.
        texts = ([repr(value + 0.0) for value in self.values(key)] for key in PHYSICAL_KEYS)
        physics = [" ".join(combination) for combination in product(*texts)]
        return [fingerprint(f"{a} {b}".encode()) for a, b in product(self._users(), physics)]

    def _users(self) -> Iterator[str]:
        for layout, seed in product(self.values("layout"), self.values("seed")):
            yield fingerprint((self.layouts[layout].positions(seed) + 0.0).astype("<f8").tobytes())

    @cached_property
    def _dimensions(self) -> list[tuple[int, int]]:
        users = [self.layouts[layout].n_users for layout in self.values("layout")]
        timings = product(self.values("period_s"), self.values("slot_s"))
        slots = [count_slots(*timing) for timing in timings]
        # The grid's order is layout, seed, period_s, slot_s, and then the rest.
        seeds = self.values("seed")
        rest = self.size // (len(users) * len(seeds) * len(slots) * len(self.schemes))
        return [pair for k in users for _ in seeds for n in slots for pair in [(k, n)] * rest]
