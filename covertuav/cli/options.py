"""Arguments that several commands share."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from covertuav.support.errors import InputError
from covertuav.support.paths import user_path

if TYPE_CHECKING:
    from covertuav.config.file import ConfigFile


def expand(given: Path | None) -> Path | None:
    """Expand `~` in a path. A shell leaves it in quotes, and in `--output=~/a.nc`."""
    return given and user_path(given)


def path_argument(metavar: str, description: str | None = None) -> Any:
    """Declare a positional argument that is a path."""
    return typer.Argument(metavar=metavar, callback=expand, help=description)


def output_option(description: str) -> Any:
    """Declare the option `-o`."""
    return typer.Option("--output", "-o", callback=expand, help=description)


Config = Annotated[Path, path_argument("CONFIG", "A configuration file.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a key, such as epsilon=0.1. May be repeated."
    ),
]
Output = Annotated[Path | None, output_option("The file to write.")]


def configuration(path: Path, overrides: list[str] | None) -> "ConfigFile":
    """Read a configuration with the values of `--set`."""
    from covertuav.config.file import load_config, parse_overrides

    return load_config(path, parse_overrides(overrides or []))


def is_same_file(first: Path, second: Path) -> bool:
    """Tell whether two paths lead to one file, which need not exist yet."""
    return os.path.realpath(first) == os.path.realpath(second)


def check_output(output: Path | None, suffixes: tuple[str, ...], *inputs: Path | None) -> None:
    """Refuse, before any work is done, an output that cannot be written or would replace input."""
    if output is None:
        return
    if output.is_dir():
        raise InputError(f"-o {output} is a folder; name a file")
    if output.suffix.lower() not in suffixes:
        raise InputError(f"-o {output}: the name must end in {' or '.join(suffixes)}")
    if not (nearest := next(each for each in output.absolute().parents if each.exists())).is_dir():
        raise InputError(f"-o {output}: {nearest} is not a folder")
    if any(each and is_same_file(each, output) for each in inputs):
        raise InputError(f"-o {output} would replace the input; choose another name")
