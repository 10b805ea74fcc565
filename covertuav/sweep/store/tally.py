"""How far each study has got."""

import math
from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass

from covertuav.problem.status import NO_PLAN_FOUND, PROVED_IMPOSSIBLE, outcome
from covertuav.storage.store import INTERRUPTED, KINDS, Store
from covertuav.sweep.definition.batches import OVERHEAD_S, cost_model, keys_of
from covertuav.sweep.definition.study import Study
from covertuav.sweep.store.workspace import Workspace


@dataclass(frozen=True)
class Tally:
    """A study's cells by their outcome or as `left`, and the CPU time that the rest should take."""

    study: str
    outcomes: Counter[str]
    seconds_left: float


def tally_of(study: Study, workspace: Workspace, journaled: Container[str] = ()) -> Tally:
    """Count a study's stored points. `journaled` points count as left, but need no time."""
    points, keys = workspace.stores["points"], study.point_keys
    statuses = [points[key].status if key in points else "left" for key in keys]
    cells = [cell for cell, status in enumerate(statuses) if status == "infeasible"]
    bounds = _stored_bounds(points, keys, cells)
    if study.bound_keys:
        flight = _stored_bounds(workspace.stores["bounds"], study.bound_keys, cells)
        bounds = list(map(min, bounds, flight))
    for cell, bound in zip(cells, bounds, strict=True):
        statuses[cell] = outcome("infeasible", bound)
    return Tally(study.name, Counter(statuses), _seconds_left(study, workspace, journaled))


def _stored_bounds(store: Store, keys: list[str], cells: list[int]) -> list[float]:
    """Return each cell's upper bound, or infinity where the store has none yet."""
    wanted = {keys[cell] for cell in cells if keys[cell] in store}
    records = store.read(wanted, ["key", "upper_bound"]) if wanted else ()
    stored = {record["key"]: record["upper_bound"] for record in records}
    return [stored.get(keys[cell], math.inf) for cell in cells]


def _seconds_left(study: Study, workspace: Workspace, journaled: Container[str]) -> float:
    """Return the expected CPU time of the work left.

    The estimate for each kind of record and scheme is corrected by the ratio of measured to
    expected time among its finished records.
    """
    measured: dict[object, float] = defaultdict(float)
    expected: dict[object, float] = defaultdict(float)
    left: dict[object, float] = defaultdict(float)
    for kind in KINDS:
        store, cost = workspace.stores[kind], cost_model(study, kind)
        for key, cell in {key: cell for cell, key in enumerate(keys_of(study, kind))}.items():
            group = kind, cell % len(study.schemes)
            if store.has_result(key):
                measured[group] += store[key].seconds + OVERHEAD_S
                expected[group] += cost(cell).seconds
            elif key not in journaled:
                left[group] += cost(cell).seconds
    return sum(
        seconds * measured.get(group, 1) / expected.get(group, 1) for group, seconds in left.items()
    )


def tally_table(tallies: list[Tally], cores: int) -> str:
    """Return the counts as aligned text."""
    rows = [["study", "points", "done", "infeasible", "failed", "left", "time left"]]
    notes = []
    for tally in tallies:
        count = tally.outcomes
        proved, not_found = count[PROVED_IMPOSSIBLE], count[NO_PLAN_FOUND]
        failures = count["failed"] + count[INTERRUPTED]
        columns = (count.total(), count["ok"], proved + not_found, failures, count["left"])
        seconds = max(tally.seconds_left / cores, bool(count["left"]))
        rows.append([tally.study, *(f"{number:,}" for number in columns), duration(seconds)])
        if proved or not_found:
            notes.append(
                f"Infeasible in {tally.study}: {proved:,} {PROVED_IMPOSSIBLE}, "
                f"{not_found:,} {NO_PLAN_FOUND}."
            )
        if count[INTERRUPTED]:
            notes.append(
                f"{count[INTERRUPTED]:,} point(s) of {tally.study} FAILED because their jobs were "
                "interrupted each time. The next run tries them again."
            )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for name, *rest in rows
    ]
    if notes:
        lines += ["", *notes]
    if failed := [each for each in tallies if each.outcomes["failed"]]:
        lines.append(
            f"\n{sum(each.outcomes['failed'] for each in failed):,} point(s) FAILED. "
            "The reasons are in "
            f"{', '.join(f'{each.study}/summary.csv' for each in failed)}.\n"
            "To retry them: covertuav forget --failed, then run the workflow again."
        )
    return "\n".join(lines)


def duration(seconds: float) -> str:
    """Return a rough time, or a dash for none."""
    if not seconds:
        return "-"
    for unit, length in [("d", 86_400), ("h", 3600), ("min", 60)]:
        if seconds >= 2 * length:
            return f"~{seconds / length:.0f} {unit}"
    return f"~{max(seconds, 1):.0f} s"
