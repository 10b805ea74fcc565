"""The workflow that ships with the package, and the writing of a new project that uses it."""

import shutil
import sys
from pathlib import Path

from covertuav.support.errors import InputError

_PACKAGE = Path(__file__).parents[1]
#: A wheel carries the workflow inside the package, and a checkout beside it.
TEMPLATE = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parent
#: The file that a Snakefile includes to get all the rules.
WORKFLOW = str(TEMPLATE / "workflow" / "main.smk")
#: What a project gets a copy of: the files that its user edits, or names on the command line.
_COPIED = (
    "Snakefile",
    "profiles/*/*.yaml",
    "workflow/config.schema.json",
    "workflow/examples/*.*",
    "workflow/profiles/*/*.yaml",
)


def write_project(folder: Path, paper: bool) -> None:
    """Write a project into `folder`, or nothing if one of its names is taken."""
    sources = {file.relative_to(TEMPLATE): file for part in _COPIED for file in TEMPLATE.glob(part)}
    first = "config.yaml" if paper else "workflow/examples/starter.yaml"
    sources[Path("config.yaml")] = TEMPLATE / first

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    tops = sorted({folder / path.parts[0] for path in sources})
    if taken := [top.name for top in tops if top.exists() or top.is_symlink()]:
        raise InputError(f"{folder} already has {', '.join(taken)}; nothing was written")
    for path, source in sources.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        # Content alone is copied, or a read-only installation would make a read-only project.
        (folder / path).write_bytes(source.read_bytes())


def snakemake_command() -> list[str]:
    """Return the command that starts the Snakemake of this environment.

    A Snakemake from another environment cannot import covertuav.
    """
    ours, on_path = Path(sys.executable).with_name("snakemake"), shutil.which("snakemake")
    if not ours.exists():
        return [sys.executable, "-m", "snakemake"]
    return ["snakemake" if on_path and ours.samefile(on_path) else str(ours)]
