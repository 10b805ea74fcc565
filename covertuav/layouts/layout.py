"""A layout once it has been read."""

import numpy as np

from covertuav.config.layouts import RandomLayout
from covertuav.config.section import Section
from covertuav.layouts.scatter import draw_users
from covertuav.problem.scenario import checked_users
from covertuav.support.arrays import Floats

PAPER_USERS = checked_users([[200, 0], [0, 120], [-200, 0], [0, -120]])


class Layout(Section):
    """Fixed positions, or the rule for a draw. It depends on no file, so a job can carry it.

    Attributes:
        users: [x, y] in m for each user, unless the layout is random.
        names: A label for each user, or nothing if the source gives none.
        crs: The PROJ string of the plane if the positions were projected, else empty.
        random: The rule by which the users are drawn.
    """

    users: list[list[float]] = []  # noqa: RUF012
    names: tuple[str, ...] = ()
    crs: str = ""
    random: RandomLayout | None = None

    @property
    def n_users(self) -> int:
        """K."""
        return self.random.users if self.random else len(self.users)

    def positions(self, seed: int) -> Floats:
        """Return the users' positions in m. Only a random layout heeds the seed."""
        return draw_users(self.random, seed) if self.random else np.array(self.users)
