"""NetCDF files: written atomically, free of file locks, and checked for their format version."""

import errno
import os
import threading
from collections.abc import Collection
from pathlib import Path
from typing import Any

import xarray as xr

from covertuav.storage import FORMAT_VERSION, check_format_version
from covertuav.storage.atomic import replacing
from covertuav.storage.variables import describe
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_DATASET_BYTES

# Network file systems may lack locks, and no file here is ever changed in place.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

_SMALLEST_COMPRESSED = 200
_AS_STORED: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}
# The netCDF library crashes if two threads are in it, and xarray guards only some of its calls.
_ONE_THREAD = threading.RLock()


def annotated(dataset: xr.Dataset) -> xr.Dataset:
    """Give every variable its long name and units, and the dataset its format version."""
    for name, variable in dataset.variables.items():
        if "long_name" not in variable.attrs:
            variable.attrs.update(describe(str(name)))
    dataset.attrs["format_version"] = FORMAT_VERSION
    return dataset


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Write a dataset atomically, as compressed NetCDF-4."""
    encoding: dict[str, dict[str, object]] = {}
    for name, variable in dataset.data_vars.items():
        # Only fixed-width text can be compressed.
        text = {"dtype": "S1"} if variable.dtype.kind in "OU" else {}
        packed = {"zlib": True, "complevel": 1} if variable.size >= _SMALLEST_COMPRESSED else {}
        encoding[str(name)] = {**text, **packed}
    with replacing(path) as scratch, _ONE_THREAD:
        try:
            dataset.drop_encoding().to_netcdf(scratch, engine="netcdf4", encoding=encoding)
        except (RuntimeError, PermissionError) as error:
            # HDF5 hides the system's own error, and the scratch file is known to be writable.
            raise OSError(errno.EIO, f"could not be written; is the disk full? ({error})") from None


def read_netcdf(path: Path, names: Collection[str] | None = None) -> xr.Dataset:
    """Read a NetCDF file into memory, or only those of its variables that `names` lists."""
    if not path.is_file():
        raise InputError(f"{path} is a folder" if path.is_dir() else f"{path} does not exist")
    try:
        # Unless the path is resolved, xarray takes `link/..` and a folder named `~` for others.
        with _ONE_THREAD, xr.open_dataset(path.resolve(), engine="netcdf4", **_AS_STORED) as file:
            check_format_version(file.attrs.get("format_version", FORMAT_VERSION), path)
            dataset = file if names is None else file[[name for name in file if name in names]]
            if dataset.nbytes > MAX_DATASET_BYTES:
                raise InputError(f"{path} holds more than the {MAX_DATASET_BYTES:,} bytes allowed")
            dataset.encoding["source"] = str(path.absolute())
            return dataset.load()
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is damaged, or is not a NetCDF file ({cause})") from None
