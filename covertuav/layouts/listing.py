"""What every reader returns: places as their source writes them, before any projection."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from covertuav.support.arrays import Booleans, Floats

Role = Literal["user", "warden", "start", "end"]

DEGREES = ("lat_lon", "lon_lat")
USUAL_COORDINATES = ("m", "km", "ft", *DEGREES)


class Place(NamedTuple):
    """A spot on the ground.

    Attributes:
        origin: Where the source gives it, such as "site.csv, line 3", for messages.
        pair: Its two numbers, in the source's unit and order.
        name: Its label, if it has one.
        weight: A user's weight, if the file gives weights.
        power_dbm: A user's own power, if the file gives powers.
    """

    origin: str
    pair: Sequence[float]
    name: str = ""
    role: Role = "user"
    weight: float | None = None
    power_dbm: float | None = None

    def __str__(self) -> str:
        return f"{self.origin}: ({self.pair[0]:.12g}, {self.pair[1]:.12g})"


class Listing(NamedTuple):
    """The places of one source.

    Attributes:
        places: The places, in the source's order.
        coordinates: A value of the `coordinates` setting, if it is known what the pairs are.
        allowed: The usual values of that setting which the source does not contradict. Advice
            offers no others.
        crs: The projected system that a map file declares. Its pairs are then not yet degrees.
    """

    places: list[Place]
    coordinates: str | None
    allowed: tuple[str, ...] = USUAL_COORDINATES
    crs: str = ""

    @property
    def pairs(self) -> Floats:
        """The numbers of all places, shape (place, 2)."""
        return np.array([place.pair for place in self.places], dtype=float).reshape(-1, 2)

    def of(self, role: Role) -> list[Place]:
        """Return the places that have a role."""
        return [place for place in self.places if place.role == role]

    def has(self, role: Role) -> Booleans:
        """Say for each place whether it has a role."""
        return np.array([place.role == role for place in self.places], dtype=bool)
