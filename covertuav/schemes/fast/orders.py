"""The search for the order in which users are served."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from covertuav.schemes.fast import tuning
from covertuav.schemes.fast.drafts import Draft, draft_of
from covertuav.schemes.fast.scaling import Problem
from covertuav.schemes.fast.sketch import Tour, order_of, tour_of
from covertuav.schemes.fast.tours import nearby_tours, short_tour
from covertuav.support.arrays import Floats


class OrderSearch:
    """A local search in which a tour's length only proposes, and its draft's rate decides.

    Attributes:
        tour: Where the next descent starts. At first it is a short tour of the rate maps' peaks.
    """

    def __init__(self, problem: Problem, peaks: Floats) -> None:
        # Ranked by need, so that the users' order in the layout cannot sway the search.
        users = np.argsort(-problem.need, kind="stable")
        users = users[short_tour(peaks[users], problem.ends)]
        self.tour = self._best_tour = Tour(users, peaks[users])
        self._problem, self._best_rate = problem, 0.0
        self._patience = min(2 + len(problem.need), tuning.MOST_FAILURES)
        # A sketch has a block for each stop and each end, and needs a slot to spare.
        self._most_stops = problem.slots - 2 - len(problem.ends) // 2
        self._tried: set[tuple[int, ...]] = set()
        self._random = np.random.default_rng(0)

    def drafts(self) -> list[Draft]:
        """Descend from `tour`, and return the drafts that succeeded on the way, the best first."""
        if len(self.tour.user) > self._most_stops:
            return []
        self._tried.add(order_of(self._problem, self.tour.user.tolist()))
        best = draft_of(self._problem, self.tour)
        drafts = [best]
        while len(drafts) < tuning.MOST_DRAFTS:
            if best.rate:
                self.tour = tour_of(self._problem, best.mesh)
            for tour in islice(self._untried_neighbours(), self._patience):
                drafts.append(draft := draft_of(self._problem, tour, best.rate))
                if draft.rate > best.rate * tuning.BETTER:
                    best = draft
                    break
            else:
                break
        if best.rate > self._best_rate:
            self._best_tour, self._best_rate = self.tour, best.rate
        return sorted((draft for draft in drafts if draft.rate), key=lambda draft: -draft.rate)

    def kick(self) -> None:
        """Let the next descent start two random moves away from the best tour so far."""
        self.tour = self._best_tour
        for _ in range(2):
            if orders := self._nearby_orders():
                self.tour = self._reordered(orders[self._random.integers(len(orders))])

    def _nearby_orders(self) -> list[list[int]]:
        count = tuning.MOVES_PER_TOUR * self._patience
        orders = nearby_tours(self.tour.position, self._problem.ends, count)
        return [order for order in orders if len(order) <= self._most_stops]

    def _reordered(self, order: list[int]) -> Tour:
        return Tour(self.tour.user[order], self.tour.position[order])

    def _untried_neighbours(self) -> Iterator[Tour]:
        users = self.tour.user.tolist()
        for order in self._nearby_orders():
            if (
                served := order_of(self._problem, [users[stop] for stop in order])
            ) not in self._tried:
                self._tried.add(served)
                yield self._reordered(order)
