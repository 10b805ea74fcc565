"""What a scenario demands of its places and per-user values. Each check returns read-only data."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from covertuav.problem.names import default_names
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USER_SLOTS, MAX_USERS, MAX_WARDENS

MIN_SEPARATION_M = 1e-3
MAX_COORDINATE_M = 1e8
WEIGHT_RANGE = 1e-6, 1e6
POWER_RANGE_DBM = -100, 100


def checked_users(users: ArrayLike, names: Sequence[str] = (), wardens: int = 0) -> Floats:
    """Return the users as a (user, axis) array. One is enough if there are outside `wardens`."""
    array = _pairs(users, "users")
    least = 1 if wardens else 2
    if not least <= len(array) <= MAX_USERS:
        hint = "; a single user needs an outside warden" if len(array) == 1 else ""
        raise InputError(
            f"a layout needs {least} to {MAX_USERS} users, and this has {len(array)}{hint}"
        )
    names = names or default_names(len(array))
    _check_places(array, names, "user")
    crowded = distances(array, array) < MIN_SEPARATION_M
    if np.count_nonzero(crowded) > len(array):  # Each user is at its own spot.
        first, second = np.argwhere(np.triu(crowded, 1))[0]
        raise InputError(
            f"users {names[first]!r} and {names[second]!r} are at one spot, "
            f"{array[first].tolist()}; they must be at least {MIN_SEPARATION_M:g} m apart"
        )
    return array


def checked_wardens(wardens: ArrayLike, names: Sequence[str] = ()) -> Floats:
    """Return the outside wardens as a (warden, axis) array, which may be empty."""
    array = _pairs(wardens, "wardens")
    if len(array) > MAX_WARDENS:
        raise InputError(
            f"a layout may have at most {MAX_WARDENS} outside wardens, and this has {len(array)}"
        )
    _check_places(array, names or default_names(len(array), "W"), "warden")
    return array


def checked_ends(
    start: ArrayLike | None, end: ArrayLike | None
) -> tuple[Floats, Floats] | tuple[None, None]:
    """Return the first and the last position, if they are fixed. The end defaults to the start."""
    if start is not None:
        return _place(start, "start"), _place(start if end is None else end, "end")
    if end is not None:
        raise InputError("an end needs a start; give both, or only a start to return to")
    return None, None


def checked_weights(weights: ArrayLike | None, names: Sequence[str]) -> Floats:
    """Return a weight for each of the named users, which is 1 by default."""
    given = np.ones(len(names)) if weights is None else weights
    return _by_user(given, names, "weights", WEIGHT_RANGE, "positive, ")


def checked_powers(power_dbm: ArrayLike | None, names: Sequence[str]) -> Floats | None:
    """Return a power in dBm for each of the named users, if they have their own."""
    return None if power_dbm is None else _by_user(power_dbm, names, "power_dbm", POWER_RANGE_DBM)


def check_listeners(trusted_users: bool, epsilon: float, wardens: int) -> None:
    """Refuse to hide users from nobody, which is more likely a forgotten warden than meant."""
    if trusted_users and epsilon < 1 and not wardens:
        raise InputError(
            "with trusted_users and no outside warden there is nobody to hide from; add wardens "
            "to the layout, or set epsilon to 1"
        )


def check_size(users: int, slots: int, wardens: int = 0) -> None:
    """Refuse a scenario whose arrays by slot and user, or by slot and warden, would not fit."""
    for count, kind in (users, "users"), (wardens, "wardens"):
        if count * slots > MAX_USER_SLOTS:
            raise InputError(
                f"{count} {kind} over {slots:,} slots is too large: {kind} × slots may be at most "
                f"{MAX_USER_SLOTS:,}; raise slot_s"
            )


def distances(places: Floats, others: Floats) -> Floats:
    """Return the distance from each place to each of the others."""
    return np.linalg.norm(places[:, None] - others, axis=-1)


def _numbers(values: ArrayLike, refusal: str) -> Floats:
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(refusal) from None
    array.flags.writeable = False
    return array


def _pairs(places: ArrayLike, key: str) -> Floats:
    array = _numbers(places, f"{key} must be a list of [x, y] pairs in metres")
    if array.size and (array.ndim != 2 or array.shape[1] != 2):
        raise InputError(f"{key} must be a list of [x, y] pairs, not of shape {array.shape}")
    return array.reshape(-1, 2)


def _place(place: ArrayLike, key: str) -> Floats:
    refusal = f"{key} must be one pair [x, y] in metres"
    array = _numbers(place, refusal)
    if array.shape != (2,):
        raise InputError(refusal)
    _check_places(array[None], [key], "the place")
    return array


def _check_places(places: Floats, names: Sequence[str], kind: str) -> None:
    if len(names) != len(places):
        raise InputError(f"{len(names)} names were given for {len(places)} {kind}s")
    if not (within := np.abs(places) <= MAX_COORDINATE_M).all():
        stray = int(within.all(axis=1).argmin())
        raise InputError(
            f"{kind} {names[stray]!r} is at {places[stray].tolist()}; coordinates must be finite "
            f"and within ±{MAX_COORDINATE_M:g} m"
        )


def _by_user(
    values: ArrayLike, names: Sequence[str], key: str, allowed: tuple[float, float], hint: str = ""
) -> Floats:
    refusal = f"{key} must be a list with one number for each of the {len(names)} users"
    array = _numbers(values, refusal)
    if array.shape != (len(names),):
        raise InputError(f"{refusal}, and this has {array.size}" if array.ndim == 1 else refusal)
    if not (within := (allowed[0] <= array) & (array <= allowed[1])).all():
        user = int(within.argmin())
        raise InputError(
            f"{key} must be {hint}from {allowed[0]:g} to {allowed[1]:g}, and user "
            f"{names[user]!r} has {array[user]:g}"
        )
    return array
