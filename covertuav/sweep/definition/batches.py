"""Packing a study's outstanding cells into jobs by their expected cost."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from covertuav.config.section import Section
from covertuav.config.studies import Batching
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.store import Kind
from covertuav.sweep.definition.study import Study

SPARE_MINUTES = 3
#: The number of times that a run tries a batch, each time with twice the memory and time. One more
#: job then stores the batch without the points that were interrupted.
MOST_TRIES = 4
_SLOW_NODE_FACTOR = 3
_IMPORTS_MB = 500
#: The most array elements that a batch stores, which bounds the memory for writing and reading it.
_MOST_ELEMENTS = 5_000_000
_MB_PER_ELEMENT = 4e-5
#: This many outside wardens, with the points on their rims, double the work of a scheme.
_WARDENS_TO_DOUBLE = 3
#: Finding one warden's worst position in one slot, for a plan and then for its evaluation.
_RIM_SEARCH_S = 3e-5
#: The search for a whole flight's ε takes about this many solves.
_SOLVES_IN_SEARCH = 4
#: Fitting a point to a whole-flight target takes this long, and this more for each user and slot.
_FIT_S, _FIT_PER_LINK_S = 0.5, 2.5e-4
#: The CPU time of evaluating and storing one point.
OVERHEAD_S = 3e-3


class Cost(NamedTuple):
    """What one task is expected to take."""

    seconds: float
    memory_mb: float
    elements: int


class Batch(Section):
    """The manifest of one job. Editing the configuration cannot reach it.

    Attributes:
        study: The name of its study, whose definition has the fingerprint `digest`.
        cells: The cells of that study to work on.
        keys: The identity of each cell's record.
        inherited: Journals of interrupted runs that hold some of those records.
        unusable: The receipts of stored batches that must be set aside before anything is added.
    """

    format_version: int = FORMAT_VERSION
    name: str
    kind: Kind
    study: str
    digest: str
    cells: list[int]
    keys: list[str]
    inherited: list[str]
    unusable: list[Path]
    seconds: float
    memory_mb: int

    @property
    def minutes(self) -> int:
        """The time to request for it."""
        return SPARE_MINUTES + math.ceil(_SLOW_NODE_FACTOR * self.seconds / 60)

    def describe(self, study: Study) -> str:
        """Return a few words on what it holds."""
        schemes = dict.fromkeys(study.scheme(cell).name for cell in self.cells)
        what = "scenario(s)" if self.kind == "bounds" else f"{' and '.join(schemes)} point(s)"
        return f"{len(self.cells):,} {what} of {self.study}"


def keys_of(study: Study, kind: Kind) -> list[str]:
    """Return the key of each cell's record of a kind, or nothing if the study has none."""
    if kind == "points":
        return study.point_keys
    return study.bound_keys if kind == "bounds" else study.simulation_keys


def cost_model(study: Study, kind: Kind) -> Callable[[int], Cost]:
    """Return a function from a cell to the cost of its task."""
    has_discs = any(study.values("warden_uncertainty_m"))
    solves = _SOLVES_IN_SEARCH if study.has_flight_targets else 1

    @cache
    def cost(
        scheme_index: int, settings: tuple[Any, ...], users: int, slots: int, wardens: int
    ) -> Cost:
        if kind == "bounds":
            return Cost(seconds=min(0.2 + 0.02 * users, 3), memory_mb=300, elements=1)
        if kind == "simulations":
            assert study.simulate is not None
            links = (users + wardens) * slots
            return Cost(5e-8 * study.simulate.samples * links, 2e-4 * links, elements=4 * links)
        scheme = study.schemes_with(settings)[scheme_index]
        # A built-in scheme's estimates are for the paper's model, and an own scheme's for any.
        factor = 1 if scheme.own else 1 + wardens / _WARDENS_TO_DOUBLE
        rims_s = _RIM_SEARCH_S * wardens * slots if has_discs else 0
        fit_s = _FIT_S + _FIT_PER_LINK_S * users * slots if study.has_flight_targets else 0
        return Cost(
            solves * (factor * scheme.expected_seconds(users, slots) + rims_s) + fit_s + OVERHEAD_S,
            factor * scheme.expected_memory_mb(users, slots),
            elements=5 * slots,
        )

    return lambda cell: cost(cell % len(study.schemes), study.settings(cell), *study.counts(cell))


def split(costs: Sequence[Cost], job_seconds: float, batching: Batching) -> list[list[int]]:
    """Split tasks, by index, into the fewest batches of similar cost that the limits allow."""
    needed = max(
        sum(cost.seconds for cost in costs) / job_seconds,
        sum(cost.elements for cost in costs) / _MOST_ELEMENTS,
        len(costs) / batching.max_points,
    )
    # Job lengths divide the work evenly, and a rounding error must not add a batch.
    count = min(math.ceil(needed * (1 - 1e-9)), len(costs))
    # Handing out the tasks in turn, slowest first, gives every batch about the same cost.
    slowest_first = sorted(range(len(costs)), key=lambda task: -costs[task].seconds)
    return [sorted(slowest_first[batch::count]) for batch in range(count)]


def memory_mb(costs: Sequence[Cost]) -> int:
    """Return the memory to request for a batch of tasks."""
    stored_mb = _MB_PER_ELEMENT * sum(cost.elements for cost in costs)
    return math.ceil(_IMPORTS_MB + stored_mb + max(cost.memory_mb for cost in costs))
