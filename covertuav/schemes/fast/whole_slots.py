"""The search for the best whole slots near a draft."""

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
from covertuav.schemes.fast.programme import Outcome, optimise
from covertuav.schemes.fast.rounding import repair
from covertuav.schemes.fast.scaling import Problem, all_rates
from covertuav.schemes.fast.starts import Start, dived, sampled
from covertuav.support.arrays import Floats, Integers


class Candidate(NamedTuple):
    """A path and schedule that meet every constraint, with their true rate.

    Attributes:
        mesh: The optimised mesh that the path follows.
        draft: The draft that the candidate is a rounding of, or one with an infinite rate.
    """

    rate: float
    path: Floats
    schedule: Integers
    mesh: Mesh
    outcome: Outcome
    draft: Draft


class SlotSearch:
    """Turns drafts into candidates, and tries harder the more that rounding has lost.

    Attributes:
        best: The best candidate so far, if any serves every user.
        records: The rate of each candidate that was the best in its time.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._crowding = max(1, len(problem.need) / tuning.MANY_USERS)
        self.best: Candidate | None = None
        self.records: list[float] = []

    @property
    def rate(self) -> float:
        """The best rate so far."""
        return self.best.rate if self.best else 0.0

    def round_drafts(self, drafts: Sequence[Draft]) -> None:
        """Round each promising draft in several ways, and climb from the best results."""
        found: list[Candidate] = []
        ranked = sorted(drafts, key=lambda draft: -draft.rate)
        for rank, original in enumerate(ranked[: math.ceil(tuning.MOST_ROUNDED / self._crowding)]):
            if self._is_near(original):
                break
            for start, draft in self._roundings(original, rank < tuning.MOST_DIVES):
                found.append(self._feasible(start, draft))
                if self._is_near(draft):
                    break
        found.sort(key=lambda candidate: -candidate.rate)
        for rank, candidate in enumerate(found[: tuning.MOST_FAR_CLIMBS]):
            rival = rank < tuning.MOST_CLIMBS and candidate.rate >= self.rate * tuning.RIVAL
            if (rival and not self._is_near(candidate.draft)) or self._is_far(candidate.draft):
                self._climb(candidate)

    def improve(self, start: Start) -> None:
        """Climb from any path and schedule that has a slot for each user."""
        if serves_all(self._problem, start[1]):
            self._climb(self._feasible(start, None))

    def _is_near(self, draft: Draft) -> bool:
        return self.rate >= draft.rate * tuning.NEAR

    def _is_far(self, draft: Draft) -> bool:
        return self.rate < draft.rate * tuning.FAR**self._crowding

    def _roundings(self, draft: Draft, may_dive: bool) -> Iterator[tuple[Start, Draft]]:
        """Yield ways to round a draft, each with the variant of the draft that it comes from."""
        problem = self._problem
        revised = rescheduled(problem, draft)
        start, price = rounded(problem, revised), revised.outcome.price
        for each in chain([start], _exchanges(problem, start, price)):
            yield each, revised
        # The short blocks that rescheduling adds, and short gaps, may not survive rounding.
        cautious = rounded(problem, draft, cautious=True)
        if (cautious[1] != start[1]).any() and not self._is_near(draft):
            yield cautious, draft
        if may_dive and self._is_far(revised):
            yield rounded(problem, dived(problem, revised, self.rate * tuning.FAR)), revised
        if self._is_far(revised):
            start = sampled(problem, revised)
            for each in chain([start], _exchanges(problem, start, price, may_dive)):
                if serves_all(problem, each[1]):
                    yield each, revised

    def _feasible(self, start: Start, draft: Draft | None) -> Candidate:
        """Polish a start. While some stretch is too long for its slots, give it one more."""
        price = draft.outcome.price if draft else self._problem.need
        to_beat = self.rate * tuning.RIVAL if draft else 0.0
        candidate = self._polished(start, price, draft, to_beat)
        for _ in range(tuning.MOST_RESCUES):
            if candidate.rate or (draft and not self._is_far(draft)):
                break
            # The multipliers of an infeasible programme grow on the constraints that make it so.
            least_gain = np.ptp(candidate.outcome.slot_value) / 2
            if (other := next(_transfers(candidate, least_gain), None)) is None:
                break
            candidate = self._polished(other, price, draft, to_beat)
        return candidate

    def _climb(self, best: Candidate) -> None:
        """Go to a better neighbour, one transfer or one exchange away, while there is one."""
        seen = {best.schedule.tobytes()}

        def unseen(starts: Iterator[Start]) -> Iterator[Start]:
            for path, schedule in starts:
                if schedule.tobytes() not in seen:
                    seen.add(schedule.tobytes())
                    yield path, schedule

        for _ in range(tuning.MOST_IMPROVEMENTS):
            if not best.rate or best.rate >= best.draft.rate * tuning.NEAR:
                return
            transfers = unseen(_transfers(best, tuning.WHOLE_TOLERANCE * best.rate))
            start, price = (best.path, best.schedule), best.draft.outcome.price
            far = self._is_far(best.draft)
            for other in chain(
                islice(transfers, tuning.MOST_TRANSFERS),
                unseen(_exchanges(self._problem, start, price, far)),
                islice(transfers, tuning.MORE_TRANSFERS if far else 0),
            ):
                trial = self._polished(other, best.outcome.price, best.draft, best.rate)
                if trial.rate > best.rate * (1 + tuning.WHOLE_TOLERANCE):
                    best = trial
                    break
            else:
                return

    def _polished(
        self, start: Start, price: Floats, draft: Draft | None, to_beat: float
    ) -> Candidate:
        """Optimise the path for a fixed schedule, and keep the result if it is the best."""
        problem = self._problem
        segments = max(tuning.DRAFT_SEGMENTS, round(tuning.WHOLE_SEGMENTS / self._crowding**0.5))
        mesh = mesh_of(*start, problem.step, segments, False)
        outcome = optimise(problem, mesh, price, tuning.WHOLE_TOLERANCE, to_beat)
        path, schedule = path_of(mesh, mesh.length.astype(np.int64))
        rate, draft = repair(problem, path, schedule), draft or Draft(np.inf, mesh, outcome)
        candidate = Candidate(rate, path, schedule, mesh, outcome, draft)
        if rate > self.rate:
            self.best = candidate
            self.records.append(rate)
        return candidate


def _exchanges(problem: Problem, start: Start, price: Floats, far: bool = False) -> Iterator[Start]:
    """Yield the path with better balanced schedules. If `far` from the draft, try more ways."""
    path, schedule = start
    rates = all_rates(problem, path)
    ways = [partial(rebalanced, softness=tuning.SOFTNESS)]
    if far:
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
    value, length = candidate.outcome.slot_value, candidate.mesh.length.astype(np.int64)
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
