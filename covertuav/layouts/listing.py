"""What every reader returns: places as their source writes them, before any projection."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from covertuav.support.arrays import Floats

logger = logging.getLogger(__name__)

DEGREES = ("lat_lon", "lon_lat")
USUAL_COORDINATES = ("m", "km", "ft", *DEGREES)


class Place(NamedTuple):
    """A spot on the ground.

    Attributes:
        origin: Where the source gives it, such as "site.csv, line 3", for messages.
        pair: Its two numbers, in the source's unit and order. A height may follow them.
        name: Its label, if it has one.
    """

    origin: str
    pair: Sequence[float]
    name: str = ""

    def __str__(self) -> str:
        return f"{self.origin}: ({self.pair[0]:.12g}, {self.pair[1]:.12g})"


class Listing(NamedTuple):
    """The places of one source.

    Attributes:
        places: The places, in the source's order.
        coordinates: A value of the `coordinates` setting, if it is known what the pairs are.
        allowed: The usual values of that setting which the source does not contradict. Advice
            offers no others.
    """

    places: list[Place]
    coordinates: str | None
    allowed: tuple[str, ...] = USUAL_COORDINATES

    @property
    def pairs(self) -> Floats:
        """The numbers of all places, shape (place, 2)."""
        return np.array([place.pair[:2] for place in self.places], dtype=float)


def warn_of_height(origin: str) -> None:
    """Say that a third coordinate, first seen at `origin`, is left out."""
    logger.warning("%s is a height, which is not read: the model has level ground", origin)
