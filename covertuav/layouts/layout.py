"""A layout once it has been read."""

from typing import Any, Self

import numpy as np

from covertuav.config.aircraft import Aircraft
from covertuav.config.layouts import RandomLayout
from covertuav.config.parameters import Parameters
from covertuav.config.section import Section
from covertuav.layouts.scatter import check_room, draw_users, draw_wardens
from covertuav.problem.checks import checked_users
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError

PAPER_USERS = checked_users([[200, 0], [0, 120], [-200, 0], [0, -120]])


class Layout(Section):
    """Places in m, or the rule for drawing them. It depends on no file, so a job can carry it.

    The attributes are those of a `Scenario`, except that a random layout has no `users` and lists
    only its fixed `wardens`. What the source does not give is empty or None, and so are weights
    that are all 1.
    """

    users: list[list[float]] = []  # noqa: RUF012
    names: tuple[str, ...] = ()
    crs: str = ""
    wardens: list[list[float]] = []  # noqa: RUF012
    warden_names: tuple[str, ...] = ()
    weights: list[float] | None = None
    power_dbm: list[float] | None = None
    start: list[float] | None = None
    end: list[float] | None = None
    random: RandomLayout | None = None

    @property
    def n_users(self) -> int:
        """K."""
        return self.random.users if self.random else len(self.users)

    @property
    def n_wardens(self) -> int:
        """The number of outside wardens, fixed and drawn."""
        return len(self.wardens) + (self.random.wardens if self.random else 0)

    def with_users(self, n_users: int | None) -> Self:
        """Return a random layout with another number of users. None keeps the number."""
        if n_users in (None, self.n_users):
            return self
        if self.random is None:
            raise InputError(
                f"n_users = {n_users} needs a random layout, not one of {self.n_users} fixed users"
            )
        if self.weights or self.power_dbm:
            raise InputError(
                f"n_users = {n_users} does not fit `{'weights' if self.weights else 'power_dbm'}`, "
                f"which lists {self.n_users} users"
            )
        if n_users == 1 and not self.n_wardens:
            raise InputError("n_users = 1 needs an outside warden in the layout")
        random = self.random.model_copy(update={"users": n_users})
        check_room(random)
        return self.model_copy(update={"random": random})

    def positions(self, seed: int) -> tuple[Floats, list[list[float]]]:
        """Return the users and the outside wardens. Only a random layout heeds the seed."""
        if self.random is None:
            return np.array(self.users), self.wardens
        users = draw_users(self.random, seed)
        return users, self.wardens + draw_wardens(self.random, users, seed)

    def scenario(self, parameters: Parameters, aircraft: Aircraft) -> Scenario:
        """Return the scenario of these places, drawn with the parameters' seed."""
        users, wardens = self.positions(parameters.seed)
        given: dict[str, Any] = dict(self, users=users, wardens=wardens)
        del given["random"]
        return Scenario(parameters, aircraft=aircraft, **given)
