"""Writing plans as CSV files, for people who work in other tools."""

import csv
import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from covertuav.layouts.projection import to_degrees
from covertuav.problem.plan import SILENT

if TYPE_CHECKING:
    import xarray as xr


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
        "user_power_w": point["user_power"].values.tolist(),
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
