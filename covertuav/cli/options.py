"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from covertuav.support.errors import InputError

if TYPE_CHECKING:
    from covertuav.config.file import ConfigFile

Config = Annotated[Path, typer.Argument(metavar="CONFIG", help="A configuration file.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a key, such as epsilon=0.1. May be repeated."
    ),
]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="The file to write.")]


def configuration(path: Path, overrides: list[str] | None) -> "ConfigFile":
    """Read a configuration with the values of `--set`."""
    from covertuav.config.file import load_config, parse_overrides

    return load_config(path, parse_overrides(overrides or []))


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
    if any(each and each.resolve() == output.resolve() for each in inputs):
        raise InputError(f"-o {output} would replace the input; choose another name")
