"""What a file says of a place besides its position: its role, its weight and its power.

Each is read only from the column, or map's property, that a setting names. A file may well have a
column `weight` that means kilograms, and the same file must always give the same layout.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.headings import is_height
from covertuav.layouts.listing import Place, Role
from covertuav.support.errors import InputError, warn
from covertuav.support.limits import MAX_USERS, MAX_WARDENS
from covertuav.tables.spelling import Cell, letters, parse_number, shown, words

UNREAD_HEIGHT = "is a height, which is not read: the model has level ground"

_ROLES: dict[str, Role] = {
    **dict.fromkeys(["", "user", "sensor", "node"], "user"),
    **dict.fromkeys(["warden", "eavesdropper", "adversary", "listener"], "warden"),
    "start": "start",
    "depot": "start",
    "end": "end",
}
_ROLE_HEADINGS = {"role", "roles", "rolle", "rôle", "rol", "type", "kind", "class", "category"}


def most_places(source: LayoutSource) -> int:
    """Return how many places a file may list."""
    if source.role_column is not None:
        return MAX_USERS + MAX_WARDENS + 2
    return MAX_USERS + bool(source.depot)


def role_of(cell: Cell, origin: str) -> Role:
    """Return the role that a cell names. An empty one is a user."""
    if (role := _role(cell)) is None:
        raise InputError(
            f"{origin}: {shown([cell])} is no role; allowed are user, warden, start and end"
        )
    return role


def check_not_empty(cells: Sequence[Cell], path: Path, source: LayoutSource) -> None:
    """Refuse a `role_column` that says nothing, since the roles must then be elsewhere."""
    if not any(str(cell).strip() for cell in cells):
        raise InputError(
            f"{path}: `role_column` names {source.role_column!r}, which is empty everywhere; name "
            "the one with the roles, or leave the key out to make every place a user"
        )


def folder_of(names: Sequence[str]) -> str:
    """Return the one of some nested folders, innermost first, that tells most about a place.

    A folder of wardens may well hold one of sensors, and those are no users.
    """
    ranks = {None: 2, "user": 1}
    return min(filter(None, names), key=lambda name: ranks.get(_role(name), 0), default="")


def _role(cell: Cell) -> Role | None:
    word = str(cell).strip().casefold()
    return _ROLES.get(word) or (_ROLES.get(word[:-1]) if word[1:].endswith("s") else None)


def warn_of_idle_values(places: Sequence[Place], cells: Sequence[Cell], heading: str) -> None:
    """Point out a weight or a power beside a place that never sends."""
    idle = [at for at, cell in enumerate(cells) if places[at].role != "user" and _is_nonzero(cell)]
    if idle:
        place = places[idle[0]]
        warn("%s: %r is not used for a %s", place.origin, heading, place.role)


def warn_of_unread(
    columns: Iterable[tuple[str | int, Sequence[Cell]]], path: Path, source: LayoutSource
) -> None:
    """Point out unread columns, given by heading or number, that look as if they mattered."""
    for column, cells in columns:
        if not source.ignores(column) and (loss := _loss(column, cells, source)):
            warn_of_loss(f"{path}, column {column!r} {loss}")


def warn_of_loss(loss: str, entry: str = "it") -> None:
    """Say what is not read, and which entry under `ignore` would hide the warning."""
    warn("%s. To hide this warning, list %s under `ignore`.", loss, entry)


def _loss(column: str | int, cells: Sequence[Cell], source: LayoutSource) -> str:
    """Say what is lost by not reading a column, if anything."""
    roles, heading = set(map(_role, cells)), str(column)
    # A column of names may hold one "Depot", so the other cells must be roles too.
    has_roles = "warden" in roles or (None not in roles and len(roles) > 1)
    has_roles |= bool(_ROLE_HEADINGS & set(words(heading))) and roles != {"user"}
    if has_roles and source.role_column is None:
        return f"is not read, so every place is a user; set `role_column: {column!r}` to read it"
    if not any(map(_is_nonzero, cells)):
        return ""
    if is_height(heading):
        return UNREAD_HEIGHT
    if "weight" in letters(heading) and source.weight_column is None and not source.weights:
        return f"is not read, so all weights are 1; set `weight_column: {column!r}` to read it"
    is_power = re.search("power|dbm", letters(heading))
    if is_power and source.power_column is None and not source.power_dbm:
        return f"is not read, so all send user_power_dbm; set `power_column: {column!r}` to read it"
    return ""


def _is_nonzero(cell: Cell) -> bool:
    return any(parse_number(cell, mark) for mark in ".,")
