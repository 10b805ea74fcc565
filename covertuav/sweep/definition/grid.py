"""The cells of a study, and the scenario and scheme of each.

The scenarios form a grid of the cases and the swept keys, and are numbered in row-major order. A
cell is a scenario with one scheme: `cell = scenario index × number of schemes + scheme index`.
"""

import json
import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import product, repeat
from typing import Any

import numpy as np

from covertuav.config.parameters import Parameters, count_slots
from covertuav.config.scheme_keys import scheme_key
from covertuav.config.section import Section
from covertuav.config.sweep import Value
from covertuav.layouts import Layout
from covertuav.problem.scenario import Scenario
from covertuav.schemes.choice import SchemeChoice
from covertuav.sweep.definition import point_key


class Grid(Section):
    """The scenarios and the schemes of a study.

    Attributes:
        base: The values of the keys that do not vary.
        case_labels: The name or number of each case. Empty for a study without cases.
        cases: For each key that the cases set, its value in each case.
        axes: The swept keys and their values.
        json_keys: The keys whose values are held as JSON text.
    """

    name: str
    base: Parameters
    case_labels: tuple[str | int, ...] = ()
    cases: dict[str, tuple[Value, ...]] = {}  # noqa: RUF012
    axes: dict[str, tuple[Value, ...]]
    layouts: dict[str, Layout]
    schemes: tuple[SchemeChoice, ...]
    json_keys: tuple[str, ...] = ()

    @property
    def coordinates(self) -> dict[str, tuple[Value, ...]]:
        """The dimensions of the summary and their values."""
        return self._grid | {"scheme": tuple(scheme.name for scheme in self.schemes)}

    @property
    def size(self) -> int:
        """The number of cells."""
        return math.prod(map(len, self.coordinates.values()))

    @property
    def has_flight_targets(self) -> bool:
        """Whether the study has the key `flight_epsilon`."""
        return self.dimension_of("flight_epsilon") is not None

    @cached_property
    def scheme_keys(self) -> list[str]:
        """The varied keys that are settings or options of a scheme."""
        return list(filter(scheme_key, [*self.cases, *self.axes]))

    def dimension_of(self, key: str) -> str | None:
        """Return the dimension along which a key varies, if it does."""
        return "case" if key in self.cases else key if key in self.axes else None

    def values(self, key: str) -> tuple[Any, ...]:
        """Return a key's values along its dimension, or its one value. None if it has neither."""
        return self.cases.get(key) or self.axes.get(key) or (getattr(self.base, key, None),)

    def by_scenario(
        self, key: str, convert: Callable[[Any], Any] = lambda one: one
    ) -> Iterator[Any]:
        """Yield a key's value in each scenario, after converting each value once."""
        values, dimension = list(map(convert, self.values(key))), self.dimension_of(key)
        shape = list(map(len, self._grid.values()))
        if dimension is None:
            return repeat(values[0], math.prod(shape))
        along = [-1 if name == dimension else 1 for name in self._grid]
        return np.broadcast_to(np.array(values, object).reshape(along), shape).flat

    def each(self, function: Callable[..., Any], *keys: str) -> Iterator[Any]:
        """Yield a function of some keys for each scenario. Equal values share one call."""
        return map(cache(function), *map(self.by_scenario, keys))

    def combinations(self, *keys: str) -> Iterator[tuple[int | None, tuple[Any, ...]]]:
        """Yield each combination of some keys' values, whatever the size of the rest of the grid.

        Each combination comes after the index of the first case that has it. That index is None if
        the cases set none of these keys.
        """
        by_case = [key for key in keys if key in self.cases]
        first_case: dict[tuple[Value, ...], int | None] = {} if by_case else {(): None}
        for index, row in enumerate(zip(*(self.cases[key] for key in by_case), strict=True)):
            first_case.setdefault(row, index)
        choices = {key: self.values(key) for key in keys}
        for row, case in first_case.items():
            choices.update(zip(by_case, zip(row), strict=True))
            for values in product(*choices.values()):
                yield case, values

    def scheme(self, cell: int) -> SchemeChoice:
        """Return a cell's scheme, with the settings that it has in that cell."""
        return self.schemes_with(self.settings(cell))[cell % len(self.schemes)]

    def settings(self, cell: int) -> tuple[Value, ...]:
        """Return a cell's values of the `scheme_keys`."""
        return (
            tuple(map(self._varied(cell).__getitem__, self.scheme_keys)) if self.scheme_keys else ()
        )

    @cached_property
    def schemes_with(self) -> Callable[[tuple[Value, ...]], list[SchemeChoice]]:
        """Gives the schemes for some values of the `scheme_keys`."""

        @cache
        def schemes(values: tuple[Any, ...]) -> list[SchemeChoice]:
            changes: dict[str, dict[str, Any]] = {scheme.name: {} for scheme in self.schemes}
            for key, value in zip(self.scheme_keys, values, strict=True):
                name, setting, _ = scheme_key(key) or ("", "", False)
                changes[name][setting] = self._decoded(key, value)
            return [scheme.with_settings(changes[scheme.name]) for scheme in self.schemes]

        return schemes

    def describe(self, cell: int) -> str:
        """Return a cell's study and coordinates, for a message."""
        axes = self.coordinates
        index = np.unravel_index(cell, list(map(len, axes.values())))
        values = (f"{key} = {axes[key][at]}" for key, at in zip(axes, index, strict=True))
        return f"{self.name}: {', '.join(values)}"

    def scenario(self, cell: int) -> Scenario:
        """Return a cell's canonical scenario, in which keys that have no effect are reset."""
        chosen = self._varied(cell)
        keys = {key: value for key, value in chosen.items() if key in Parameters.model_fields}
        parameters, n_users = self.base.model_copy(update=keys), chosen.get("n_users")
        return point_key.canonical_scenario(
            self.layouts[parameters.layout].with_users(n_users), parameters
        )

    def flight_epsilon(self, cell: int) -> float:
        """Return a cell's target for the whole flight. Every plan meets a target of 1."""
        return self._varied(cell).get("flight_epsilon", 1.0)

    def counts(self, cell: int) -> tuple[int, int, int]:
        """Return a cell's number of users, of slots and of outside wardens."""
        return self._counts[cell // len(self.schemes)]

    def _decoded(self, key: str, value: Any) -> Any:
        return json.loads(value) if key in self.json_keys else value

    def _varied(self, cell: int) -> dict[str, Any]:
        rest, chosen = cell // len(self.schemes), {}
        for key, values in reversed(self.axes.items()):
            rest, index = divmod(rest, len(values))
            chosen[key] = values[index]
        return chosen | {key: values[rest] for key, values in self.cases.items()}

    @property
    def _grid(self) -> dict[str, tuple[Value, ...]]:
        return ({"case": self.case_labels} if self.case_labels else {}) | self.axes

    @cached_property
    def _counts(self) -> list[tuple[int, int, int]]:
        def counts(name: str, n_users: int | None, *timing: float) -> tuple[int, int, int]:
            layout = self.layouts[name]
            return n_users or layout.n_users, count_slots(*timing), layout.n_wardens

        return list(self.each(counts, "layout", "n_users", "period_s", "slot_s"))
