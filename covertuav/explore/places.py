"""A scenario's users, wardens and end points as the rows of one table, which the map edits."""

from itertools import count
from typing import Any, Literal, NamedTuple

import numpy as np

from covertuav import Scenario

Role = Literal["user", "warden", "end point"]


class Place(NamedTuple):
    """One marker on the map. Only a user's weight and power count; NaN is the common power."""

    role: Role
    name: str
    x: float
    y: float
    weight: float = 1.0
    power_dbm: float = np.nan


def places_of(scenario: Scenario) -> list[Place]:
    """Return the scenario's places. A start that is also the end is one place."""
    powers = np.full(scenario.n_users, np.nan) if scenario.power_dbm is None else scenario.power_dbm
    users = zip(scenario.names, *scenario.users.T, scenario.weights, powers, strict=True)
    wardens = zip(scenario.warden_names, *scenario.wardens.T, strict=True)
    ends = dict.fromkeys(tuple(end) for end in (scenario.start, scenario.end) if end is not None)
    places = [Place("user", *user) for user in users]
    places += [Place("warden", *warden) for warden in wardens]
    return arranged(places + [Place("end point", "", *end) for end in ends])


def arranged(places: list[Place]) -> list[Place]:
    """Return the users, then the wardens, and then at most two end points, with their names."""
    ends = with_role(places, "end point")
    names = ["Start and end"] if len(ends) == 1 else ["Start", "End"]
    ends = [end._replace(name=name) for end, name in zip(ends, names, strict=False)]
    return with_role(places, "user") + with_role(places, "warden") + ends


def with_role(places: list[Place], role: Role) -> list[Place]:
    """Return the places of one role, in order."""
    return [place for place in places if place.role == role]


def layout_arguments(places: list[Place], user_power_dbm: float) -> dict[str, Any]:
    """Return the arguments of `make_scenario` that describe the places."""
    users, wardens = with_role(places, "user"), with_role(places, "warden")
    ends = [(end.x, end.y) for end in with_role(places, "end point")]
    powers = np.array([user.power_dbm for user in users], float)
    return {
        "users": [(user.x, user.y) for user in users],
        "names": [user.name for user in users],
        "weights": [user.weight for user in users],
        "power_dbm": None if np.isnan(powers).all() else np.nan_to_num(powers, nan=user_power_dbm),
        "wardens": [(warden.x, warden.y) for warden in wardens],
        "warden_names": [warden.name for warden in wardens],
        "start": ends[0] if ends else None,
        "end": ends[-1] if ends else None,
    }


def new_place(places: list[Place], role: Role, low: np.ndarray, high: np.ndarray) -> Place:
    """Return a further place, in the emptiest spot of the box with these corners."""
    spots = np.stack(np.meshgrid(*np.linspace(low, high, 15).T), axis=-1).reshape(-1, 2).round(1)
    taken = np.reshape([(place.x, place.y) for place in places], (-1, 2))
    room_m = np.linalg.norm(spots[:, None] - taken, axis=-1).min(axis=1, initial=np.inf)
    numbered = (f"{role[0].upper()}{n}" for n in count(len(with_role(places, role)) + 1))
    name = next(name for name in numbered if all(place.name != name for place in places))
    return Place(role, name, *spots[room_m.argmax()])
