"""Every use of a name that Snakemake does not document, each with the reason for it.

If an attribute or a function is gone, the run stops before its first job, and says which.
"""

import io
import os
import sys
from contextlib import redirect_stderr
from importlib.metadata import version
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from covertuav.support.errors import InputError


class Internals:
    """The undocumented parts of a Snakefile's `workflow`."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    # The documented `config` is already merged, and has lost its files, lines and types.

    def files_on_command_line(self) -> list[Path]:
        """Return the files after `--configfile`."""
        return _relative(self._read("config_settings.configfiles"))

    def files_so_far(self) -> list[Path]:
        """Return the `--configfile` files, then those of the `configfile:` directives so far."""
        return _relative(self._read("configfiles"))

    def config_words(self) -> list[str]:
        """Return the words after `--config`, as they were typed."""
        return list(self._read("config_settings.config_args") or ())

    def given_config(self) -> dict[str, Any]:
        """Return the configuration that Snakemake merged from `--configfile` and `--config`."""
        return dict(self._read("config_settings.overwrite_config"))

    def give_jobs(self, config_file: Path) -> None:
        """Give this configuration to the jobs, in place of `--configfile` and `--config`.

        Otherwise each job would read the user's file again, and the file may have been edited.
        """
        settings = self._read("config_settings")
        settings.configfiles, settings.config_args = [config_file.absolute()], []

    def cores_and_jobs(self) -> tuple[int | None, int | None]:
        """Return `--cores` and `--jobs`. The documented `workflow.cores` fails in a dry run."""
        return self._read("resource_settings.cores"), self._read("resource_settings.nodes")

    # What follows is set only once Snakemake builds its graph of jobs.

    def force(self, files: list[str]) -> None:
        """Have these files made again if a target needs them.

        `--forcerun` would make them targets, and the rerun triggers need `.snakemake`.
        """
        self._read("dag.forcefiles.update")(files)

    def give_way(self, our_rule: str, file: Path) -> list[Any]:
        """Rank the other rules that match a file above our rule, and return them.

        `ruleorder:` needs their names, and users' rules come after ours. A module may rename ours.
        """
        rules = [rule for rule in self._read("rules") if rule.is_producer(str(file))]
        ours = [rule.name for rule in rules if our_rule in rule.name]
        theirs = [rule for rule in rules if rule.name not in ours]
        for rule in theirs:
            self._read("ruleorder")(rule.name, *ours)
        return theirs

    def is_executing(self) -> bool:
        """Tell whether this is a run or a dry run, and not a report."""
        return self._read("remote_execution_settings") is not None

    def submits_immediately(self) -> bool:
        """Tell whether `--immediate-submit` is in force, which a profile may set."""
        return self._read("remote_execution_settings.immediate_submit")

    def _read(self, path: str) -> Any:
        found = self._workflow
        for name in path.split("."):
            if not hasattr(found, name):
                raise _gone(f"workflow.{path}")
            found = getattr(found, name)
        return found


def config_words_of_profile() -> list[str]:
    """Return the `config` of the profiles. Snakemake drops it once `--config` is given."""
    try:
        with redirect_stderr(io.StringIO()):  # It would name the profiles a second time.
            parser, _ = resolve_name("snakemake.cli:parse_args")(sys.argv[1:])
        return list(parser.parse_args([]).config or ())
    except (AttributeError, ImportError, TypeError, ValueError):
        raise _gone("snakemake.cli.parse_args") from None


def is_locked(folder: Path) -> bool:
    """Tell whether Snakemake has locked a folder.

    Unlike our own lock, this needs no locks from the file system, and outlasts a killed run whose
    cluster jobs may still be queued.
    """
    return any(folder.glob(".snakemake/locks/*.lock"))


def _relative(files: list[Any]) -> list[Path]:
    return [Path(os.path.relpath(file)) for file in files]


def _gone(name: str) -> InputError:
    return InputError(
        f"covertuav needs {name}, which Snakemake {version('snakemake')} does not have; upgrade "
        "covertuav, or install an earlier Snakemake"
    )
