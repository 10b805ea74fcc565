"""Where a map marks the direction of flight and who is served. The page shares these."""

import numpy as np
import xarray as xr

from covertuav.support.arrays import Floats

#: A path narrower than this share of the altitude is a hover, and has no direction.
_SHORTEST_PATH = 0.05


def along_path(position: Floats, shares: Floats) -> Floats:
    """Return the places, shape (..., axis), at which these shares of a path have been flown."""
    flown_m = np.append(0, np.linalg.norm(np.diff(position, axis=0), axis=1).cumsum())
    return np.stack([np.interp(shares * flown_m[-1], flown_m, axis) for axis in position.T], -1)


def arrowheads(point: xr.Dataset) -> Floats:
    """Return rows of x, y and heading in radians, one for each of some equal parts of the path."""
    position, users = point.position.values, point.user_position.values
    if not np.ptp(position, axis=0).max() > _SHORTEST_PATH * point.attrs["altitude_m"]:
        return np.empty((0, 3))
    parts = np.clip(len(users), 3, 14)
    # Of a few places early in its part, each takes the farthest from the users' markers.
    shares = (np.arange(parts)[:, None] + np.linspace(0.1, 0.6, 6)) / parts
    room_m = np.linalg.norm(along_path(position, shares)[:, :, None] - users, axis=-1).min(axis=-1)
    shares = shares[np.arange(parts), room_m.argmax(axis=1)]
    places = along_path(position, shares)
    east, north = (along_path(position, shares + 1e-4) - places).T
    return np.column_stack([places, np.arctan2(north, east)])


def links(point: xr.Dataset) -> tuple[list[int], Floats]:
    """Return the users that send, and a line from each to where the UAV gets its best rate.

    The lines have the shape (user, end, axis).
    """
    sender, rate = point.scheduled_user.values, np.nan_to_num(point.rate.values)
    users = np.unique(sender[sender >= 0]).tolist()
    best = [np.where(sender == user, rate, -1).argmax() for user in users]
    ends = point.user_position.values[users], point.position.values[best]
    return users, np.stack(ends, axis=1)
