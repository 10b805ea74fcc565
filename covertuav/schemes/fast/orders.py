"""The search for the order in which users are served."""

import itertools
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.drafts import Draft, draft_of, refitted, rescheduled
from covertuav.schemes.fast.ends import tours_serving_at_ends
from covertuav.schemes.fast.regions import shorten
from covertuav.schemes.fast.scaling import Problem
from covertuav.schemes.fast.sketch import Tour, order_of, tour_of
from covertuav.schemes.fast.starts import Start
from covertuav.schemes.fast.tours import nearby_tours, short_tour
from covertuav.support.arrays import Floats, Integers


class OrderSearch:
    """A local search that proposes short tours, and judges each tour by its draft's rate.

    Attributes:
        best: The tour with the best draft so far. At first it is a short tour of the peaks.
        rate: The rate of that draft.
        of_peaks: That first tour.
        is_wide: Whether the search has gone beyond the first descent.
        shortest: The shortest tours through the full regions, once `widen` has looked for them.
    """

    def __init__(self, problem: Problem, peaks: Floats) -> None:
        # Ranked by need, so that the users' order in the layout cannot sway the search.
        users = np.argsort(-problem.need, kind="stable")
        users = users[short_tour(peaks[users], problem.ends)]
        self.best = self.of_peaks = Tour(users, peaks[users])
        self.problem, self.rate = problem, 0.0
        self.shortest: list[Tour] = []
        self._best_draft: Draft | None = None
        self._patience = min(2 + len(problem.need), tuning.MOST_FAILURES)
        # A sketch has a block for each stop and each end, and needs a slot to spare.
        self._most_stops = problem.slots - 2 - int(problem.has_fixed_ends)
        self._tried: set[tuple[int, ...]] = set()
        self.is_wide = False
        power_control = problem.maps.power_control
        self._outer_size = tuning.OUTER_REGIONS if power_control else tuning.FULL_REGIONS
        self._kick_numbers = itertools.count()
        self._budget = problem.effort_divisor**-2

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def from_peaks(self) -> list[Draft]:
        """Descend from the tour of the peaks, and return the drafts that succeeded on the way."""
        return self._descents([self.best], 1)

    def widen(self) -> list[Draft]:
        """Descend from tours through the regions, and then from kicks while they gain."""
        self.is_wide = True
        self.shortest = self._region_tours(self._outer_size)
        tours = self.shortest + self._region_tours(tuning.INNER_REGIONS)
        drafts = self._descents(tours, self._afforded(tuning.REGION_DESCENTS))
        if self._best_draft:
            drafts += self._descent(self._best_draft)
        failures = 0
        while failures < self._kicks():
            before = self.rate
            drafts += self.kick()
            failures = 0 if self.rate > before * tuning.GOOD_KICK else failures + 1
        return drafts

    def kick(self) -> list[Draft]:
        """Restart the descent, alternately from a perturbed best tour and from random regions."""
        tour, self.is_wide = self.best, True
        if next(self._kick_numbers) % 2:
            size = self._random.uniform(*tuning.KICK_SHARES), self._outer_size[1]
            if drafts := self._descents(self._region_tours(size), 1):
                return drafts
        for _ in range(2):
            if orders := self._nearby_orders(tour):
                tour = _reordered(tour, orders[self._random.integers(len(orders))])
        return self._descents([tour], 1, promising=0.0)

    def from_start(self, start: Start, price: Floats) -> list[Draft]:
        """Descend from a path and schedule, if relaxing them beats the best draft."""
        draft = refitted(self.problem, *start, price, self.rate)
        return [draft, *self._descent(draft)] if draft.rate > self.rate * tuning.GOOD_KICK else []

    def sparse_tours(self) -> list[Tour]:
        """Return the tours to try with one slot at each stop, when the drafts round badly."""
        tours = self.shortest or [self.of_peaks]
        return tours + tours_serving_at_ends(self.problem, tours[0], self._outer_size)

    def _kicks(self) -> int:
        """Return how many failed kicks in a row end the search. Harder scenarios get more."""
        difficulty = (1 - self.rate) / math.sqrt(max(self.rate, tuning.POOR)) if self.rate else 0.0
        if self.problem.maps.power_control:
            return round(difficulty)
        return round(tuning.KICKS * difficulty * self._budget)

    def _afforded(self, count: int) -> int:
        return math.ceil(count * self._budget)

    def _region_tours(self, size: tuple[float, float]) -> list[Tour]:
        """Return the shortest tours through the regions that an iterated local search finds."""
        problem, fixed = self.problem, int(self.problem.has_fixed_ends)
        user = np.pad(self.of_peaks.user, fixed)
        place = np.vstack([problem.ends[:1], self.of_peaks.position, problem.ends[1:]]) @ [1, 1j]
        inner, order = slice(fixed, len(user) - fixed), np.arange(len(user))
        found, least = {}, np.inf
        for _ in range(self._afforded(min(tuning.REGION_SEARCHES, 2 * len(user)))):
            trial = user[order], place[order]
            length = shorten(problem, size, *trial)
            tour = Tour(trial[0][inner], trial[1][inner, None].view(float))
            found[order_of(problem, tour.user.tolist())] = length, tour
            if length < tuning.REGION_RIVAL * least:
                (user, place), least = trial, min(length, least)
            order = _double_bridge(len(user), fixed, self._random)
        ranked = sorted(found.values(), key=lambda entry: entry[0])
        return [tour for _, tour in ranked[: self._afforded(tuning.REGION_DRAFTS)]]

    def _descents(
        self, tours: list[Tour], count: int, promising: float = tuning.PROMISING
    ) -> list[Draft]:
        """Draft the tours that are new, and descend from the best `count` of them."""
        tours = [tour for tour in tours if len(tour.user) <= self._most_stops]
        new = [tour for tour in tours if self._is_new(tour.user.tolist())]
        drafts = [draft_of(self.problem, tour, self.rate * promising) for tour in new]
        drafts = sorted((draft for draft in drafts if draft.rate), key=lambda draft: -draft.rate)
        for start in drafts[:count]:
            if start.rate > self.rate * promising:
                drafts += self._descent(start)
        return drafts

    def _descent(self, current: Draft) -> Iterator[Draft]:
        """Go to the first better tour nearby, and repeat. Yield each draft with a rate above 0."""
        neighbours = self._move_to(current)
        for _ in range(tuning.MOST_DRAFTS):
            draft = self._next_draft(current, neighbours)
            if draft is None:
                return
            if draft.rate:
                yield draft
            if draft.rate > current.rate * (1 + self.problem.tie):
                current, neighbours = draft, self._move_to(draft)

    def _next_draft(self, current: Draft, neighbours: Iterator[Tour]) -> Draft | None:
        """Draft the next neighbour. After the last, a wide search still tries second visits."""
        if (tour := next(neighbours, None)) is not None:
            return draft_of(self.problem, tour, current.rate)
        if not self.is_wide:
            return None
        with_second_visits = rescheduled(self.problem, current)
        return None if with_second_visits is current else with_second_visits

    def _move_to(self, draft: Draft) -> Iterator[Tour]:
        """Keep a draft if it is the best, and return the untried tours next to its own."""
        tour = tour_of(self.problem, draft.mesh)
        if draft.rate > self.rate:
            self.best, self.rate, self._best_draft = tour, draft.rate, draft
        users = tour.user.tolist()
        orders = self._nearby_orders(tour)
        new = (order for order in orders if self._is_new([users[stop] for stop in order]))
        return (_reordered(tour, order) for order in itertools.islice(new, self._patience))

    def _nearby_orders(self, tour: Tour) -> list[list[int]]:
        count = tuning.MOVES_PER_TOUR * self._patience
        detour = math.inf if self.is_wide else tuning.LONGEST_DETOUR
        orders = nearby_tours(tour.position, self.problem.ends, count, detour)
        return [order for order in orders if len(order) <= self._most_stops]

    def _is_new(self, users: list[int]) -> bool:
        """Tell whether an order of service has not been tried, and count it as tried."""
        count = len(self._tried)
        self._tried.add(order_of(self.problem, users))
        return len(self._tried) > count


def _reordered(tour: Tour, order: list[int]) -> Tour:
    return Tour(tour.user[order], tour.position[order])


def _double_bridge(size: int, fixed: int, random: np.random.Generator) -> Integers:
    """Return an order that exchanges two random stretches, which no simple move undoes."""
    first, second, third, fourth = np.sort(random.integers(fixed, size - fixed + 1, 4))
    return np.r_[:first, third:fourth, second:third, first:second, fourth:size]
