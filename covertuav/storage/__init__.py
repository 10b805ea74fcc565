"""Results on disk."""

from numbers import Real
from pathlib import Path
from typing import Any

from covertuav.support.errors import InputError

#: What journals and the store hold: a flat mapping of numbers, text and arrays.
Record = dict[str, Any]

#: Written into every file. Raise it whenever a stored layout changes.
FORMAT_VERSION = 6

#: The commands take a file with one of these endings for a point or a summary.
NETCDF_SUFFIXES = (".nc", ".nc4", ".netcdf")


def check_format_version(version: object, path: Path) -> None:
    """Refuse a file from a later release, which this one might misread."""
    if not (isinstance(version, Real) and version <= FORMAT_VERSION):
        raise InputError(
            f"{path} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade covertuav"
        )
