"""Ways to a path and a schedule in whole slots, for the programme to start from."""

from copy import deepcopy

import numpy as np

from covertuav.problem.plan import SILENT
from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.drafts import Draft, solved
from covertuav.schemes.fast.scaling import Problem, scheduled_rates
from covertuav.schemes.fast.sketch import Tour
from covertuav.support.arrays import Floats, Integers

#: A path and a schedule. They may break the limits slightly.
Start = tuple[Floats, Integers]

#: A length below this counts as 0. A block keeps a tenth of this value, since its segments need a
#: positive reach.
_NO_LENGTH = 0.01


def sampled(problem: Problem, draft: Draft) -> Start:
    """Return where the draft is in each slot, and whom it serves there.

    This is less fair than rounding the lengths, but it cannot break the speed limit.
    """
    mesh, slots = draft.mesh, np.arange(problem.slots)
    first_slot = np.cumsum(mesh.length) - mesh.length + (np.arange(len(mesh.length)) + 1) // 2
    time = first_slot[mesh.span] + mesh.phase * mesh.length[mesh.span]
    time[-1] = slots[-1]
    path = _interpolated(slots, time, mesh.position)
    schedule = mesh.user[np.interp(slots, time, np.arange(len(time))).round().astype(int)]
    return path, np.where(scheduled_rates(problem, path, schedule) > 0, schedule, SILENT)


def through_stops(problem: Problem, tour: Tour) -> Start:
    """Return one slot at each stop, with the moves shared out so that the longest is shortest.

    A leg from or to the first or last slot may get no move: one place can serve two users then.
    """
    user, position, fixed = tour.user, tour.position, int(problem.has_fixed_ends)
    if fixed:
        places = np.vstack([problem.ends[0], position, problem.ends[1]])
    else:
        first = np.linalg.norm(position - np.roll(position, 1, axis=0), axis=1).argmin()
        user, places = (
            np.roll(user, -first),
            position[(first + np.arange(len(user) + 1)) % len(user)],
        )
    legs = np.linalg.norm(np.diff(places, axis=0), axis=1)
    moves = np.ones(len(legs), int)
    moves[:fixed] = moves[-1] = 0
    for _ in range(problem.slots - len(user)):
        moves[(legs / np.maximum(moves, 1e-4)).argmax()] += 1
    time = np.append(0, moves.cumsum())
    path, schedule = (
        _interpolated(np.arange(problem.slots), time, places),
        np.full(problem.slots, SILENT),
    )
    path[0], path[-1], schedule[time[fixed:-1]] = places[0], places[-1], user
    return path, schedule


def dived(problem: Problem, draft: Draft, to_beat: float) -> Draft:
    """Make the lengths whole a few at a time, while the others adapt, for as long as that works.

    Short spans that are nearly whole come first, since long ones can absorb an error more easily.
    """
    while len(spans := np.flatnonzero(draft.mesh.relaxed)) > 1:
        length = draft.mesh.length[spans]
        harm = np.where(length < _NO_LENGTH, 0, abs(length - length.round()) * (1 + length))
        count = max(1, int(tuning.DIVE_SHARE * len(spans)), np.count_nonzero(harm == 0))
        chosen = np.argsort(harm, kind="stable")[: min(count, len(spans) - 1)]
        nearest, above = length[chosen].round(), np.ceil(length[chosen] - _NO_LENGTH)
        trials = [_with_whole(problem, draft, spans[chosen], nearest, to_beat)]
        if trials[0].rate < draft.rate * tuning.RIVAL and (above != nearest).any():
            to_match = max(to_beat, trials[0].rate)
            trials.append(_with_whole(problem, draft, spans[chosen], above, to_match))
        if not (best := max(trials, key=lambda trial: trial.rate)).rate:
            break
        draft = best
    return draft


def _with_whole(
    problem: Problem, draft: Draft, spans: Integers, lengths: Floats, to_beat: float
) -> Draft:
    """Return the draft optimised again with some more lengths fixed."""
    mesh = deepcopy(draft.mesh)
    mesh.relaxed[spans], mesh.length[spans] = False, lengths
    for block in spans[(lengths == 0) & (spans % 2 == 0)]:
        mesh.length[block] = _NO_LENGTH / 10
        if not problem.has_fixed_ends or 0 < block < len(mesh.length) - 1:
            nodes = mesh.span == block
            mesh.position[nodes] = mesh.position[nodes][-1 if block else 0]
    spare = draft.mesh.length.sum() - mesh.length[~mesh.relaxed].sum()
    if spare <= 0:
        return draft._replace(rate=0.0)
    others = np.maximum(mesh.length[mesh.relaxed], tuning.LEAST_LENGTH)
    mesh.length[mesh.relaxed] = others * (spare / others.sum())
    return solved(problem, mesh, draft.optimum.price, tuning.DRAFT_TOLERANCE, to_beat)


def _interpolated(slots: Integers, time: Floats | Integers, places: Floats) -> Floats:
    return np.column_stack([np.interp(slots, time, axis) for axis in places.T])
