"""The search for the best whole slots near a draft."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.balance import rebalanced
from covertuav.schemes.fast.drafts import Draft, rescheduled, rounded, serves_all
from covertuav.schemes.fast.mesh import Mesh, mesh_of, path_of
from covertuav.schemes.fast.programme import Outcome, optimise
from covertuav.schemes.fast.rounding import repair
from covertuav.schemes.fast.scaling import Problem, all_rates
from covertuav.support.arrays import Floats, Integers

#: A path and a schedule to optimise from. They may break the limits slightly.
Start = tuple[Floats, Integers]


class Candidate(NamedTuple):
    """A path and schedule that meet every constraint, with their true rate.

    Attributes:
        mesh: The optimised mesh that the path follows.
        draft: The draft that the candidate is a rounding of.
    """

    rate: float
    path: Floats
    schedule: Integers
    mesh: Mesh
    outcome: Outcome
    draft: Draft


def candidates_from(problem: Problem, drafts: Sequence[Draft]) -> Iterator[Candidate]:
    """Yield each promising draft rounded in several ways, and then the best of those improved."""
    candidates, best_rate = [], 0.0
    for original in drafts[: tuning.MOST_ROUNDED]:
        if best_rate >= original.rate * tuning.NEAR:
            break
        for start, draft in _roundings(problem, original):
            if best_rate >= draft.rate * tuning.NEAR:
                break
            candidate = _polished(
                problem, start, draft.outcome.price, draft, best_rate * tuning.RIVAL
            )
            candidates.append(candidate)
            best_rate = max(best_rate, candidate.rate)
    yield from candidates
    for candidate in sorted(candidates, key=lambda candidate: -candidate.rate)[
        : tuning.MOST_CLIMBS
    ]:
        if (
            candidate.rate >= best_rate * tuning.RIVAL
            and best_rate < candidate.draft.rate * tuning.NEAR
        ):
            for better in _climb(problem, candidate):
                best_rate = max(best_rate, better.rate)
                yield better


def improvements(problem: Problem, path: Floats, schedule: Integers) -> Iterator[Candidate]:
    """Yield ever better candidates from any path and schedule that has a slot for each user."""
    if serves_all(problem, schedule):
        yield (candidate := _polished(problem, (path, schedule), problem.need, None, 0.0))
        yield from _climb(problem, candidate)


def _roundings(problem: Problem, draft: Draft) -> Iterator[tuple[Start, Draft]]:
    """Yield ways to round a draft, each with the variant of the draft that it comes from."""
    revised = rescheduled(problem, draft)
    yield (start := rounded(problem, revised)), revised
    for other in _exchanges(problem, start, revised.outcome.price):
        yield other, revised
    # The short blocks that rescheduling adds, and short gaps, may not survive rounding.
    cautious = rounded(problem, draft, cautious=True)
    if (cautious[1] != start[1]).any():
        yield cautious, draft


def _polished(
    problem: Problem, start: Start, price: Floats, draft: Draft | None, to_beat: float
) -> Candidate:
    """Optimise the path for a fixed schedule."""
    mesh = mesh_of(*start, problem.step, tuning.WHOLE_SEGMENTS, False)
    outcome = optimise(problem, mesh, price, tuning.WHOLE_TOLERANCE, to_beat)
    path, schedule = path_of(mesh, mesh.length.astype(np.int64))
    rate = repair(problem, path, schedule)
    return Candidate(rate, path, schedule, mesh, outcome, draft or Draft(np.inf, mesh, outcome))


def _climb(problem: Problem, best: Candidate) -> Iterator[Candidate]:
    """Yield ever better neighbours, each one transfer or one exchange from the last."""
    seen = {best.schedule.tobytes()}

    def unseen(starts: Iterator[Start]) -> Iterator[Start]:
        for path, schedule in starts:
            if schedule.tobytes() not in seen:
                seen.add(schedule.tobytes())
                yield path, schedule

    for _ in range(tuning.MOST_IMPROVEMENTS):
        if best.rate >= best.draft.rate * tuning.NEAR:
            return
        exchanges = _exchanges(problem, (best.path, best.schedule), best.draft.outcome.price)
        for start in chain(
            islice(unseen(_transfers(best)), tuning.MOST_TRANSFERS), unseen(exchanges)
        ):
            trial = _polished(problem, start, best.outcome.price, best.draft, best.rate)
            if trial.rate > best.rate * (1 + tuning.WHOLE_TOLERANCE):
                yield (best := trial)
                break
        else:
            return


def _exchanges(problem: Problem, start: Start, price: Floats) -> Iterator[Start]:
    """Yield the path with a better balanced schedule, if there is one."""
    path, schedule = start
    other = rebalanced(all_rates(problem, path), price, schedule)
    if (other != schedule).any() and serves_all(problem, other):
        yield path, other


def _transfers(candidate: Candidate) -> Iterator[Start]:
    """Yield the candidate with one slot moved between spans, wherever that gains to first order."""
    value, length = candidate.outcome.slot_value, candidate.mesh.length.astype(np.int64)
    gain = value[:, None] - np.where(length > 0, value, np.inf)
    same_spans = len(candidate.draft.mesh.length) == len(length)
    has_draft = candidate.rate > 0 and candidate.draft.rate < np.inf and same_spans
    rank = _distance_from_draft(candidate) if has_draft else -gain
    takers, givers = np.nonzero(gain > tuning.WHOLE_TOLERANCE * candidate.rate)
    for pair in np.argsort(rank[takers, givers], kind="stable"):
        other = length.copy()
        other[takers[pair]] += 1
        other[givers[pair]] -= 1
        yield path_of(candidate.mesh, other)


def _distance_from_draft(candidate: Candidate) -> Floats:
    """Return how far each transfer, by (taker, giver), takes the lengths from the draft's."""
    excess = candidate.mesh.length - candidate.draft.mesh.length
    owner = np.full(len(excess), SILENT)
    owner[candidate.mesh.span] = candidate.mesh.user
    user_excess = np.bincount(owner - SILENT, excess)[owner - SILENT]
    between_users = (owner[:, None] != owner) * (1 + user_excess[:, None] - user_excess)
    return between_users + tuning.BLOCK_WEIGHT * (1 + excess[:, None] - excess)
