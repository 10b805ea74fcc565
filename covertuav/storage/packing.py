"""Many records in one NetCDF file, although their arrays differ in size.

A number or text becomes a variable along `record`. Arrays are flattened and laid end to end along
`<name>_element`, with their shapes in `<name>_shape`. This uses the netCDF library directly, since
importing xarray would take as long as evaluating several hundred points.
"""

from collections import ChainMap
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from covertuav.storage import FORMAT_VERSION, Record
from covertuav.storage.netcdf import compression, reading, writing
from covertuav.storage.variables import describe


def pack(path: Path, records: Sequence[Record]) -> None:
    """Write records. An array or a text that only some of them have is empty in the others."""
    with writing(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
        file.format_version = FORMAT_VERSION
        for name, example in ChainMap(*records).items():
            if isinstance(example, np.ndarray):
                absent = np.empty((0,) * example.ndim, example.dtype)
                _add_arrays(file, name, [record.get(name, absent) for record in records])
            elif isinstance(example, str):
                _add_texts(file, name, [record.get(name, "") for record in records])
            else:
                _add(file, name, ("record",), np.array([record[name] for record in records]))


def unpack(path: Path, rows: Iterable[int], names: Sequence[str] | None) -> Iterator[Record]:
    """Yield the records in `rows` of a file, with only those of `names` that it has, if given."""
    with reading(path) as file:
        file.set_auto_mask(False)
        names = names or [name for name in file.variables if not name.endswith("_shape")]
        columns = {name: _column(file, name) for name in names if name in file.variables}
    for row in rows:
        # A copy does not keep the whole batch in memory.
        yield {name: copy(column[row]) for name, column in columns.items()}


def _add_arrays(file: netCDF4.Dataset, name: str, arrays: list[np.ndarray]) -> None:
    _add(file, name, (f"{name}_element",), np.concatenate([array.ravel() for array in arrays]))
    shapes = np.array([array.shape for array in arrays], np.int32)
    variable = _add(file, f"{name}_shape", ("record", f"rank_{shapes.shape[1]}"), shapes)
    variable.long_name = f"shape of each record's {name}"


def _add_texts(file: netCDF4.Dataset, name: str, texts: list[str]) -> None:
    """Store texts padded to one width, since only those can be compressed."""
    padded = np.array([text.encode(errors="backslashreplace") for text in texts])
    characters = padded.view("S1").reshape(len(texts), -1)
    variable = _add(file, name, ("record", f"string{padded.itemsize}"), characters)
    variable.setncattr("_Encoding", "utf-8")


def _add(file: netCDF4.Dataset, name: str, dimensions: tuple[str, ...], values: np.ndarray) -> Any:
    for dimension, size in zip(dimensions, values.shape, strict=True):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    variable = file.createVariable(name, values.dtype, dimensions, **compression(values.size))
    variable.setncatts(describe(name))
    variable[:] = values
    return variable


def _column(file: netCDF4.Dataset, name: str) -> list[Any]:
    values = file[name][:]
    if f"{name}_shape" not in file.variables:
        return list(values.tolist())
    shapes = file[f"{name}_shape"][:]
    parts = np.split(values, shapes.prod(axis=1, dtype=np.int64).cumsum()[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes.tolist(), strict=True)]
