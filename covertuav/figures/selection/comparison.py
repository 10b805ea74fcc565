"""Comparing the points of one figure: the keys that tell them apart, in labels and tables."""

from collections.abc import Callable, Hashable, Iterable, Sequence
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

    def varies(key: str, within: Sequence[str] = ()) -> bool:
        return len(grouped(points, [*within, key])) > len(grouped(points, within))

    if among is not None:
        return list(filter(varies, among))
    # A case's name stands for the keys that it sets, and a layout's for its number of users.
    of_schemes = dict.fromkeys(key for point in points for key in point.attrs if scheme_key(key))
    keys = [
        key
        for key in (*_KEYS, *of_schemes)
        if varies(key, ["case"] if key not in _KEYS[:2] else [])
    ]
    keys = [key for key in keys if key != "n_users" or varies(key, ["layout"])]
    # Two studies may hold one scenario, solved with different settings.
    return [*keys, "study"] if varies("study", keys) else keys


def caption(point: xr.Dataset, keys: Sequence[str], naming: Naming) -> str:
    """Return a point's label, with how it ended if that is not `ok`."""
    ended = outcome(point.attrs["status"], point.upper_bound.item())
    label = naming.label(settings(point), keys or ["scheme"])
    return label if ended == "ok" else f"{label} ({ended})"


def looks_of(points: Sequence[xr.Dataset], keys: Sequence[str], naming: Naming) -> list[Look]:
    """Return each point's line. Points that agree in their scheme and in `keys` share one.

    A scheme has its own colour and dashes, unless it is alone or has too many lines for that.
    """
    others = [key for key in keys if key != "scheme"]
    series = [(point.attrs["scheme"], *map(settings(point).get, others)) for point in points]
    variants = list(dict.fromkeys(one[1:] for one in series))
    if len(variants) > (len(_WIDTHS) if len({one[0] for one in series}) > 1 else 1):
        return [line(list(dict.fromkeys(series)).index(one)) for one in series]
    widths = [{"linewidth": width} for width in _WIDTHS] if variants[1:] else [{}]
    return [line(naming.schemes.index(one[0])) | widths[variants.index(one[1:])] for one in series]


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
    keys = list(dict.fromkeys(["scheme", *differing(points)]))
    tables = [
        rows(point).assign(**{key: settings(point).get(key) for key in keys}) for point in points
    ]
    table = pd.concat(tables, ignore_index=True)
    return table[[*keys, *(column for column in table if column not in keys)]]


def _groups(
    points: Sequence[xr.Dataset], identity: Callable[[xr.Dataset], Hashable]
) -> list[list[xr.Dataset]]:
    groups: dict[Hashable, list[xr.Dataset]] = {}
    for point in points:
        groups.setdefault(identity(point), []).append(point)
    return list(groups.values())
