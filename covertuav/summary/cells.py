"""From a summary's cells back to whole points."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import xarray as xr

from covertuav.config.validation import choices
from covertuav.storage.point import plain_attributes, point_dataset, with_simulation
from covertuav.storage.records import result_in
from covertuav.storage.scenario import AIRCRAFT_KEYS
from covertuav.storage.store import Store
from covertuav.support.errors import InputError

#: Cells that differ only in these may share a record. A radius matters only with outside wardens.
_NOT_STORED = ("layout", "seed", "warden_uncertainty_m", *AIRCRAFT_KEYS)


def is_summary(dataset: xr.Dataset) -> bool:
    """Tell a study's summary from a single point."""
    return "study" in dataset.attrs and "key" in dataset


def is_weighted(summary: xr.Dataset) -> bool:
    """Tell whether a layout of a summary, or of the part of it that is selected, has weights."""
    layouts = json.loads(summary.attrs["layouts"])
    used = summary.layout.values.flat if "layout" in summary.coords else [summary.attrs["layout"]]
    return any(layouts[name].get("weights") for name in used)


def select(summary: xr.Dataset, where: Mapping[str, Sequence[Any]]) -> xr.Dataset:
    """Return the part of a summary with the given values, or say which values there are.

    A key may be a dimension, or vary along one, as those of a study's cases do.
    """
    for key, wanted in where.items():
        varying = [str(name) for name, values in summary.coords.items() if values.ndim == 1]
        if key not in varying:
            raise InputError(f"{key!r} is not swept. {choices(key, varying)}")
        known = summary[key].values.tolist()
        for value in wanted:
            if value not in known:
                hint = choices(str(value), map(str, known[:20]))
                raise InputError(f"no cell has {key} = {value!r}. {hint}")
        chosen = [at for value in wanted for at, each in enumerate(known) if each == value]
        summary = summary.isel({summary[key].dims[0]: chosen})
    return summary


def points_of(summary: xr.Dataset) -> Iterator[xr.Dataset]:
    """Yield the whole point of each cell, from the store beside the summary's own folder."""
    results, attributes = _results_folder(summary), plain_attributes(summary)
    layouts = json.loads(summary.attrs["layouts"])
    for index in product(*map(range, summary.key.shape)):
        cell = summary.isel(dict(zip(summary.key.dims, index, strict=True)))
        labels = attributes | {str(name): cell[name].item() for name in cell.coords}
        (record,) = Store(results, "points", only=(key := cell.key.item())).read([key])
        record |= {name: labels[name] for name in _NOT_STORED if name in labels}
        record |= layouts[labels["layout"]] | {"upper_bound": cell.upper_bound.item()}
        point = point_dataset(result := result_in(record), labels["scheme"], record)
        point.attrs |= {name: labels[name] for name in ("case", "flight_epsilon") if name in labels}
        if "simulation_key" in labels and result.attempt.solution:
            simulations = Store(results, "simulations", only=key)
            (simulation,) = simulations.read([f"{key}-{labels['simulation_key']}"])
            point = with_simulation(point, result, simulation)
        yield point


def point_at(summary: xr.Dataset, coordinates: Mapping[str, Any]) -> xr.Dataset:
    """Return the whole point of the one cell with these coordinates."""
    cell = select(summary, {key: [value] for key, value in coordinates.items()})
    if open_choices := [str(key) for key, size in cell.sizes.items() if size > 1]:
        raise InputError(f"that leaves several cells; also choose {', '.join(open_choices)}")
    return next(points_of(cell))


def _results_folder(summary: xr.Dataset) -> Path:
    if "source" not in summary.encoding:
        raise InputError("this summary does not know its file; pass the path to summary.nc")
    file = Path(summary.encoding["source"]).absolute()
    # The file may be a link into a results folder, or a link out of one.
    for results in (file.parent.parent, file.resolve().parent.parent):
        if (results / "store").is_dir():
            return results
    raise InputError(
        f"{file} has been moved away from its plans, which are in results/store; open the summary "
        f"in results/{summary.attrs['study']}, or copy the whole folder `results`"
    )
