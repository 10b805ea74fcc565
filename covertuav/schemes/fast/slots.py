"""The search for the best whole slots near a draft."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.balance import rebalanced
from covertuav.schemes.fast.drafts import Draft, rescheduled, rounded, serves_all
from covertuav.schemes.fast.interior import Outcome, optimise
from covertuav.schemes.fast.mesh import Mesh, flight_of, mesh_of
from covertuav.schemes.fast.problem import Problem, all_rates
from covertuav.schemes.fast.rounding import repair
from covertuav.support.arrays import Floats, Integers

_LINKS = 24
_TOLERANCE = 3e-5
#: A flight this near to its draft has nothing left to gain from other whole slots.
_NEAR = 1 - 2e-4
#: A flight this near to the best may overtake it once both are improved.
_RIVAL = 0.995
_MOST_DRAFTS = 8
_MOST_CLIMBS = 2
_MOST_TRANSFERS = 3
_MOST_IMPROVEMENTS = 40
#: How much a block's distance from its draft length counts, against that of its user's sum.
_BLOCK_WEIGHT = 0.3

Start = tuple[Floats, Integers]


class Flight(NamedTuple):
    """A path and schedule that meet every constraint, with their true rate.

    Attributes:
        mesh: The optimised mesh that the path follows.
        ideal: The draft that the flight is a rounding of.
    """

    rate: float
    path: Floats
    schedule: Integers
    mesh: Mesh
    outcome: Outcome
    ideal: Draft


def flights_from(problem: Problem, drafts: Sequence[Draft]) -> Iterator[Flight]:
    """Yield each promising draft rounded in several ways, and then the best of those improved."""
    flights, best_rate = [], 0.0
    for draft in drafts[:_MOST_DRAFTS]:
        if best_rate >= draft.rate * _NEAR:
            break
        for start, ideal in _roundings(problem, draft):
            if best_rate >= ideal.rate * _NEAR:
                break
            flight = _polished(problem, start, ideal.outcome.price, ideal, best_rate * _RIVAL)
            flights.append(flight)
            best_rate = max(best_rate, flight.rate)
    yield from flights
    for flight in sorted(flights, key=lambda flight: -flight.rate)[:_MOST_CLIMBS]:
        if flight.rate >= best_rate * _RIVAL and best_rate < flight.ideal.rate * _NEAR:
            for better in _climb(problem, flight):
                best_rate = max(best_rate, better.rate)
                yield better


def improvements(problem: Problem, path: Floats, schedule: Integers) -> Iterator[Flight]:
    """Yield ever better flights from any path and schedule that has a slot for each user."""
    if serves_all(problem, schedule):
        yield (flight := _polished(problem, (path, schedule), problem.need, None, 0.0))
        yield from _climb(problem, flight)


def _roundings(problem: Problem, draft: Draft) -> Iterator[tuple[Start, Draft]]:
    """Yield ways to round a draft, each with the variant of the draft that it comes from."""
    ideal = rescheduled(problem, draft)
    yield (start := rounded(problem, ideal)), ideal
    for other in _exchanges(problem, start, ideal.outcome.price):
        yield other, ideal
    # The short blocks that rescheduling adds, and short gaps, may not survive rounding.
    cautious = rounded(problem, draft, cautious=True)
    if (cautious[1] != start[1]).any():
        yield cautious, draft


def _polished(
    problem: Problem, start: Start, price: Floats, ideal: Draft | None, to_beat: float
) -> Flight:
    """Optimise the path for a fixed schedule."""
    mesh = mesh_of(*start, problem.step, _LINKS, False)
    outcome = optimise(problem, mesh, False, price, _TOLERANCE, to_beat)
    path, schedule = flight_of(mesh, mesh.length.astype(np.int64))
    rate = repair(problem, path, schedule)
    return Flight(rate, path, schedule, mesh, outcome, ideal or Draft(np.inf, mesh, outcome))


def _climb(problem: Problem, best: Flight) -> Iterator[Flight]:
    seen = {best.schedule.tobytes()}

    def unseen(starts: Iterator[Start]) -> Iterator[Start]:
        for path, schedule in starts:
            if schedule.tobytes() not in seen:
                seen.add(schedule.tobytes())
                yield path, schedule

    for _ in range(_MOST_IMPROVEMENTS):
        if best.rate >= best.ideal.rate * _NEAR:
            return
        exchanges = _exchanges(problem, (best.path, best.schedule), best.ideal.outcome.price)
        for start in chain(islice(unseen(_transfers(best)), _MOST_TRANSFERS), unseen(exchanges)):
            trial = _polished(problem, start, best.outcome.price, best.ideal, best.rate)
            if trial.rate > best.rate * (1 + _TOLERANCE):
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


def _transfers(flight: Flight) -> Iterator[Start]:
    """Yield the flight with one slot moved between spans, wherever that gains to first order."""
    value, length = flight.outcome.slot_value, flight.mesh.length.astype(np.int64)
    gain = value[:, None] - np.where(length > 0, value, np.inf)
    same_spans = len(flight.ideal.mesh.length) == len(length)
    has_draft = flight.rate > 0 and flight.ideal.rate < np.inf and same_spans
    rank = _straying(flight) if has_draft else -gain
    takers, givers = np.nonzero(gain > _TOLERANCE * flight.rate)
    for pair in np.argsort(rank[takers, givers], kind="stable"):
        other = length.copy()
        other[takers[pair]] += 1
        other[givers[pair]] -= 1
        yield flight_of(flight.mesh, other)


def _straying(flight: Flight) -> Floats:
    """Return how far each transfer, by (taker, giver), takes the lengths from the draft's."""
    excess = flight.mesh.length - flight.ideal.mesh.length
    owner = np.full(len(excess), SILENT)
    owner[flight.mesh.span] = flight.mesh.user
    user_excess = np.bincount(owner - SILENT, excess)[owner - SILENT]
    between_users = (owner[:, None] != owner) * (1 + user_excess[:, None] - user_excess)
    return between_users + _BLOCK_WEIGHT * (1 + excess[:, None] - excess)
