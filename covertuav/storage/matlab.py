"""A point or a summary as a .mat file of level 5, for MATLAB and Octave."""

import re
import struct
from collections.abc import Hashable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from scipy.io import savemat

from covertuav.support.errors import warn

_LONGEST_NAME = 63
_DESCRIPTION = b"MATLAB 5.0 MAT-file, written by covertuav".ljust(116)
# The format's codes for types of data, and for classes of array.
_INT8, _INT32, _UINT32, _MATRIX, _UTF16, _UTF32 = 1, 5, 6, 14, 17, 18
_CELL, _CHAR = 1, 4


def write_mat(dataset: xr.Dataset, path: Path, dimensions: Sequence[Hashable] = ()) -> None:
    """Write every variable and attribute under its own name. Indices still count from 0.

    MATLAB's dimensions have no names, so any `dimensions` are listed in a further attribute.
    """
    listed: dict[str, Any] = {"dimensions": []} if dimensions else {}
    members = {("attribute", name): value for name, value in (dataset.attrs | listed).items()}
    members |= {("variable", name): each.values for name, each in dataset.variables.items()}
    names = _distinct_names(list(members))
    if dimensions:
        members["attribute", "dimensions"] = [names["variable", one] for one in dimensions]
    arrays = {names[member]: np.asarray(value) for member, value in members.items()}
    texts = {name: array for name, array in arrays.items() if array.dtype.kind in "OSU"}
    numbers = {name: _numbers(array) for name, array in arrays.items() if name not in texts}
    with path.open("wb") as file:
        savemat(file, numbers, oned_as="column", do_compression=True)
        # SciPy writes text as UTF-8, of which Octave reads only one byte for each character.
        file.writelines(_text(name, array) for name, array in texts.items())
        # SciPy puts the time in this free text, so that no two files would be alike.
        file.seek(0)
        file.write(_DESCRIPTION)


def _distinct_names(members: list[tuple[str, Hashable]]) -> dict[tuple[str, Hashable], str]:
    """Of the members that would share a name, the last keeps it and the others get a number."""
    names = {member: _matlab_name(str(member[1])) for member in members}
    owners = {name: member for member, name in names.items()}
    for member, name in names.items():
        if owners[name] != member:
            numbered = (name[: _LONGEST_NAME - len(f"_{n}")] + f"_{n}" for n in count(2))
            names[member] = next(one for one in numbered if one not in names.values())
            warn(f"the {member[0]} {member[1]} is exported as {names[member]}, as {name} is taken")
    return names


def _matlab_name(name: str) -> str:
    """Return a name that MATLAB accepts for a variable."""
    return re.sub(r"^(?![A-Za-z])", "x", re.sub(r"[^A-Za-z0-9]", "_", name))[:_LONGEST_NAME]


def _numbers(array: np.ndarray) -> Any:
    """Integers become doubles, since MATLAB rounds their quotients."""
    return array.astype(float) if array.dtype.kind in "iu" else array


def _text(name: str, array: np.ndarray) -> bytes:
    """Return one text as a row of characters, and several as a cell array."""
    if array.ndim:
        cells = b"".join(_text("", np.asarray(each)) for each in array.ravel(order="F"))
        return _matrix(name, _CELL, (*array.shape, 1)[: max(array.ndim, 2)], cells)
    text = str(array.astype(str))
    # MATLAB itself writes UTF-16, but readers miscount the characters that take two of its units.
    kind, encoding = (_UTF16, "utf-16") if max(text, default="") <= "\uffff" else (_UTF32, "utf-32")
    characters = text.encode(encoding).removeprefix("".encode(encoding))
    return _matrix(name, _CHAR, (min(len(text), 1), len(text)), _element(kind, characters))


def _matrix(name: str, array_class: int, shape: tuple[int, ...], content: bytes) -> bytes:
    flags = _element(_UINT32, struct.pack("=II", array_class, 0))
    dimensions = _element(_INT32, struct.pack(f"={len(shape)}i", *shape))
    return _element(_MATRIX, flags + dimensions + _element(_INT8, name.encode()) + content)


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("=II", kind, len(data)) + data + bytes(-len(data) % 8)
