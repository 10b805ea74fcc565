"""NetCDF files: written atomically, free of file locks, and checked for their format version."""

import errno
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import xarray as xr

from covertuav.storage import FORMAT_VERSION, check_format_version
from covertuav.storage.atomic import replacing
from covertuav.storage.variables import describe
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_DATASET_BYTES

# Network file systems may lack locks, and no file here is ever changed in place.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

_SMALLEST_COMPRESSED = 200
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


@contextmanager
def open_netcdf(path: Path) -> Iterator[xr.Dataset]:
    """Open a NetCDF file lazily, or say why it cannot be used."""
    if not path.is_file():
        raise InputError(f"{path} is a folder" if path.is_dir() else f"{path} does not exist")
    with _ONE_THREAD:
        try:
            # xarray would take `link/..` and a folder named `~` for other places.
            dataset = xr.open_dataset(
                path.resolve(), engine="netcdf4", decode_times=False, decode_timedelta=False
            )
        except (OSError, RuntimeError, ValueError) as error:
            raise _unreadable(path, error) from None
        with dataset:
            dataset.encoding["source"] = str(path.absolute())
            check_format_version(dataset.attrs.get("format_version", FORMAT_VERSION), path)
            yield dataset


def read_netcdf(path: Path) -> xr.Dataset:
    """Read a NetCDF file into memory, and close it."""
    with open_netcdf(path) as dataset:
        if dataset.nbytes > MAX_DATASET_BYTES:
            raise InputError(f"{path} holds more than the {MAX_DATASET_BYTES:,} bytes allowed")
        try:
            return dataset.load()
        except (OSError, RuntimeError, ValueError) as error:
            raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{path} is damaged, or is not a NetCDF file ({cause})")
