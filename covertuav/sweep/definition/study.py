"""A study with every name resolved, and the identities under which its cells are stored."""

from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from covertuav.config.aircraft import Aircraft
from covertuav.config.numbers import with_metrics
from covertuav.config.own import OwnMetric
from covertuav.config.parameters import MISSION_KEYS, PHYSICAL_KEYS
from covertuav.config.quantities import Reported
from covertuav.config.simulation import SimulationSettings
from covertuav.config.studies import Bound
from covertuav.config.sweep import Value
from covertuav.schemes.revisions import REVISIONS, Features
from covertuav.storage import FORMAT_VERSION
from covertuav.support.identity import fingerprint, fingerprint_of, later_version
from covertuav.sweep.definition import point_key
from covertuav.sweep.definition.grid import Grid

# Raise one of these whenever that step's numbers change, so that stored ones are made again.
EVALUATION_VERSION = 1
HOVER_BOUND_VERSION = 1
FLIGHT_BOUND_VERSION = 4
SIMULATION_VERSION = 1


def point_key_of(key: str) -> str:
    """Return the key of the point that a simulation's key belongs to. Any other key is kept."""
    return key.partition("-")[0]


class Study(Grid):
    """A grid of cells, and all else that decides the content of its summary.

    Attributes:
        baseline: The name of the scheme that the others are compared with.
        metric_versions: The fingerprint of each metric's files.
        folder: The folder of the metrics' configuration, whose modules they may import.
    """

    format_version: int = FORMAT_VERSION
    baseline: str | None = None
    bound: Bound
    simulate: SimulationSettings | None
    aircraft: Aircraft = Aircraft()
    metrics: dict[str, OwnMetric] = {}  # noqa: RUF012
    metric_versions: dict[str, str] = {}  # noqa: RUF012
    folder: Path = Path()

    @cached_property
    def numbers(self) -> dict[str, Reported]:
        """The declarations of our numbers, and of those that the metrics give."""
        return with_metrics({name: own.numbers(name) for name, own in self.metrics.items()})

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the study, and so of its summary."""
        versions = EVALUATION_VERSION, HOVER_BOUND_VERSION, FLIGHT_BOUND_VERSION, SIMULATION_VERSION
        return fingerprint_of(self.model_dump_json(), versions)[:16]

    def metric_options(self, name: str, cell: int) -> dict[str, Any]:
        """Return the options that a metric has in a cell."""
        prefix = f"metrics.{name}.options."
        varied = (item for item in self._varied(cell).items() if item[0].startswith(prefix))
        changes = {key.removeprefix(prefix): self._decoded(key, value) for key, value in varied}
        return self.metrics[name].options | changes

    def features(self, cell: int) -> Features:
        """Return what decides which revisions affect a cell."""
        return self._features[cell // len(self.schemes)]

    def point_key(self, cell: int, revisions: int) -> str:
        """Return a cell's identity as it was after so many of the schemes' revisions."""
        scenario, scheme = divmod(cell, len(self.schemes))
        identity = self._identities(self._features[scenario], revisions, self.settings(cell))[
            scheme
        ]
        return fingerprint(f"{self._scenarios[scenario]} {identity}".encode())

    @cached_property
    def point_keys(self) -> list[str]:
        """Each cell's identity: its scenario, and its scheme with the settings and version."""
        return [
            fingerprint(f"{scenario} {identity}".encode())
            for scenario, features, *settings in zip(
                self._scenarios,
                self._features,
                *map(self.by_scenario, self.scheme_keys),
                strict=True,
            )
            for identity in self._identities(features, len(REVISIONS), tuple(settings))
        ]

    @cached_property
    def bound_keys(self) -> list[str]:
        """The identity of each cell's flight bound, which all schemes share. Empty if unused."""
        if self.bound != "flight":
            return []
        versions = f"{FLIGHT_BOUND_VERSION}{later_version('hover', HOVER_BOUND_VERSION)}"
        keys = (fingerprint(f"{one} {versions}".encode()) for one in self._scenarios)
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
        def places(layout: str, n_users: int | None, seed: int) -> str:
            return point_key.places_text(self.layouts[layout].with_users(n_users), seed)

        def mission(layout: str, user_power_dbm: float, *values: Any) -> str:
            keys = dict(zip(MISSION_KEYS, values, strict=True))
            return point_key.mission_text(self.layouts[layout], user_power_dbm, keys)

        def target(value: float | None) -> str:
            return "" if value in (None, 1) else f"flight {value!r} 1"

        parts = (
            self.each(places, "layout", "n_users", "seed"),
            *(self.by_scenario(key, point_key.number_text) for key in PHYSICAL_KEYS),
            self.each(mission, "layout", "user_power_dbm", *MISSION_KEYS),
            self.by_scenario("flight_epsilon", target),
        )
        return [fingerprint(" ".join(one).rstrip().encode()) for one in zip(*parts, strict=True)]

    @cached_property
    def _features(self) -> list[Features]:
        def features(
            name: str, epsilon: float, power_control: bool, target: float | None
        ) -> Features:
            layout = self.layouts[name]
            unequal_weights = len(set(layout.weights or ())) > 1
            return Features(
                unequal_weights,
                layout.n_wardens > 0,
                epsilon == 1,
                power_control,
                target not in (None, 1),
            )

        return list(self.each(features, "layout", "epsilon", "power_control", "flight_epsilon"))

    @cached_property
    def _identities(self) -> Callable[[Features, int, tuple[Value, ...]], list[str]]:
        """Gives the schemes' part of the keys, from the features, revisions and settings."""
        versions = f"{EVALUATION_VERSION}{later_version('hover', HOVER_BOUND_VERSION)}"

        @cache
        def identities(
            features: Features, revisions: int, settings: tuple[Value, ...]
        ) -> list[str]:
            affecting = [each for each in REVISIONS[:revisions] if each.affects(features)]
            return [
                f"{scheme.identity(affecting)} {versions}" for scheme in self.schemes_with(settings)
            ]

        return identities
