"""From a summary's cells back to whole points."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from covertuav.config.numbers import metric_numbers, with_metrics
from covertuav.config.quantities import Reported
from covertuav.config.scheme_keys import concerns, scheme_key
from covertuav.config.validation import choices
from covertuav.evaluation.result import excused_if_impossible
from covertuav.storage import Record
from covertuav.storage.point import plain_attributes, point_dataset, with_simulation
from covertuav.storage.records import attempt_in, result_in
from covertuav.storage.scenario import AIRCRAFT_KEYS, as_attributes
from covertuav.storage.store import Kind, Store
from covertuav.support.errors import InputError
from covertuav.sweep.definition.study import point_key_of

Index = tuple[Any, ...]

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
        chosen = [
            at for value in dict.fromkeys(wanted) for at, each in enumerate(known) if each == value
        ]
        summary = summary.isel({summary[key].dims[0]: chosen})
    return summary


def declared_numbers(summary: xr.Dataset) -> dict[str, Reported]:
    """Return the declarations of our numbers, and of those that a summary's metrics give."""
    metrics = {}
    for name, entry in json.loads(summary.attrs.get("metrics", "{}")).items():
        if name in summary:
            label, units = (summary[name].attrs.get(key, "") for key in ("long_name", "units"))
            objective = entry.get("better"), entry.get("without_plan")
            metrics[name] = metric_numbers(name, label or name, units, *objective)
    return with_metrics(metrics)


def declared_number(summary: xr.Dataset, name: str) -> Reported:
    """Return a number's declaration. A variable that a user has added counts as a metric."""
    if number := declared_numbers(summary).get(name):
        return number
    label, units = summary[name].attrs.get("long_name", name), summary[name].attrs.get("units", "")
    return Reported(label, units, label, of_plan=True, is_signed=True)


def points_of(summary: xr.Dataset) -> Iterator[xr.Dataset]:
    """Yield the whole point of each cell, from the store beside the summary's own folder.

    A scheme has only one point for all swept values of another scheme's key.
    """
    results, cells = _results_folder(summary), _Cells(summary)
    for index in np.ndindex(summary.key.shape):
        scheme, key = cells.labels(index)["scheme"], cells.keys[index]
        if any(at and not concerns(name, scheme) for name, at in cells.position(index).items()):
            continue
        (record,) = Store(results, "points", only=key).read([key])
        simulations = Store(results, "simulations", only=key)
        yield cells.point(index, record, cells.simulations(simulations, [record]))


def served_points(
    summary: xr.Dataset, stores: Mapping[Kind, Store]
) -> Iterator[tuple[Index, dict[str, Any], xr.Dataset]]:
    """Yield the index, coordinates and point of each cell with a rate, one batch at a time."""
    cells, by_receipt = _Cells(summary), defaultdict(list)
    for flat in np.flatnonzero(summary.status.values == "ok"):
        by_receipt[stores["points"][cells.keys.flat[flat]].receipt].append(flat)
    for flats in by_receipt.values():
        records = {one["key"]: one for one in stores["points"].read(cells.keys.flat[flats])}
        simulations = cells.simulations(stores["simulations"], records.values())
        for flat in flats:
            index = np.unravel_index(flat, cells.keys.shape)
            labels, record = cells.labels(index), deepcopy(records[cells.keys[index]])
            coordinates = {name: labels[name] for name in cells.position(index)}
            yield index, coordinates, cells.point(index, record, simulations)


def point_at(summary: xr.Dataset, coordinates: Mapping[str, Any]) -> xr.Dataset:
    """Return the whole point of the one cell with these coordinates."""
    cell = select(summary, {key: [value] for key, value in coordinates.items()})
    schemes = cell.scheme.values.ravel()
    varied = (str(key) for key, size in cell.sizes.items() if size > 1)
    if open_choices := [key for key in varied if any(concerns(key, one) for one in schemes)]:
        raise InputError(f"that leaves several cells; also choose {', '.join(open_choices)}")
    return next(points_of(cell))


class _Cells:
    """What a summary adds to the stored records. Its plain arrays are quick to index."""

    def __init__(self, summary: xr.Dataset) -> None:
        self.keys, self._bounds = summary.key.values, summary.upper_bound.values
        self._dimensions = list(map(str, summary.key.dims))
        self._attributes = plain_attributes(summary)
        self._layouts = json.loads(summary.attrs["layouts"])
        self._coordinates = {
            str(name): (values.dims, values.values) for name, values in summary.coords.items()
        }

    def position(self, index: Index) -> dict[str, Any]:
        return dict(zip(self._dimensions, index, strict=True))

    def labels(self, index: Index) -> dict[str, Any]:
        at = self.position(index)
        return self._attributes | {
            name: values.item(*(at[str(one)] for one in along))
            for name, (along, values) in self._coordinates.items()
        }

    def simulations(self, store: Store, records: Iterable[Record]) -> dict[str, Record]:
        """Return the simulation of each record that has a plan, by the record's key."""
        if not (settings := self._attributes.get("simulation_key")):
            return {}
        keys = [f"{one['key']}-{settings}" for one in records if attempt_in(one).solution]
        return {point_key_of(one["key"]): one for one in store.read(keys)}

    def point(self, index: Index, record: Record, simulations: dict[str, Record]) -> xr.Dataset:
        labels = self.labels(index)
        record |= {name: labels[name] for name in _NOT_STORED if name in labels}
        record |= self._layouts[labels["layout"]] | {"upper_bound": self._bounds.item(index)}
        result = excused_if_impossible(result_in(record))
        point = point_dataset(result, labels["scheme"], record)
        own_keys = (key for key in labels if scheme_key(key) and concerns(key, labels["scheme"]))
        stated = {
            key: labels[key] for key in ("case", "flight_epsilon", *own_keys) if key in labels
        }
        point.attrs |= as_attributes(stated)
        if "flight_epsilon" in labels:
            point.attrs["scenario_epsilon"] = labels["epsilon"]
        simulation = simulations.get(record["key"])
        return with_simulation(point, result, deepcopy(simulation)) if simulation else point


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
