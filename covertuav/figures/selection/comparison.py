"""Comparing the points of one figure: the keys that tell them apart, in labels and tables."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import count
from typing import Any

import pandas as pd
import xarray as xr

from covertuav.config.parameters import Parameters
from covertuav.config.scheme_keys import scheme_key
from covertuav.figures.parts.style import Look, line
from covertuav.figures.text.naming import Naming
from covertuav.problem.status import outcome

_KEYS = ("scheme", "case", *Parameters.model_fields, "flight_epsilon", "n_users")
#: A scheme that has several lines in a figure keeps its look, and they differ in width.
_WIDTHS = (1.4, 0.6, 2.4)
#: The variables of a point that make up its site.
PLACES = ("user_position", "warden_position", "start_position", "end_position")


def settings(point: xr.Dataset) -> dict[str, Any]:
    """Return all that can tell one point from another.

    A case counts only if it has a name, since a number says less than the keys that the case sets.
    """
    name = case if isinstance(case := point.attrs.get("case"), str) else ""
    return {"flight_epsilon": 1.0} | point.attrs | {"case": name, "n_users": point.sizes["user"]}


def differing(points: Sequence[xr.Dataset], among: Iterable[str] | None = None) -> list[str]:
    """Return the keys, of `among` if given, that a label needs to tell the points apart."""
    if among is not None:
        return [key for key in among if _varies(points, key)]
    # A scheme's key with one value differs only from the other schemes, which lack the key.
    return [key for key in _varied(points) if not scheme_key(key) or _varies(points, key, "scheme")]


def caption(point: xr.Dataset, keys: Sequence[str], naming: Naming) -> str:
    """Return a point's label, with how it ended if that is not `ok`."""
    ended = outcome(point.attrs["status"], point.upper_bound.item())
    label = naming.label(settings(point), keys or ["scheme"])
    return label if ended == "ok" else f"{label} ({ended})"


def looks_of(points: Sequence[xr.Dataset], keys: Sequence[str], naming: Naming) -> list[Look]:
    """Return each point's line. Points that agree in their scheme and in `keys` share one.

    A scheme's lines have its colour and dashes, and differ in width. If the scheme is alone or has
    too many lines for that, its further lines take looks that no scheme has.
    """
    series = [(point.attrs["scheme"], *map(settings(point).get, keys)) for point in points]
    schemes, spare = dict.fromkeys(one[0] for one in series), count(len(naming.schemes))
    looks: dict[tuple[Any, ...], Look] = {}
    for scheme in schemes:
        variants = [one for one in dict.fromkeys(series) if one[0] == scheme]
        own = line(naming.schemes.index(scheme))
        for at, variant in enumerate(variants):
            if len(schemes) > 1 and 1 < len(variants) <= len(_WIDTHS):
                looks[variant] = own | {"linewidth": _WIDTHS[at]}
            else:
                looks[variant] = line(next(spare)) if at else own
    return [looks[one].copy() for one in series]


def grouped(points: Sequence[xr.Dataset], keys: Sequence[str]) -> list[list[xr.Dataset]]:
    """Return the points that agree in `keys`, group by group."""
    return _groups(points, lambda point: tuple(map(settings(point).get, keys)))


def by_site(points: Sequence[xr.Dataset]) -> list[list[xr.Dataset]]:
    """Return the points whose users, wardens and end points coincide, group by group."""
    return _groups(
        points, lambda p: tuple(p[name].values.tobytes() for name in PLACES if name in p)
    )


def tabulate(
    points: Sequence[xr.Dataset], rows: Callable[[xr.Dataset], pd.DataFrame]
) -> pd.DataFrame:
    """Stack each point's rows, behind the keys that tell the points apart."""
    keys = list(dict.fromkeys(["scheme", *_varied(points)]))
    tables = [
        rows(point).assign(**{key: settings(point).get(key) for key in keys}) for point in points
    ]
    table = pd.concat(tables, ignore_index=True)
    return table[[*keys, *(column for column in table if column not in keys)]]


def _varied(points: Sequence[xr.Dataset]) -> list[str]:
    # A case's name stands for the keys that it sets, and a layout's for its number of users.
    of_schemes = dict.fromkeys(key for point in points for key in point.attrs if scheme_key(key))
    keys = [key for key in _KEYS[:2] if _varies(points, key)]
    keys += [key for key in (*_KEYS[2:], *of_schemes) if _varies(points, key, "case")]
    keys = [key for key in keys if key != "n_users" or _varies(points, key, "layout")]
    # Two studies may hold one scenario, solved with different settings.
    return [*keys, "study"] if _varies(points, "study", *keys) else keys


def _varies(points: Sequence[xr.Dataset], key: str, *within: str) -> bool:
    return len(grouped(points, [*within, key])) > len(grouped(points, within))


def _groups(
    points: Sequence[xr.Dataset], identity: Callable[[xr.Dataset], Hashable]
) -> list[list[xr.Dataset]]:
    groups: dict[Hashable, list[xr.Dataset]] = {}
    for point in points:
        groups.setdefault(identity(point), []).append(point)
    return list(groups.values())
