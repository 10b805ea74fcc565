"""A plan as GeoJSON, for QGIS and other maps."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import xarray as xr

from covertuav.layouts.projection import to_degrees
from covertuav.problem.plan import SILENT, turns
from covertuav.problem.scenario import Scenario
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.point import scenario_of
from covertuav.support.errors import InputError

_Feature = dict[str, Any]


def write_plan_geojson(point: xr.Dataset, path: Path) -> None:
    """Write the places as points, and the path as a line for each run of one sender."""
    scenario = scenario_of(point)
    if not scenario.crs:
        raise InputError(
            "GeoJSON needs latitudes and longitudes, and this site was given in metres, which do "
            "not say where on Earth it is; give the layout in degrees, or export a .csv file"
        )
    document = {
        "type": "FeatureCollection",
        "format_version": FORMAT_VERSION,
        "features": [*_places(scenario), *_lines(point, scenario)],
    }
    path.write_text(json.dumps(document, ensure_ascii=False) + "\n", encoding="utf-8")


def _places(scenario: Scenario) -> Iterator[_Feature]:
    def place(role: str, name: str, position: Any, **more: float) -> _Feature:
        (pair,) = to_degrees(position[None], scenario.crs).tolist()
        return _feature("Point", pair, name=name, role=role, **more)

    for name, position, weight in zip(
        scenario.names, scenario.users, scenario.weights, strict=True
    ):
        yield place("user", name, position, weight=weight)
    for name, position in zip(scenario.warden_names, scenario.wardens, strict=True):
        yield place("warden", name, position, uncertainty_m=scenario.warden_uncertainty_m)
    if scenario.start is not None:
        yield place("start", "Start", scenario.start)
        yield place("end", "End", scenario.end)


def _lines(point: xr.Dataset, scenario: Scenario) -> Iterator[_Feature]:
    path = to_degrees(point.position.values, scenario.crs).tolist()
    path.append(path[-1])  # The UAV stays for the last slot, and a line needs two positions.
    for user, first, stop in turns(point.scheduled_user.values):
        parts = _cut_at_antimeridian(path[first : stop + 1])
        yield _feature(
            "MultiLineString" if parts[1:] else "LineString",
            parts if parts[1:] else parts[0],
            name="Nobody sends" if user == SILENT else scenario.names[user],
            role="path",
            scheduled_user=user,
            start_s=first * scenario.slot_s,
            end_s=stop * scenario.slot_s,
            altitude_m=scenario.altitude_m,
        )


def _cut_at_antimeridian(line: list[list[float]]) -> list[list[list[float]]]:
    """Return a line in parts that do not cross it, or a map would draw it round the world."""
    parts = [line[:1]]
    for (lon_a, lat_a), (lon_b, lat_b) in pairwise(line):
        if abs(lon_b - lon_a) > 180:
            edge = math.copysign(180, lon_a)
            span = lon_b + 2 * edge - lon_a
            latitude = round(lat_a + (lat_b - lat_a) * ((edge - lon_a) / span if span else 0), 9)
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append([lon_b, lat_b])
    return parts


def _feature(kind: str, coordinates: list[Any], **properties: Any) -> _Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
