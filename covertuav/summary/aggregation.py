"""Gathering a study's stored records into its summary, one batch in memory at a time."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from covertuav.problem.scenario import with_names
from covertuav.storage.netcdf import annotated
from covertuav.storage.records import Record, package_versions
from covertuav.storage.store import Store
from covertuav.summary.statistics import over_seeds
from covertuav.sweep.study import Study

_COLUMNS: dict[str, Any] = {
    "min_rate": float,
    "upper_bound": float,
    "status": object,
    "solve_time": float,
    "converged": np.int8,
    "mean_an_power": float,
    "path_length": float,
    "reason": object,
    "key": object,
}
#: A plan is as covert as its worst slot and warden, and as reliable as its worst slot.
_WORST: dict[str, Callable[..., Any]] = {
    f"simulated_{quantity}{limit}": worst.reduce
    for quantity, worst in [("detection_error", np.fmin), ("outage", np.fmax)]
    for limit in ("", "_low", "_high")
}


def summarise(study: Study, results: Path) -> xr.Dataset:
    """Return the summary of a study whose records are all in the store."""
    columns = _gather(Store(results, "points"), study.point_keys, _COLUMNS)
    if study.bound_keys:
        flight = _gather(Store(results, "bounds"), study.bound_keys, {"upper_bound": float})
        columns["upper_bound"] = np.minimum(columns["upper_bound"], flight["upper_bound"])
    if study.simulation_keys:
        types = dict.fromkeys(_WORST, float)
        columns |= _gather(Store(results, "simulations"), study.simulation_keys, types, _worst)

    layouts = study.values("layout")
    for layout, reasons in zip(layouts, columns["reason"].reshape(len(layouts), -1), strict=True):
        if names := study.layouts[layout].names:
            reasons[:] = [reason and with_names(reason, names) for reason in reasons]

    coordinates = {key: list(values) for key, values in study.coordinates.items()}
    shape = list(map(len, coordinates.values()))
    users = [study.layouts[layout].n_users for layout in layouts]
    summary = xr.Dataset(
        {name: (list(coordinates), column.reshape(shape)) for name, column in columns.items()},
        coords={
            **coordinates,
            "n_users": ("layout", users) if "layout" in study.axes else users[0],
        },
        attrs=_attributes(study),
    )
    if "seed" in study.axes:
        summary = summary.assign(over_seeds(summary))
    return annotated(summary)


def _gather(
    store: Store,
    keys: list[str],
    types: Mapping[str, Any],
    condense: Callable[[Record], Record] = dict,
) -> dict[str, np.ndarray]:
    cells = defaultdict(list)
    for cell, key in enumerate(keys):
        cells[key].append(cell)
    columns = {name: np.empty(len(keys), kind) for name, kind in types.items()}
    for record in store.read(cells, list({"key": None, **types})):
        values = condense(record)
        for cell in cells[record["key"]]:
            for name, column in columns.items():
                column[cell] = values[name]
    return columns


def _worst(simulation: Record) -> Record:
    return {name: worst(simulation[name], axis=None) for name, worst in _WORST.items()}


def _attributes(study: Study) -> dict[str, Any]:
    labels = {
        name: each.model_dump(include={"names", "crs"}) for name, each in study.layouts.items()
    }
    schemes = {
        each.name: each.model_dump(include={"settings", "version"}) for each in study.schemes
    }
    attributes = {
        "study": study.name,
        **study.base.model_dump(exclude=set(study.axes)),
        "bound": study.bound,
        "layouts": json.dumps(labels),
        "schemes": json.dumps(schemes),
        **{f"{package}_version": version for package, version in package_versions().items()},
    }
    if study.simulation_keys:
        attributes["simulation_key"] = study.simulation_keys[0].partition("-")[2]
    return attributes
