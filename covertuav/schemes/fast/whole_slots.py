"""The search for the best whole slots near a draft.

It has two moves. A transfer makes one span a slot longer and another a slot shorter. An exchange
keeps the path, and gives some slots to other users.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.balance import rebalanced, shaken
from covertuav.schemes.fast.drafts import Draft, rescheduled, rounded, serves_all
from covertuav.schemes.fast.mesh import Mesh, mesh_of, path_of
from covertuav.schemes.fast.programme import Optimum, optimise
from covertuav.schemes.fast.rounding import repair
from covertuav.schemes.fast.scaling import Problem, all_rates
from covertuav.schemes.fast.starts import Start, dived, sampled
from covertuav.support.arrays import Floats, Integers


class Candidate(NamedTuple):
    """A path and schedule with their true rate, which is 0 if they are infeasible.

    Attributes:
        mesh: The optimised mesh that the path follows.
        draft: The draft that it is a rounding of. If there is none, a placeholder has an infinite
            rate, so that the search never counts as near it.
    """

    rate: float
    path: Floats
    schedule: Integers
    mesh: Mesh
    optimum: Optimum
    draft: Draft


class SlotSearch:
    """Turns drafts into candidates, and tries harder the more that rounding has lost.

    Attributes:
        best: The best candidate so far, if any serves every user.
        records: The rate of each candidate that was the best in its time.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._tolerance = tuning.WHOLE_TOLERANCE * problem.coarseness
        self.best: Candidate | None = None
        self.records: list[float] = []

    @property
    def rate(self) -> float:
        """The best rate so far."""
        return self.best.rate if self.best else 0.0

    def round_drafts(self, drafts: Sequence[Draft]) -> None:
        """Round each promising draft in several ways, and climb from the best results."""
        candidates = sorted(self._rounded(drafts), key=lambda candidate: -candidate.rate)
        for rank, candidate in enumerate(candidates[: tuning.MOST_FAR_CLIMBS]):
            is_rival = rank < tuning.FINALISTS and candidate.rate >= self.rate * tuning.RIVAL
            can_gain = not self._is_near(candidate.draft)
            if (is_rival and can_gain) or self._is_far(candidate.draft):
                self._climb(candidate)

    def improve(self, start: Start) -> None:
        """Climb from any path and schedule that has a slot for each user."""
        if serves_all(self._problem, _schedule(start)):
            self._climb(self._feasible(start, None))

    def _is_near(self, draft: Draft) -> bool:
        """Tell whether the best rate is so near a draft's that rounding it again cannot gain."""
        return self.rate >= draft.rate * (1 - self._problem.tie)

    def _is_far(self, draft: Draft) -> bool:
        """Tell whether the best rate is far enough below a draft's to justify slower methods."""
        return self.rate < draft.rate * tuning.FAR**self._problem.effort_divisor

    def _rounded(self, drafts: Sequence[Draft]) -> Iterator[Candidate]:
        """Yield candidates from the best drafts, until the best rate is near theirs."""
        ranked = sorted(drafts, key=lambda draft: -draft.rate)
        most_drafts = math.ceil(tuning.MOST_ROUNDED / self._problem.effort_divisor)
        for rank, draft in enumerate(ranked[:most_drafts]):
            if self._is_near(draft):
                return
            for start, variant in self._roundings(draft, may_dive=rank < tuning.FINALISTS):
                yield self._feasible(start, variant)
                if self._is_near(variant):
                    break

    def _roundings(self, draft: Draft, may_dive: bool) -> Iterator[tuple[Start, Draft]]:
        """Yield ways to round a draft, the cheapest first, each with the variant that it rounds."""
        problem = self._problem
        revised = rescheduled(problem, draft)
        price = revised.optimum.price

        # 1. Round the lengths, and then exchange slots between users.
        plain = rounded(problem, revised)
        for start in chain([plain], _exchanges(problem, plain, price)):
            yield start, revised

        # 2. Round the original, since the short blocks that rescheduling adds may not survive.
        cautious = rounded(problem, draft, cautious=True)
        if (_schedule(cautious) != _schedule(plain)).any() and not self._is_near(draft):
            yield cautious, draft

        # 3. Dive: make a few lengths whole at a time, and solve again in between.
        if may_dive and self._is_far(revised):
            yield rounded(problem, dived(problem, revised, self.rate * tuning.FAR)), revised

        # 4. Sample the draft's path at whole times, and then exchange slots.
        if self._is_far(revised):
            sample = sampled(problem, revised)
            for start in chain([sample], _exchanges(problem, sample, price, thorough=may_dive)):
                if serves_all(problem, _schedule(start)):
                    yield start, revised

    def _feasible(self, start: Start, draft: Draft | None) -> Candidate:
        """Polish a start. While some stretch is too long for its slots, give it one more."""
        price = draft.optimum.price if draft else self._problem.need
        to_beat = self.rate * tuning.RIVAL if draft else 0.0
        candidate = self._polished(start, price, draft, to_beat)
        for _ in range(tuning.MOST_RESCUES):
            is_feasible = candidate.rate > 0
            is_needed = draft is None or self._is_far(draft)
            if is_feasible or not is_needed:
                break
            # The multipliers of an infeasible programme grow on the constraints that make it so.
            least_gain = np.ptp(candidate.optimum.slot_value) / 2
            if (transferred := next(_transfers(candidate, least_gain), None)) is None:
                break
            candidate = self._polished(transferred, price, draft, to_beat)
        return candidate

    def _climb(self, best: Candidate) -> None:
        """Go to the first better neighbour, for as long as there is one."""
        seen = {best.schedule.tobytes()}
        for _ in range(tuning.MOST_IMPROVEMENTS):
            if not best.rate or best.rate >= best.draft.rate * (1 - self._problem.tie):
                return
            for start in self._neighbours(best, seen):
                trial = self._polished(start, best.optimum.price, best.draft, best.rate)
                if trial.rate > best.rate * (1 + self._tolerance):
                    best = trial
                    break
            else:
                return

    def _neighbours(self, candidate: Candidate, seen: set[bytes]) -> Iterator[Start]:
        """Yield the new schedules one transfer or one exchange away, the most promising first."""
        is_far = self._is_far(candidate.draft)
        transfers = _unseen(_transfers(candidate, self._tolerance * candidate.rate), seen)
        start, price = (candidate.path, candidate.schedule), candidate.draft.optimum.price
        yield from islice(transfers, tuning.MOST_TRANSFERS)
        yield from _unseen(_exchanges(self._problem, start, price, thorough=is_far), seen)
        if is_far:
            yield from islice(transfers, tuning.MORE_TRANSFERS)

    def _polished(
        self, start: Start, price: Floats, draft: Draft | None, to_beat: float
    ) -> Candidate:
        """Optimise the path for a fixed schedule, and keep the result if it is the best."""
        problem = self._problem
        segments = max(
            tuning.DRAFT_SEGMENTS, round(tuning.WHOLE_SEGMENTS / problem.effort_divisor**0.5)
        )
        mesh = mesh_of(*start, problem.step, segments, False)
        optimum = optimise(problem, mesh, price, self._tolerance, to_beat)
        path, schedule = path_of(mesh, mesh.length.astype(np.int64))
        rate, draft = repair(problem, path, schedule), draft or Draft(np.inf, mesh, optimum)
        candidate = Candidate(rate, path, schedule, mesh, optimum, draft)
        if rate > self.rate:
            self.best = candidate
            self.records.append(rate)
        return candidate


def _schedule(start: Start) -> Integers:
    _, schedule = start
    return schedule


def _unseen(starts: Iterator[Start], seen: set[bytes]) -> Iterator[Start]:
    """Yield the starts whose schedule is not in `seen`, and add it there."""
    for path, schedule in starts:
        if schedule.tobytes() not in seen:
            seen.add(schedule.tobytes())
            yield path, schedule


def _exchanges(
    problem: Problem, start: Start, price: Floats, thorough: bool = False
) -> Iterator[Start]:
    """Yield the same path with slots exchanged between users, so that their totals are closer."""
    path, schedule = start
    rates = all_rates(problem, path)
    ways = [partial(rebalanced, softness=tuning.SOFTNESS)]
    if thorough:
        ways.append(partial(rebalanced, softness=tuning.GREAT_SOFTNESS))
        ways.append(
            partial(shaken, softness=tuning.SOFTNESS, tries=tuning.SHAKES // len(price) ** 2)
        )
    for way in ways:
        other = way(rates, price, schedule)
        if (other != schedule).any() and serves_all(problem, other):
            yield path, other


def _transfers(candidate: Candidate, least_gain: float) -> Iterator[Start]:
    """Yield the candidate with one slot moved between spans, wherever that gains to first order."""
    value, length = candidate.optimum.slot_value, candidate.mesh.length.astype(np.int64)
    gain = value[:, None] - np.where(length > 0, value, np.inf)
    has_draft = candidate.draft.rate < np.inf and len(candidate.draft.mesh.length) == len(length)
    rank = _distance_from_draft(candidate) if has_draft else -gain
    takers, givers = np.nonzero(gain > least_gain)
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
