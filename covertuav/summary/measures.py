"""Features of a point that reports and figures remark on."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from covertuav.problem.plan import SILENT
from covertuav.support.arrays import Floats, Integers

#: Below this fraction of the speed limit, the UAV counts as hovering.
HOVER_SPEED = 0.1


class Hover(NamedTuple):
    """All the hovering that is done nearest to one user.

    Attributes:
        slot: The middle one of the hovering slots.
        offset_m: The horizontal distance from the user in that slot.
    """

    user: int
    seconds: float
    slot: int
    offset_m: float


def hovers(point: xr.Dataset) -> list[Hover]:
    """Return the hovering near each user that has any."""
    slow = np.flatnonzero(point.speed.values[:-1] <= HOVER_SPEED * point.attrs["max_speed_mps"])
    offset_m = np.linalg.norm(
        point.position.values[slow, None] - point.user_position.values, axis=2
    )
    nearest = offset_m.argmin(axis=1)
    found = []
    # One slow move alone is a turn on the spot.
    for user in np.flatnonzero(np.bincount(nearest) > 1).tolist():
        rows = np.flatnonzero(nearest == user)
        middle = rows[len(rows) // 2]
        seconds = len(rows) * point.attrs["slot_s"]
        found.append(Hover(user, seconds, int(slow[middle]), float(offset_m[middle, user])))
    return found


def path_radius_m(point: xr.Dataset) -> float:
    """Return the UAV's mean horizontal distance from the users' centre."""
    centre = point.user_position.values.mean(axis=0)
    return float(np.linalg.norm(point.position.values - centre, axis=1).mean())


def last_iterate_rate(point: xr.Dataset) -> float:
    """Return the best rate on which one of the scheme's runs ended; 0 if it made no iteration."""
    last_by_start = dict(
        zip(point.history_start.values, point.history_min_rate.values, strict=True)
    )
    return float(max(last_by_start.values(), default=0))


def slots_of(point: xr.Dataset, user: int) -> Integers:
    """Return a user's slots in flying order. On a closed path they may span the period's end."""
    slots = np.flatnonzero(point.scheduled_user.values == user)
    pauses = np.diff(slots, prepend=slots[-1] - point.sizes["slot"])
    return np.roll(slots, -pauses.argmax())


def warden_distance_m(point: xr.Dataset) -> Floats:
    """Return the line-of-sight distance from the UAV to the strongest warden; NaN if silent.

    The strongest warden of a slot is the one with the least detection error.
    """
    warden = np.nan_to_num(point.detection_error.values, nan=np.inf).argmin(axis=1)
    ground_m = np.linalg.norm(point.position.values - point.user_position.values[warden], axis=1)
    distance_m = np.hypot(ground_m, point.attrs["altitude_m"])
    return np.where(point.scheduled_user == SILENT, np.nan, distance_m)


def least_detection_errors(point: xr.Dataset) -> tuple[float, float]:
    """Return the least error of any warden, in one slot and over the whole flight."""
    names = [name for name in ("detection_error", "warden_detection_error") if name in point]
    in_a_slot = min(np.nanmin(point[name].values, initial=1) for name in names)
    return float(in_a_slot), point.flight_detection_error.item()


def strongest_listener(point: xr.Dataset) -> str:
    """Return the name of the user or outside warden with the least error over the whole flight."""
    listeners = {"user_name": "detection_error", "warden_name": "warden_detection_error"}
    errors = [
        pair
        for names, error in listeners.items()
        if error in point
        for pair in zip(point[error].prod("slot").values, point[names].values, strict=True)
    ]
    error, name = min(errors, key=lambda pair: pair[0])
    return str(name) if error < 1 else ""


def error_text(error: float) -> str:
    """Return a detection error with three digits of its distance from 0 or 1, whichever is less."""
    nines = math.floor(-math.log10(1 - error)) if error < 1 else 0
    return f"{error:.{3 + nines}g}"
