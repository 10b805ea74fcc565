"""From coordinates as given to metres on a plane, and back to degrees."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from covertuav.layouts.listing import DEGREES, Listing, Place
from covertuav.support.arrays import Booleans, Floats
from covertuav.support.errors import InputError, warn

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

METRES_PER_UNIT = {
    "m": 1.0,
    "km": 1000.0,
    "ft": 0.3048,
    "cm": 0.01,
    "mm": 0.001,
    "yd": 0.9144,
    "mi": 1609.344,
}

# A site that spans less than this is more likely given in degrees than in metres.
_DOUBTFUL_SPAN = 25
# Within this distance of the centre, the projection keeps distances to about 0.1%.
_TRUE_RADIUS_M = 500e3
# A UTM zone is often used this far beyond its edge.
_BEYOND_AREA_DEG = 4


def plane_at(latitude: float, longitude: float) -> str:
    """Return the PROJ string of the plane with x east and y north of a place."""
    return f"+proj=aeqd +lat_0={latitude:.6f} +lon_0={longitude:.6f} +datum=WGS84 +units=m"


def origin_of(crs: str) -> list[float]:
    """Return the latitude and longitude that `plane_at` made a plane from, or nothing."""
    origin = list(map(float, re.findall(r"\+l(?:at|on)_0=(-?\d+\.\d+)", crs)))
    return origin if len(origin) == 2 and plane_at(*origin) == crs else []


def to_metres(listing: Listing) -> tuple[Floats, str]:
    """Return positions in m, and the PROJ string of their plane if they were projected."""
    if listing.coordinates in DEGREES:
        return _project(listing, listing.coordinates)
    if listing.coordinates is None:
        # A lone user has no extent to judge by.
        users = listing.of("user")
        _check_not_degrees(listing._replace(places=users) if len(users) > 1 else listing)
    return listing.pairs * METRES_PER_UNIT[listing.coordinates or "m"], ""


def known_crs(name: str) -> "CRS":
    """Return a coordinate reference system of a map, by its code or its definition."""
    from pyproj import CRS  # slow to import
    from pyproj.exceptions import CRSError

    with suppress(CRSError):
        if (crs := CRS(name)).is_projected or crs.is_geographic:
            return crs
    raise InputError(
        f"the crs {name[:100]} is unknown, or is no map's; set `crs` to a code such as EPSG:32632, "
        "or `coordinates` to m, km, ft or lon_lat"
    )


def inverse_of(crs: "CRS") -> "Transformer":
    """Return the conversion to longitude and latitude. Its `source_crs` has the axes it takes."""
    from pyproj import Transformer  # slow to import
    from pyproj.exceptions import ProjError

    with suppress(ProjError):
        return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    raise InputError(f"PROJ cannot turn {crs.name} into degrees; set `coordinates` in place of it")


def with_places(listing: Listing, further: list[Place]) -> Listing:
    """Add the configuration's places to a file's, and undo a projection that the file declares.

    Its metres need not be true ones. A further place may be in that projection, or in degrees.
    """
    if not listing.crs:
        return listing._replace(places=listing.places + further)
    crs = known_crs(listing.crs)
    if crs.is_projected and listing.places and looks_like_degrees(listing.pairs):
        raise InputError(
            f"{listing.places[0]} looks like latitude and longitude, but {crs.name} is projected; "
            "leave out `crs`, and set `coordinates: lat_lon` or `coordinates: lon_lat` for degrees "
            "in that order"
        )
    undo = inverse_of(crs).transform

    def in_degrees(place: Place) -> Place:
        if not np.isfinite(pair := undo(place.pair[0], place.pair[1])).all():
            raise InputError(
                f"the crs {listing.crs[:100]} does not cover the points; set `crs` to the right "
                "one, or `coordinates` to m, km, ft or lon_lat"
            )
        return place._replace(pair=pair)

    places = list(map(in_degrees, listing.places))
    for place in further:
        places.append(place if _on_earth(np.array(place.pair), "lon_lat") else in_degrees(place))
    for place, (x, y) in zip(places, listing.pairs[:1].tolist(), strict=False):
        # In some grids, exchanged axes move a site only just out of the area.
        margin = 0 if _is_in_area(crs, undo(y, x), 0) else _BEYOND_AREA_DEG
        if not _is_in_area(crs, place.pair, margin):
            warn(
                f"{place} in degrees lies outside the area of {crs.name}; check `crs`, and the "
                "order of the two coordinates, which `columns` can set"
            )
    return listing._replace(places=places, crs="")


def _is_in_area(crs: "CRS", lon_lat: Sequence[float], margin: float) -> bool:
    if not (area := crs.area_of_use):
        return True
    width = (area.east - area.west) % 360 or 360
    is_inside = (lon_lat[0] - area.west + margin) % 360 <= width + 2 * margin
    return is_inside and area.south - margin <= lon_lat[1] <= area.north + margin


def to_degrees(positions: Floats, crs: str) -> Floats:
    """Return the longitude and latitude of positions on a plane, shape (place, axis)."""
    from pyproj import Proj  # slow to import
    from pyproj.exceptions import ProjError

    x, y = positions.T
    try:
        # Nine decimals are a tenth of a millimetre.
        return np.column_stack(Proj(crs)(x, y, inverse=True)).round(9)
    except ProjError:
        raise InputError(f"the point's crs, {crs[:100]!r}, is no projection") from None


def _lon_lat(pairs: Floats, order: str) -> Floats:
    return pairs.T if order == "lon_lat" else pairs.T[::-1]


def _on_earth(pairs: Floats, order: str) -> Booleans:
    """Say for each pair whether it can be degrees. Longitudes may also run from 0 to 360."""
    longitude, latitude = _lon_lat(pairs, order)
    return (abs(latitude) <= 90) & (longitude >= -180) & (longitude <= 360)


def looks_like_degrees(pairs: Floats) -> bool:
    """Say whether the pairs make a likelier site in degrees than in metres."""
    drawn_on_a_grid = (pairs == pairs.round()).all() and (pairs == 0).any()
    possible = any(_on_earth(pairs, order).all() for order in DEGREES)
    # The remainder lets a site straddle the antimeridian.
    span = np.ptp((pairs - pairs[0] + 180) % 360, axis=0).max()
    return bool(possible and 0 < span < _DOUBTFUL_SPAN and not drawn_on_a_grid)


def _check_not_degrees(listing: Listing) -> None:
    pairs, first = listing.pairs, listing.places[0]
    on_earth = {order: _on_earth(pairs, order) for order in DEGREES}
    orders = [order for order in DEGREES if on_earth[order].mean() > 0.5]
    advice = (
        f"set {' or '.join(f'`coordinates: {order}`' for order in orders)} for degrees in that "
        "order, or `coordinates: m` (or km, or ft) for lengths"
        if "lat_lon" in listing.allowed
        else "set `coordinates: m` for lengths, or head the columns lat and lon for degrees"
    )
    if looks_like_degrees(pairs):
        raise InputError(f"{first} looks like latitude and longitude; {advice}")
    # A wide region may be in degrees, and so may a small site with a few mistyped values.
    if any(
        (on_earth[order].all() and (pairs % 1 != 0).any())
        or looks_like_degrees(pairs[on_earth[order]])
        for order in orders
    ):
        warn("%s is taken for metres but could be degrees; %s", first, advice)


def _project(listing: Listing, order: str) -> tuple[Floats, str]:
    """Project WGS 84 degrees to an azimuthal equidistant plane, with x east and y north.

    Its centre is that of the users alone, so that a further warden or an end moves none of them.
    """
    from pyproj import Proj  # slow to import

    may_be_lengths, is_user = "m" in listing.allowed, listing.has("user")
    if not (on_earth := _on_earth(listing.pairs, order)).all():
        stray = listing.places[on_earth.argmin()]
        may_be_lengths &= stray.role == "user"
        raise InputError(
            f"{stray} is no place on Earth in the order {order}: "
            "latitudes run from -90 to 90 and longitudes from -180 to 360; check the value and "
            + ("`coordinates`" if may_be_lengths else "that the two are degrees in that order")
        )
    longitude, latitude = _lon_lat(listing.pairs, order)
    lon_0, lat_0 = _centroid(longitude[is_user], latitude[is_user])
    crs = plane_at(lat_0, lon_0)
    # Rounding to micrometres keeps the last bits of PROJ's arithmetic out of a point's identity.
    positions = np.column_stack(Proj(crs)(longitude, latitude)).round(6) + 0.0
    radius_m = np.linalg.norm(positions, axis=1)
    if radius_m.max() > _TRUE_RADIUS_M > radius_m[is_user].max():
        raise InputError(
            f"{listing.places[radius_m.argmax()]} is {radius_m.max() / 1000:.0f} km from the "
            f"users; give it as they are given, in degrees and in the order {order}"
        )
    if radius_m.max() > _TRUE_RADIUS_M:
        warn(
            "%s is %.0f km from the layout's centre, too far for a plane to keep distances true%s",
            listing.places[radius_m.argmax()],
            radius_m.max() / 1000,
            "; if these are not degrees, set `coordinates: m`"
            if may_be_lengths
            else "; check the value, or keep to a smaller region",
        )
    return positions, crs


def _centroid(longitude: Floats, latitude: Floats) -> Floats:
    """Return the mean place. Averaging unit vectors works across the antimeridian and poles."""
    lon, lat = np.radians([longitude, latitude])
    x, y, z = np.mean([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
