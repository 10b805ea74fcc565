"""Gathering a study's stored records into its summary, one batch in memory at a time."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import compress, count
from typing import Any

import numpy as np
import xarray as xr

from covertuav.bounds.stale_hover_bounds import hover_bound_may_be_stale
from covertuav.config.numbers import NUMBERS, TOTALS
from covertuav.config.parameters import Parameters
from covertuav.model.energy import path_energy
from covertuav.problem.names import with_names
from covertuav.problem.status import excuse, stated_reason
from covertuav.storage import Record
from covertuav.storage.netcdf import annotated
from covertuav.storage.records import ESTIMATE_SUFFIXES, result_in, result_record
from covertuav.storage.scenario import AIRCRAFT_KEYS, key_attributes
from covertuav.storage.store import Store
from covertuav.summary.cells import declared_numbers, is_weighted
from covertuav.summary.own_metrics import own_metrics
from covertuav.summary.statistics import gains, over_seeds
from covertuav.support.arrays import Floats
from covertuav.support.user_function import Hazards
from covertuav.support.versions import package_versions
from covertuav.sweep.definition.study import Study
from covertuav.sweep.store.workspace import Workspace

_Columns = dict[str, np.ndarray]

#: The columns that come from the records, in the order that released CSV files have.
_TYPES: dict[str, Any] = {
    "min_rate": float,
    "upper_bound": float,
    "status": object,
    "solve_time": float,
    "converged": float,
    "mean_an_power": float,
    "path_length": float,
    "flight_energy": float,
    "reason": object,
    "key": object,
    **dict.fromkeys([*TOTALS, "chosen_epsilon"], float),
    "adjustment": object,
}
#: A summary keeps a simulation's worst slot and warden, whether that is a user or an outside one.
_WORST: dict[str, Callable[..., Any]] = {
    f"simulated_{quantity}{limit}": worst.reduce
    for quantity, worst in [("detection_error", np.fmin), ("outage", np.fmax)]
    for limit in ESTIMATE_SUFFIXES.values()
}


def summarise(study: Study, workspace: Workspace) -> xr.Dataset:
    """Return the summary of a study whose records are all in the store."""
    columns = _points(study, workspace.stores["points"])
    _renew_hover_bounds(study, columns["upper_bound"])
    bound_keys = {}
    if study.bound_keys:
        bounds = workspace.stores["bounds"].read(study.bound_keys, ["key", "upper_bound"])
        flight = _gather(bounds, study.bound_keys, {"upper_bound": float})
        columns["upper_bound"] = np.minimum(columns["upper_bound"], flight["upper_bound"])
        bound_keys = {"bound_key": np.array(study.bound_keys, object)}
    if study.simulation_keys:
        simulations = workspace.stores["simulations"].read(study.simulation_keys, ["key", *_WORST])
        worst = map(_worst, simulations)
        columns |= _gather(worst, study.simulation_keys, dict.fromkeys(_WORST, float))
    _excuse_impossible(columns)
    columns |= {"reason": _reasons(study, columns), **bound_keys}
    if not np.isnan(columns["converged"]).any():  # Only own schemes leave it unknown.
        columns["converged"] = columns["converged"].astype(np.int8)
    epsilon, adjustment = columns.pop("chosen_epsilon"), columns.pop("adjustment")
    if study.has_flight_targets:
        columns["chosen_epsilon"] = np.where(columns["status"] == "ok", epsilon, np.nan)
        columns["adjustment"] = adjustment

    dimensions = list(study.coordinates)
    shape = list(map(len, study.coordinates.values()))
    summary = xr.Dataset(
        {name: (dimensions, column.reshape(shape)) for name, column in columns.items()},
        coords=_coordinates(study),
        attrs=_attributes(study),
    )
    _warn_of_hazards(study, workspace.stores["points"])
    summary = annotated(summary)
    if study.metrics:
        summary = summary.assign(own_metrics(study, summary, workspace))
    if study.baseline is not None:
        summary = summary.assign(gains(summary))
    if "seed" in study.axes:
        summary = summary.assign(over_seeds(summary))
    for name, number in declared_numbers(summary).items():
        if name in summary:
            summary[name].attrs = number.attributes
            if number.over_weight and is_weighted(summary):
                summary[name].attrs["long_name"] += ", with each user's rate over its weight"
    if study.has_flight_targets:
        summary.upper_bound.attrs["long_name"] += ", for the point's epsilon alone"
    # Users' numbers come after all of ours, as in the CSV files of earlier releases.
    theirs = [name for name in study.numbers if name in summary and name not in NUMBERS]
    return summary.drop_vars(theirs).assign({name: summary[name] for name in theirs})


def _warn_of_hazards(study: Study, store: Store) -> None:
    for at, scheme in enumerate(study.schemes):
        if scheme.own:
            found: dict[str, set[str]] = {name: set() for name in Hazards._fields}
            for record in store.read(study.point_keys[at :: len(study.schemes)], Hazards._fields):
                for name, lines in record.items():
                    found[name].update(lines.splitlines())
            Hazards(*map(sorted, found.values())).warn("scheme", scheme.name)


def _gather(records: Iterable[Record], keys: list[str], types: Mapping[str, Any]) -> _Columns:
    """Return columns with an entry for each cell. Several cells may share a record."""
    cells = defaultdict(list)
    for cell, key in enumerate(keys):
        cells[key].append(cell)
    columns = {name: np.empty(len(keys), kind) for name, kind in types.items()}
    for record in records:
        for cell in cells[record["key"]]:
            for name, column in columns.items():
                column[cell] = record[name]
    return columns


def _points(study: Study, store: Store) -> _Columns:
    """Return the points' columns.

    The energy is computed here, from the stored path, so that changing the aircraft solves nothing
    again.
    """
    records = (
        {"adjustment": "", "chosen_epsilon": record["epsilon"]}
        | record
        | {"flight_energy": path_energy(study.aircraft, record["position"], record["slot_s"])}
        for record in _read_points(store, study.point_keys)
    )
    return _gather(records, study.point_keys, _TYPES)


def _read_points(store: Store, keys: list[str]) -> Iterator[Record]:
    """Yield what a summary needs of each point, evaluating again those that lack something."""
    earlier = []
    for record in store.read(keys, [*_TYPES, "position", "slot_s", "epsilon"]):
        if all(name in record for name in TOTALS):
            yield record
        else:
            earlier.append(record["key"])
    for record in store.read(earlier):
        yield result_record(result_in(record)) | record


def _renew_hover_bounds(study: Study, upper_bound: Floats) -> None:
    """Take the hover bound again in the few cells where an older release's may be too low."""

    def may_be_stale(layout: str, n_users: int | None, seed: int) -> bool:
        users, _ = study.layouts[layout].with_users(n_users).positions(seed)
        return hover_bound_may_be_stale(users)

    schemes = len(study.schemes)
    for cell in compress(count(0, schemes), study.each(may_be_stale, "layout", "n_users", "seed")):
        from covertuav.bounds.hover import hover_bound  # Imports Numba, which is slow.

        upper_bound[cell : cell + schemes] = hover_bound(study.scenario(cell))


def _excuse_impossible(columns: _Columns) -> None:
    """Do what `excused_if_impossible` does, for earlier records and for the flight bound."""
    excused = (columns["status"] == "failed") & (columns["upper_bound"] == 0)
    columns["status"][excused], columns["min_rate"][excused] = "infeasible", 0
    columns["reason"][excused] = list(map(excuse, columns["reason"][excused]))


def _worst(simulation: Record) -> Record:
    return simulation | {name: worst(simulation[name], axis=None) for name, worst in _WORST.items()}


def _reasons(study: Study, columns: _Columns) -> np.ndarray:
    """Return the stored reasons with the layout's names, and with what the bound proves."""

    @cache
    def named(reason: str, layout: str) -> str:
        return with_names(reason, study.layouts[layout].names, study.layouts[layout].warden_names)

    layouts = (layout for layout in study.by_scenario("layout") for _ in study.schemes)
    cells = zip(columns["status"], columns["reason"], columns["upper_bound"], layouts, strict=True)
    stated = [
        stated_reason(status, named(reason, layout), upper_bound)
        for status, reason, upper_bound, layout in cells
    ]
    return np.array(stated, object)


def _coordinates(study: Study) -> dict[str, Any]:
    coordinates: dict[str, Any] = {key: list(values) for key, values in study.coordinates.items()}
    coordinates |= {key: ("case", list(values)) for key, values in study.cases.items()}
    if "n_users" not in coordinates:
        users = [study.layouts[layout].n_users for layout in study.values("layout")]
        dimension = study.dimension_of("layout")
        coordinates["n_users"] = (dimension, users) if dimension else users[0]
    return coordinates


def _attributes(study: Study) -> dict[str, Any]:
    fixed = [key for key in Parameters.model_fields if not study.dimension_of(key)]
    labels = {
        name: each.model_dump(include={"names", "crs", "warden_names", "weights"})
        for name, each in study.layouts.items()
    }
    schemes = {
        each.name: each.model_dump(include={"settings", "version"}) for each in study.schemes
    }
    attributes = {
        "study": study.name,
        **key_attributes(study.base, fixed),
        **{key: getattr(study.aircraft, name) for key, name in AIRCRAFT_KEYS.items()},
        "bound": study.bound,
        "layouts": json.dumps(labels),
        "schemes": json.dumps(schemes),
        **{f"{package}_version": version for package, version in package_versions().items()},
    }
    if study.metrics:
        metrics = {
            name: own.model_dump(include={"options", "better", "without_plan"})
            | {"version": study.metric_versions[name]}
            for name, own in study.metrics.items()
        }
        attributes["metrics"] = json.dumps(metrics)
    if study.baseline is not None:
        attributes["baseline"] = study.baseline
    if study.simulation_keys:
        attributes["simulation_key"] = study.simulation_keys[0].partition("-")[2]
    return attributes
