"""Plans as CSV files, for people who work in other tools."""

import csv
import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from covertuav.layouts.projection import to_degrees
from covertuav.problem.plan import SILENT, Plan
from covertuav.storage import check_format_version
from covertuav.support.limits import MAX_SLOTS, MAX_USERS
from covertuav.tables import Table, parse_table, read_contents
from covertuav.tables.spelling import has_headings, shown

if TYPE_CHECKING:
    import xarray as xr

PLAN_COLUMNS = ("x_m", "y_m", "scheduled_user", "an_power_w")
_USER_POWER = "user_power_w"


def write_plan_csv(point: "xr.Dataset", path: Path) -> None:
    """Write one row a slot. Numbers are written in full, so they read back to the same bits."""
    schedule = point["scheduled_user"].values.tolist()
    names = {SILENT: ""} | dict(enumerate(map(inert, point["user_name"].values)))
    x_m, y_m = point["position"].transpose("axis", "slot").values.tolist()
    columns = {
        "time_s": point["time"].values.tolist(),
        "x_m": x_m,
        "y_m": y_m,
        "scheduled_user": schedule,
        "an_power_w": point["an_power"].values.tolist(),
        "rate": point["rate"].values.tolist(),
        "speed_mps": point["speed"].values.tolist(),
        "user_name": [names[user] for user in schedule],
        "format_version": [point.attrs["format_version"]] * len(schedule),
        # Last, so that programs that count the columns of format version 1 still find them.
        _USER_POWER: point["user_power"].values.tolist(),
    }
    if crs := point.attrs.get("crs"):
        longitude, latitude = to_degrees(np.column_stack([x_m, y_m]), str(crs)).T.tolist()
        columns |= {"latitude": latitude, "longitude": longitude}
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def inert(text: object) -> str:
    """Put an apostrophe before what a spreadsheet would run, even one that splits at semicolons."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[-+=@])", r"\1'", str(text))


def read_plan_csv(path: Path) -> Plan:
    """Read a table with the `PLAN_COLUMNS` in any order, and perhaps the user's power."""
    table = parse_table(read_contents(path), path, partial(has_headings, PLAN_COLUMNS), MAX_SLOTS)
    for column in table.headed("format_version"):
        check_format_version(table.numbers([column]).max(), path)
    names = [*PLAN_COLUMNS, _USER_POWER] if table.headed(_USER_POWER) else PLAN_COLUMNS
    columns = [_column(table, name) for name in names]
    values = table.numbers(columns)
    unknown = ~np.isin(values[:, 2], np.arange(SILENT, MAX_USERS))
    table.refuse(unknown, columns[2:3], "is not a user's index counted from 0, or -1 for silence")
    # A table that was sorted by another column would be scored as another path.
    for column in table.headed("time_s"):
        # The coordinates help to settle the decimal mark.
        time_s = table.numbers([column, *columns[:2]])[:, 0]
        early = np.diff(time_s, prepend=-np.inf) <= 0
        table.refuse(early, [column], "is not later than the row above; sort the rows by time")
    return Plan(values[:, :2].copy(), values[:, 2].astype(np.int64), *values[:, 3:].T.copy())


def _column(table: Table, name: str) -> int:
    if len(found := table.headed(name)) != 1:
        raise table.error(
            table.top,
            f"{name} is {'repeated in' if found else 'missing from'} {shown(table.top.cells)}; a "
            f"plan needs a header with the columns {', '.join(PLAN_COLUMNS)}",
        )
    return found[0]
