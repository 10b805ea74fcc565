"""Drafts: flights that are optimised as if slots could be split between users."""

from typing import NamedTuple

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.mesh import Mesh, mesh_of, path_of
from covertuav.schemes.fast.programme import Optimum, optimise
from covertuav.schemes.fast.rounding import whole_lengths
from covertuav.schemes.fast.scaling import Problem, all_rates, scheduled_rates
from covertuav.schemes.fast.sketch import Tour, order_of, sketch
from covertuav.support.arrays import Floats, Integers


class Draft(NamedTuple):
    """An optimised mesh with real-valued lengths. `rate` is 0 if it failed or was given up."""

    rate: float
    mesh: Mesh
    optimum: Optimum


def draft_of(problem: Problem, tour: Tour, to_beat: float = 0.0) -> Draft:
    """Optimise a sketch of the tour and, if it looks promising, a mesh fitted to the result."""
    promising = to_beat * (1 - tuning.SKETCH_ERROR)
    # A mesh's error falls with the square of its segments.
    mesh = sketch(problem, tour, round(tuning.SKETCH_SEGMENTS / problem.coarseness**0.5))
    rough = solved(problem, mesh, problem.need, tuning.SKETCH_TOLERANCE, promising)
    if rough.rate <= promising:
        return rough._replace(rate=0.0)
    price = rough.optimum.price
    draft = refitted(problem, *_recut(problem, *rounded(problem, rough), price), price, to_beat)
    return draft if draft.rate or to_beat else rough


def rescheduled(problem: Problem, draft: Draft) -> Draft:
    """Give each slot to its highest bidder, while that changes the blocks and raises the rate.

    This finds users that the path passes a second time, such as those on a line.
    """
    for _ in range(tuning.MOST_RESCHEDULES):
        path, schedule = rounded(problem, draft)
        rates, slots = all_rates(problem, path), np.arange(len(path))
        bids, own = (
            rates * draft.optimum.price,
            np.where(schedule == SILENT, 0, rates[slots, schedule]),
        )
        outbid = bids.max(axis=1) > own * draft.optimum.price[schedule] * (1 + problem.tie)
        other = np.where(outbid, bids.argmax(axis=1), schedule)
        # A user with rate to spare has no price and wins nothing, but must keep its best slot.
        while (
            not serves_all(problem, other)
            and (lost := np.setdiff1d(schedule, [SILENT, *other])).size
        ):
            kept = np.where(schedule == lost[0], own, -1).argmax()
            other[kept] = lost[0]
        if order_of(problem, other.tolist()) == order_of(problem, schedule.tolist()):
            break
        trial = refitted(problem, path, other, draft.optimum.price, draft.rate)
        if trial.rate <= draft.rate * (1 + problem.tie):
            break
        draft = trial
    return draft


def rounded(problem: Problem, draft: Draft, cautious: bool = False) -> tuple[Floats, Integers]:
    """Return a path and schedule close to the draft. They may break the limits slightly.

    A short silence can usually be flown around. A `cautious` rounding does not count on that.
    """
    negligible = tuning.CAUTIOUS_NEGLIGIBLE_SILENCE if cautious else tuning.NEGLIGIBLE_SILENCE
    length = whole_lengths(problem, draft.mesh, draft.optimum.total, negligible)
    return path_of(draft.mesh, length)


def serves_all(problem: Problem, schedule: Integers) -> bool:
    """Tell whether every user has a slot."""
    return bool(np.bincount(schedule - SILENT, minlength=len(problem.need) + 1)[1:].all())


def solved(problem: Problem, mesh: Mesh, price: Floats, tolerance: float, to_beat: float) -> Draft:
    """Optimise a relaxed mesh in place."""
    optimum = optimise(problem, mesh, price, tolerance * problem.coarseness, to_beat)
    return Draft(optimum.total.min() if optimum.converged else 0.0, mesh, optimum)


def refitted(
    problem: Problem, path: Floats, schedule: Integers, price: Floats, to_beat: float
) -> Draft:
    """Return the draft on a new mesh for a path and a schedule."""
    mesh = mesh_of(path, schedule, problem.step, tuning.DRAFT_SEGMENTS, True)
    return solved(problem, mesh, price, tuning.DRAFT_TOLERANCE, to_beat)


def _recut(
    problem: Problem, path: Floats, schedule: Integers, price: Floats
) -> tuple[Floats, Integers]:
    """Start the flight where a slot is worth most, since that place gets the last slot too."""
    worth = scheduled_rates(problem, path, schedule) * price[schedule]
    best = worth[:-1].argmax()
    if problem.has_fixed_ends or worth[best] <= tuning.BETTER_START * worth[0]:
        return path, schedule
    order = (best + np.arange(len(path))) % (len(path) - 1)
    return path[order], schedule[order]
