"""Many records in one NetCDF file, although their arrays differ in size.

A number or text becomes a variable along `record`. Arrays are flattened and laid end to end along
`<name>_element`, with their shapes in `<name>_shape`.
"""

from collections import ChainMap
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from pathlib import Path

import numpy as np
import xarray as xr

from covertuav.storage import Record
from covertuav.storage.netcdf import annotated, read_netcdf, write_netcdf


def pack(path: Path, records: Sequence[Record]) -> None:
    """Write records. An array that only some of them have is empty in the others."""
    dataset = {}
    for name, first in ChainMap(*records).items():
        if isinstance(first, np.ndarray):
            absent = np.empty((0,) * first.ndim, first.dtype)
            column = [record.get(name, absent) for record in records]
            flat = np.concatenate([array.ravel() for array in column])
            dataset[name] = xr.Variable(f"{name}_element", flat)
            dataset[f"{name}_shape"] = xr.Variable(
                ("record", f"rank_{first.ndim}"),
                np.array([array.shape for array in column], np.int32),
                {"long_name": f"shape of each record's {name}"},
            )
        else:
            kind = object if isinstance(first, str) else None
            dataset[name] = xr.Variable("record", np.array([each[name] for each in records], kind))
    write_netcdf(annotated(xr.Dataset(dataset)), path)


def unpack(path: Path, rows: Iterable[int], names: Sequence[str] | None) -> Iterator[Record]:
    """Yield the records in `rows` of a file. Only the entries in `names` are read, if given."""
    dataset = read_netcdf(path, names and [*names, *(f"{name}_shape" for name in names)])
    columns = {}
    for name, variable in dataset.items():
        if f"{name}_shape" in dataset:
            shapes = dataset[f"{name}_shape"].values
            parts = np.split(variable.values, shapes.prod(axis=1, dtype=np.int64).cumsum()[:-1])
            columns[name] = list(map(np.reshape, parts, shapes))
        elif not str(name).endswith("_shape"):
            columns[name] = variable.values.tolist()
    for row in rows:
        # A copy does not keep the whole batch in memory.
        yield {str(name): copy(column[row]) for name, column in columns.items()}
