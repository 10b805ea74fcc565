"""From the points of a map file, each with its name and properties, to a listing of places."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from covertuav.config.layouts import LayoutSource
from covertuav.layouts import powers, roles
from covertuav.layouts.listing import Place
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_USERS
from covertuav.tables import HIDDEN, warn_of_hidden
from covertuav.tables.spelling import letters, parse_number, shown


class Point(NamedTuple):
    """A point of a map file.

    Attributes:
        origin: Where the file gives it, for messages.
        numbers: Its two coordinates and perhaps a height, as they are written.
        hidden: Whether a map would not show it.
    """

    origin: str
    numbers: list[str]
    name: str
    properties: dict[str, str]
    hidden: bool = False


class Skipped(NamedTuple):
    """A part of a map file that is no point, such as a line or a polygon."""

    origin: str
    kind: str


def places_of(features: Iterable[Point | Skipped], path: Path, source: LayoutSource) -> list[Place]:
    """Return the points as places, with the roles, weights and powers that the settings name."""
    points = _points(features, path, source)
    keys = list(dict.fromkeys(key for point in points for key in point.properties))
    role, weight, power = (
        _property(keys, getattr(source, setting), setting, path)
        for setting in ("role_column", "weight_column", "power_column")
    )
    columns = {key: [point.properties.get(key, "") for point in points] for key in keys}
    if role:
        roles.check_not_empty(columns[role], path, source)
    unit = powers.unit_of(power, columns.items(), [], path, source) if power else ""
    places = []
    for point in points:
        place = Place(point.origin, _pair(point), point.name)
        if role:
            place = place._replace(role=roles.role_of(point.properties.get(role, ""), point.origin))
        if weight and place.role == "user":
            place = place._replace(weight=_number(point, weight))
        if power and place.role == "user":
            place = place._replace(
                power_dbm=powers.in_dbm(_number(point, power), unit, point.origin)
            )
        places.append(place)

    for key in filter(None, [weight, power]):
        roles.warn_of_idle_values(places, columns[key], key)
    unread = {key: cells for key, cells in columns.items() if key not in (role, weight, power)}
    roles.warn_of_unread(unread.items(), path, source)
    raised = [one for one in points if one.numbers[2:] and parse_number(one.numbers[2], ".")]
    if raised and not source.ignores("z"):
        roles.warn_of_loss(f"{raised[0].origin}: the third coordinate {roles.UNREAD_HEIGHT}", "z")
    return places


def _points(features: Iterable[Point | Skipped], path: Path, source: LayoutSource) -> list[Point]:
    """Return the points, and warn once of each kind of feature that is skipped."""
    points: list[Point] = []
    skipped: dict[str, list[str]] = {}
    for feature in features:
        if isinstance(feature, Skipped):
            skipped.setdefault(feature.kind, []).append(feature.origin)
        elif feature.hidden and source.ignores(HIDDEN):
            continue
        elif len(points) < roles.most_places(source):
            points.append(feature)
        else:
            raise InputError(f"{path}: there are too many points; the limit is {MAX_USERS} users")
    if not points:
        others = f", only {' and '.join(skipped)}" if skipped else ""
        raise InputError(f"{path}: there are no points{others}; mark each user with a point")
    warn_of_hidden([f"{one.origin} ({one.name or 'no name'})" for one in points if one.hidden])
    for kind, (first, *rest) in skipped.items():
        if not source.ignores(kind):
            more = f", like {len(rest)} more" if rest else ""
            roles.warn_of_loss(f"{first}: a {kind} is no point, and is skipped{more}", kind)
    return points


def _property(keys: list[str], asked: str | int | None, setting: str, path: Path) -> str | None:
    """Return the property that a setting names, which must be spelled one way throughout."""
    if asked is None:
        return None
    found = [key for key in keys if letters(key) == letters(str(asked))]
    if len(found) != 1:
        raise InputError(
            f"{path}: `{setting}` asks for {asked!r}, and {len(found)} of the properties match: "
            + (shown(found or keys) or "there are none")
        )
    return found[0]


def _pair(point: Point) -> tuple[float, float]:
    # These formats have no thousands separators, so a comma or a space is a fault.
    plain = [text for text in point.numbers[:2] if not set(text) & set(", ")]
    match [parse_number(text, ".") for text in plain]:
        case [float(first), float(second)]:
            return first, second
    raise InputError(f"{point.origin}: the coordinates {shown(point.numbers)} are not two numbers")


def _number(point: Point, key: str) -> float:
    text = point.properties.get(key, "")
    if "," in text or (number := parse_number(text, ".")) is None:
        problem = f"is {shown([text])}" if text else "is missing"
        raise InputError(f"{point.origin}: {key!r} {problem}, and a user needs a number there")
    return number
