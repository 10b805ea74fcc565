"""Comparing the points of one figure: the keys that tell them apart, in labels and tables."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from covertuav.config.parameters import Parameters
from covertuav.figures.labels import label


def differing(points: Sequence[xr.Dataset]) -> list[str]:
    """Return the scheme and scenario keys in which the points differ."""
    keys = ("scheme", *Parameters.model_fields)
    return [key for key in keys if len({point.attrs[key] for point in points}) > 1]


def caption(point: xr.Dataset, keys: Sequence[str]) -> str:
    """Return a point's label, with its status if that is not `ok`."""
    status = "" if point.attrs["status"] == "ok" else f" ({point.attrs['status']})"
    return label(point.attrs, keys or ["scheme"]) + status


def grouped(points: Sequence[xr.Dataset], keys: Sequence[str]) -> list[list[xr.Dataset]]:
    """Return the points that agree in `keys`, group by group."""
    groups: dict[tuple[object, ...], list[xr.Dataset]] = {}
    for point in points:
        groups.setdefault(tuple(point.attrs[key] for key in keys), []).append(point)
    return list(groups.values())


def tabulate(
    points: Sequence[xr.Dataset], rows: Callable[[xr.Dataset], pd.DataFrame]
) -> pd.DataFrame:
    """Stack each point's rows, behind the keys that tell the points apart."""
    keys = list(dict.fromkeys(["scheme", *differing(points)]))
    tables = [rows(point).assign(**{key: point.attrs[key] for key in keys}) for point in points]
    table = pd.concat(tables, ignore_index=True)
    return table[[*keys, *(column for column in table if column not in keys)]]


def slot_rows(point: xr.Dataset) -> pd.DataFrame:
    """Return a point's plan, one row a slot."""
    return pd.DataFrame(
        {
            "time_s": point.time,
            "x_m": point.position[:, 0],
            "y_m": point.position[:, 1],
            "speed_mps": point.speed,
            "an_power_w": point.an_power,
            "scheduled_user": point.scheduled_user,
            "user_name": np.append(point.user_name, "")[point.scheduled_user.values],
        }
    )
