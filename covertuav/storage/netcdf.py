"""NetCDF files: written atomically, free of file locks, and checked for their format version."""

import errno
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from covertuav.storage import FORMAT_VERSION, check_format_version
from covertuav.storage.atomic import replacing
from covertuav.storage.variables import describe
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_DATASET_BYTES

if TYPE_CHECKING:
    import netCDF4
    import xarray as xr

_SMALLEST_COMPRESSED = 200
_NO_LOCKING = (
    "could not be written, since HDF5's file locking fails there; "
    "set HDF5_USE_FILE_LOCKING=FALSE before Python starts"
)
# The netCDF library crashes if two threads are in it, and xarray guards only some of its calls.
_ONE_THREAD = threading.RLock()


def annotated(dataset: "xr.Dataset") -> "xr.Dataset":
    """Give every variable its long name and units, and the dataset its format version."""
    for name, variable in dataset.variables.items():
        if "long_name" not in variable.attrs:
            variable.attrs.update(describe(str(name)))
    dataset.attrs["format_version"] = FORMAT_VERSION
    return dataset


def write_netcdf(dataset: "xr.Dataset", path: Path) -> None:
    """Write a dataset atomically, as compressed NetCDF-4."""
    encoding = {
        # Only fixed-width text can be compressed.
        name: compression(variable.size) | ({"dtype": "S1"} if variable.dtype.kind in "OU" else {})
        for name, variable in dataset.data_vars.items()
    }
    with writing(path) as scratch:
        dataset.drop_encoding().to_netcdf(scratch, engine="netcdf4", encoding=encoding)


def read_netcdf(path: Path) -> "xr.Dataset":
    """Read a NetCDF file into memory."""
    import xarray as xr  # Slow to import, and the jobs of a batch do without it.

    as_stored: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}
    with reading(path) as file:
        store = xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
        dataset = xr.open_dataset(store, **as_stored)
        dataset.set_close(None)  # The file is closed here, and must not travel with the dataset.
        check_format_version(dataset.attrs.get("format_version", FORMAT_VERSION), path)
        if dataset.nbytes > MAX_DATASET_BYTES:
            raise InputError(f"{path} holds more than the {MAX_DATASET_BYTES:,} bytes allowed")
        dataset.encoding["source"] = str(path.absolute())
        return dataset.load()


def compression(size: int) -> dict[str, Any]:
    """Return the library's options for a variable with this many elements."""
    return {"zlib": True, "complevel": 1} if size >= _SMALLEST_COMPRESSED else {}


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield the path that the netCDF library is to write, which then replaces `path`."""
    with replacing(path) as scratch, _ONE_THREAD:
        try:
            yield scratch
        except (RuntimeError, PermissionError) as error:
            # HDF5 hides the system's own error, and the scratch file is known to be writable.
            if scratch.stat().st_size == 0 and not _can_lock(scratch):
                scratch.write_bytes(b"0")  # A full disk also leaves it empty, and fails here.
                raise OSError(errno.ENOLCK, _NO_LOCKING) from None
            raise OSError(errno.EIO, f"could not be written; is the disk full? ({error})") from None


@contextmanager
def reading(path: Path) -> Iterator["netCDF4.Dataset"]:
    """Yield the open file, and explain the netCDF library's errors."""
    if not path.is_file():
        raise InputError(f"{path} is a folder" if path.is_dir() else f"{path} does not exist")
    try:
        with _ONE_THREAD, _open(path.resolve()) as file:
            yield file
    except (InputError, PermissionError):
        raise
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is damaged, or is not a NetCDF file ({cause})") from None


def _open(path: Path) -> "netCDF4.Dataset":
    import netCDF4

    try:
        return netCDF4.Dataset(path)
    except OSError:
        if _can_lock(path):
            raise
    # HDF5 does lock if the user said so, or imported it before us. In memory it needs no lock.
    return netCDF4.Dataset(path, memory=path.read_bytes())


def _can_lock(path: Path) -> bool:
    """Tell whether a reader can lock a file in the way that HDF5 does."""
    if sys.platform == "win32":
        return True
    import fcntl

    with path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
