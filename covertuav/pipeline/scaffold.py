"""Writing a new project from the workflow that ships with the package."""

import shutil
from pathlib import Path

from covertuav.support.errors import InputError

_PACKAGE = Path(__file__).parents[1]
_PARTS = ("Snakefile", "profiles", "workflow")
_STARTER = "workflow/examples/starter.yaml"


def write_project(folder: Path, paper: bool) -> None:
    """Copy the workflow and a configuration into `folder`, or nothing if a name is taken."""
    # A wheel carries the workflow inside the package, and a checkout beside it.
    template = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parent
    sources = {part: template / part for part in _PARTS}
    sources["config.yaml"] = template / ("config.yaml" if paper else _STARTER)

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    targets = [folder / name for name in sources]
    if taken := [target.name for target in targets if target.exists() or target.is_symlink()]:
        raise InputError(f"{folder} already has {', '.join(taken)}; nothing was written")
    folder.mkdir(parents=True, exist_ok=True)
    for source, target in zip(sources.values(), targets, strict=True):
        if source.is_dir():
            shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copyfile(source, target)
