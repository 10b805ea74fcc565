"""Paths as users write them."""

import os
from pathlib import Path

FilePath = str | os.PathLike[str]


def user_path(path: FilePath) -> Path:
    """Return the path with a leading `~` expanded, as a shell would."""
    # Path.expanduser would raise an error for a file named like `~draft.nc`.
    return Path(os.path.expanduser(path))  # noqa: PTH111
