"""Writing a new project from the workflow that ships with the package."""

import shutil
from pathlib import Path

from covertuav.support.errors import InputError

_PACKAGE = Path(__file__).parents[1]
#: A wheel carries the workflow inside the package, and a checkout beside it.
TEMPLATE = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parent
_PARTS = ("Snakefile", "profiles", "workflow")
_STARTER = "workflow/examples/starter.yaml"


def write_project(folder: Path, paper: bool) -> None:
    """Copy the workflow and a configuration into `folder`, or nothing if a name is taken."""
    sources = {part: TEMPLATE / part for part in _PARTS}
    sources["config.yaml"] = TEMPLATE / ("config.yaml" if paper else _STARTER)

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    targets = [folder / name for name in sources]
    if taken := [target.name for target in targets if target.exists() or target.is_symlink()]:
        raise InputError(f"{folder} already has {', '.join(taken)}; nothing was written")
    folder.mkdir(parents=True, exist_ok=True)
    for source, target in zip(sources.values(), targets, strict=True):
        _copy(source, target)


def _copy(source: Path, target: Path) -> None:
    """Copy content alone, so that a read-only installation does not make a read-only project."""
    if source.is_file():
        shutil.copyfile(source, target)
    elif source.name != "__pycache__":
        target.mkdir()
        for child in source.iterdir():
            _copy(child, target / child.name)
