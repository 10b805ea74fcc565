"""What Snakemake's command line asks for: a configuration, its overrides, and some studies."""

import os
import sys
from pathlib import Path
from typing import Any

from covertuav.config.document import parse_names
from covertuav.config.file import load_config, parse_overrides
from covertuav.support.errors import InputError
from covertuav.sweep.project import Project


def read_command_line(workflow: Any) -> tuple[str, Project, Project]:
    """Return the configuration file's name, all that it asks for, and the part to be run now.

    The file and the words after `--config` are read afresh. Snakemake's own reading accepts
    repeated keys, merges files, takes `2024_01` for a number, and takes every value within braces
    for text.
    """
    settings = workflow.config_settings
    files = [Path(os.path.relpath(file)) for file in settings.configfiles]
    if len(files) > 1 or _times_given("--configfile", "--configfiles") > 1:
        raise InputError("give one file with --configfile; files are not merged")
    if _times_given("--config", "-C") > 1:
        raise InputError("Snakemake heeds only the last --config; put every key=value after one")
    shipped = Path("config.yaml")
    if not shipped.exists():
        shipped = Path(os.path.relpath(Path(workflow.basedir) / shipped))

    overrides, studies = [], []
    for assignment in settings.config_args or ():
        if assignment.startswith("study="):
            studies += parse_names(assignment.removeprefix("study="), "--config study")
        else:
            overrides.append(assignment)
    config = load_config(files[0] if files else shipped, parse_overrides(overrides, "--config"))
    whole = Project.of(config)
    if whole.style.rc:
        from covertuav.figures.style import check_rc  # Imports Matplotlib, which is slow.

        with config.blame("style", "rc"):
            check_rc(whole.style.rc)
    return str(config.path), whole, whole.limited_to(studies) if studies else whole


def is_given(*flags: str) -> bool:
    """Tell whether one of Snakemake's flags is on the command line.

    Snakemake reads the Snakefile before it tells the workflow what it is asked to do.
    """
    return _times_given(*flags) > 0


def _times_given(*flags: str) -> int:
    return sum(word.partition("=")[0] in flags for word in sys.argv)
