"""How far each study has got."""

from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass

from covertuav.storage.store import KINDS
from covertuav.sweep.batches import OVERHEAD_S, cost_model, keys_of
from covertuav.sweep.study import Study
from covertuav.sweep.workspace import Workspace


@dataclass(frozen=True)
class Tally:
    """Counts of a study's cells, and the CPU time that the rest should take."""

    study: str
    ok: int
    infeasible: int
    failed: int
    left: int
    seconds_left: float


def tally_of(study: Study, workspace: Workspace, journaled: Container[str] = ()) -> Tally:
    """Count a study's stored points. Those only `journaled` are left, but cost no more time."""
    points = workspace.stores["points"]
    counts = Counter(points[key].status if key in points else "left" for key in study.point_keys)
    return Tally(
        study.name,
        counts["ok"],
        counts["infeasible"],
        counts["failed"],
        counts["left"],
        _seconds_left(study, workspace, journaled),
    )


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
            if key in store:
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
    for each in tallies:
        counts = (each.ok, each.infeasible, each.failed, each.left)
        time_left = _duration(each.seconds_left / cores) if each.seconds_left or each.left else "-"
        rows.append([each.study, *(f"{count:,}" for count in (sum(counts), *counts)), time_left])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for name, *rest in rows
    ]
    if failed := [each for each in tallies if each.failed]:
        lines.append(
            f"\n{sum(each.failed for each in failed):,} point(s) FAILED. The reasons are in "
            f"{', '.join(f'{each.study}/summary.csv' for each in failed)}.\n"
            "To retry them: covertuav forget --failed, then run the workflow again."
        )
    return "\n".join(lines)


def _duration(seconds: float) -> str:
    for unit, length in [("d", 86_400), ("h", 3600), ("min", 60)]:
        if seconds >= 2 * length:
            return f"~{seconds / length:.0f} {unit}"
    return f"~{max(seconds, 1):.0f} s"
