"""From coordinates as given to metres on a plane."""

import logging
from dataclasses import dataclass

import numpy as np

from covertuav.support.arrays import Booleans, Floats
from covertuav.support.errors import InputError

logger = logging.getLogger(__name__)

METRES_PER_UNIT = {
    "m": 1.0,
    "km": 1000.0,
    "ft": 0.3048,
    "cm": 0.01,
    "mm": 0.001,
    "yd": 0.9144,
    "mi": 1609.344,
}
DEGREES = ("lat_lon", "lon_lat")
USUAL_COORDINATES = ("m", "km", "ft", *DEGREES)

# No real site is this small in metres, or this large in degrees.
_DOUBTFUL_SPAN = 25
# Within this distance of the centre, the projection keeps distances to about 0.1%.
_TRUE_RADIUS_M = 500e3


@dataclass(frozen=True, eq=False)
class Points:
    """Pairs of numbers as a source gives them.

    Attributes:
        values: The pairs, shape (user, 2).
        places: Where each pair stands, for messages.
        names: A label for each pair, or nothing.
        coordinates: A value of the `coordinates` setting, if the source says what the pairs are.
        allowed: The usual values of that setting which the source does not contradict. Advice
            offers no others.
    """

    values: Floats
    places: tuple[str, ...]
    names: tuple[str, ...] = ()
    coordinates: str | None = None
    allowed: tuple[str, ...] = USUAL_COORDINATES

    def describe(self, user: int) -> str:
        """Say where a pair stands and what it is."""
        first, second = self.values[user]
        return f"{self.places[user]}: ({first:.12g}, {second:.12g})"


def warn_of_height(place: str) -> None:
    """Say that a third coordinate, first seen at `place`, is left out."""
    logger.warning(
        "%s is a height, which is not read: the model has all users on level ground, and "
        "altitude_m is measured from there",
        place,
    )


def to_metres(points: Points) -> tuple[Floats, str]:
    """Return positions in m, and the PROJ string of their frame if they were projected."""
    if points.coordinates in DEGREES:
        return _project(points)
    if points.coordinates is None:
        _check_not_degrees(points)
    return points.values * METRES_PER_UNIT[points.coordinates or "m"], ""


def _on_earth(values: Floats, order: str) -> Booleans:
    """Say for each pair whether it can be degrees. Longitudes may also run from 0 to 360."""
    longitude, latitude = values.T if order == "lon_lat" else values.T[::-1]
    return (abs(latitude) <= 90) & (longitude >= -180) & (longitude <= 360)


def _span(values: Floats) -> float:
    """Return the larger extent of the two columns, measured round the antimeridian if shorter."""
    return np.ptp((values - values[0] + 180) % 360, axis=0).max()


def looks_like_degrees(values: Floats) -> bool:
    """Say whether the pairs make a likelier site in degrees than in metres."""
    drawn_on_a_grid = (values == values.round()).all() and (values == 0).any()
    possible = any(_on_earth(values, order).all() for order in DEGREES)
    return bool(possible and 0 < _span(values) < _DOUBTFUL_SPAN and not drawn_on_a_grid)


def _check_not_degrees(points: Points) -> None:
    on_earth = {order: _on_earth(points.values, order) for order in DEGREES}
    orders = [order for order in DEGREES if on_earth[order].mean() > 0.5]
    if not orders:
        return
    advice = (
        f"set {' or '.join(f'`coordinates: {order}`' for order in orders)} for degrees in that "
        "order, or `coordinates: m` (or km, or ft) for lengths"
        if orders[0] in points.allowed
        else "set `coordinates: m` for lengths, or head the columns lat and lon for degrees"
    )
    if looks_like_degrees(points.values):
        raise InputError(f"{points.describe(0)} looks like latitude and longitude; {advice}")
    # A wide region may be in degrees, and so may a small site with a few mistyped values.
    if any(
        (on_earth[order].all() and (points.values % 1 != 0).any())
        or looks_like_degrees(points.values[on_earth[order]])
        for order in orders
    ):
        logger.warning(
            "%s is taken for metres but could be degrees; %s", points.describe(0), advice
        )


def _project(points: Points) -> tuple[Floats, str]:
    """Project WGS 84 degrees to an azimuthal equidistant plane: x east, y north of the centroid."""
    from pyproj import Proj  # slow to import

    order = "lon_lat" if points.coordinates == "lon_lat" else "lat_lon"
    for user in np.flatnonzero(~_on_earth(points.values, order)).tolist():
        raise InputError(
            f"{points.describe(user)} is no place on Earth in the order {order}: latitudes run "
            "from -90 to 90 and longitudes from -180 to 360; check the value"
            + (" and `coordinates`" if "m" in points.allowed else " and the order of the two")
        )
    longitude, latitude = points.values.T if order == "lon_lat" else points.values.T[::-1]
    centre_longitude, centre_latitude = _centroid(longitude, latitude)
    crs = (
        f"+proj=aeqd +lat_0={centre_latitude:.6f} +lon_0={centre_longitude:.6f} "
        "+datum=WGS84 +units=m"
    )
    # Rounding to micrometres keeps the last bits of PROJ's arithmetic out of a point's identity.
    users = np.column_stack(Proj(crs)(longitude, latitude)).round(6) + 0.0
    radius_m = np.linalg.norm(users, axis=1)
    if radius_m.max() > _TRUE_RADIUS_M:
        logger.warning(
            "%s is %.0f km from the layout's centre, too far for a plane to keep distances true; "
            "%s",
            points.describe(int(radius_m.argmax())),
            radius_m.max() / 1000,
            "if these are not degrees, set `coordinates: m`"
            if "m" in points.allowed
            else "check the value, or keep to a smaller region",
        )
    return users, crs


def _centroid(longitude: Floats, latitude: Floats) -> Floats:
    """Average unit vectors, which know nothing of the antimeridian or the poles."""
    lon, lat = np.radians([longitude, latitude])
    x, y, z = np.mean([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
