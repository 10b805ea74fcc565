"""Where a map marks the direction of flight and who is served. The page shares these."""

import numpy as np
import xarray as xr

from covertuav.support.arrays import Floats

#: A path narrower than this share of the altitude is a hover, and has no direction.
_SHORTEST_PATH = 0.05
#: Arrowheads stay this share of the site's width apart.
_LEAST_SPACING = 0.1
_CANDIDATES = 150


def along_path(position: Floats, shares: Floats) -> Floats:
    """Return the places, shape (..., axis), at which these shares of a path have been flown."""
    flown_m = np.append(0, np.linalg.norm(np.diff(position, axis=0), axis=1).cumsum())
    return np.stack([np.interp(shares * flown_m[-1], flown_m, axis) for axis in position.T], -1)


def arrowheads(point: xr.Dataset) -> Floats:
    """Return rows of x, y and heading in radians, at places on the path that have room.

    Each in turn goes far from the markers and the earlier ones, and off stretches flown twice.
    """
    position, users = point.position.values, point.user_position.values
    if not np.ptp(position, axis=0).max() > _SHORTEST_PATH * point.attrs["altitude_m"]:
        return np.empty((0, 3))
    shares = np.linspace(0.02, 0.98, _CANDIDATES)
    places = along_path(position, shares)
    apart_m = np.linalg.norm(places[:, None] - places, axis=-1)
    length_m = np.linalg.norm(np.diff(position, axis=0), axis=1).sum()
    # Two places lie on different stretches if flying between them is a long way round.
    detour = abs(shares[:, None] - shares) * length_m > 2 * apart_m
    other_stretch_m = apart_m.min(axis=1, where=detour, initial=np.inf)
    marked = np.vstack([users, position[[0, -1]]]) if "start_position" in point else users
    room_m = np.linalg.norm(places[:, None] - marked, axis=-1).min(axis=1)
    crowded_m = _LEAST_SPACING * np.ptp(marked, axis=0).max()
    chosen: list[int] = []
    while len(chosen) < np.clip(len(users), 3, 14) and room_m.any():
        chosen.append(int(np.minimum(room_m, other_stretch_m + room_m / 4).argmax()))
        from_new_m = apart_m[chosen[-1]]
        room_m = np.where(from_new_m < crowded_m, 0, np.minimum(room_m, from_new_m))
    east, north = (along_path(position, shares[chosen] + 1e-4) - places[chosen]).T
    return np.column_stack([places[chosen], np.arctan2(north, east)])


def links(point: xr.Dataset) -> tuple[list[int], Floats]:
    """Return the users that send, and a line from each to where the UAV gets its best rate.

    The lines have the shape (user, end, axis).
    """
    sender, rate = point.scheduled_user.values, np.nan_to_num(point.rate.values)
    users = np.unique(sender[sender >= 0]).tolist()
    best = [np.where(sender == user, rate, -1).argmax() for user in users]
    ends = point.user_position.values[users], point.position.values[best]
    return users, np.stack(ends, axis=1)
