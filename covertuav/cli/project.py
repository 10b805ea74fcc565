"""The commands on a project folder and its results."""

import json
import os
import shlex
import sys
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from covertuav.cli.options import Overrides, expand, path_argument
from covertuav.support.errors import InputError, warn
from covertuav.support.paths import user_path

if TYPE_CHECKING:
    from covertuav.pipeline.source import Source
    from covertuav.sweep.definition.study import Study
    from covertuav.sweep.store.workspace import Workspace

app = typer.Typer()

Studies = Annotated[
    list[str] | None, typer.Option("--study", help="Only this study. May be repeated.")
]
Results = Annotated[Path, typer.Option(callback=expand, help="The results folder.")]
Config = Annotated[
    Path | None, path_argument("[CONFIG]", "By default that of the last run, or else config.yaml.")
]
_RESULTS = Path("results")


@app.command()
def new(
    folder: Annotated[Path, path_argument("DIR")],
    paper: Annotated[
        bool, typer.Option("--paper", help="Start from the paper's studies and figures.")
    ] = False,
) -> None:
    """Write a ready project. Nothing is overwritten."""
    from covertuav.pipeline.scaffold import snakemake_command, write_project

    write_project(folder, paper)
    commands = ["cd", str(folder)], [*snakemake_command(), "--cores", "8"]
    print("Wrote a project. To run it:", *map(shlex.join, commands), sep="\n  ")


@app.command()
def status(
    config: Config = None,
    studies: Studies = None,
    overrides: Overrides = None,
    results: Results = _RESULTS,
    cores: Annotated[
        int | None, typer.Option(min=1, help="Estimate for this many cores.  [default: all]")
    ] = None,
) -> None:
    """Show each study's points done, infeasible, failed and left, and the time left."""
    from covertuav.sweep.store.tally import tally_of, tally_table
    from covertuav.sweep.store.workspace import Workspace

    chosen, workspace = _studies(_source(config, overrides, results), studies), Workspace(results)
    for fault in workspace.damage():
        warn(f"{fault}; its points count as left.")
    journaled = workspace.journaled()
    tallies = [tally_of(study, workspace, journaled) for study in chosen]
    print(tally_table(tallies, cores or os.cpu_count() or 1))


@app.command()
def forget(
    config: Config = None,
    studies: Studies = None,
    schemes: Annotated[
        list[str] | None, typer.Option("--scheme", help="Only this scheme. May be repeated.")
    ] = None,
    failed: Annotated[bool, typer.Option("--failed", help="Only the points that failed.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Every study's points.")] = False,
    overrides: Overrides = None,
    results: Results = _RESULTS,
) -> None:
    """Remove stored points, so that the next run solves them again."""
    from covertuav.sweep.store import removal

    if not (studies or schemes or failed or everything):
        raise InputError("say which points: --study, --scheme, --failed or --all")
    chosen = _studies(_source(config, overrides, results), studies)
    counts = removal.forget(_idle(_workspace(results)), chosen, schemes or (), failed)
    print(f"Removed {removal.in_words(counts)}. The next run makes them again.")


@app.command()
def prune(
    configs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="CONFIG...", help="Every configuration whose points must stay."),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Remove them, instead of counting.")] = False,
    results: Results = _RESULTS,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Also keep the points with these values."),
    ] = None,
) -> None:
    """Remove the stored results that no study and no summary uses, and leftover files."""
    from covertuav.cli.pruning import NAME_THE_FILES, configuration_files, default_sources
    from covertuav.config.file import parse_overrides
    from covertuav.pipeline.source import Source
    from covertuav.storage.store import KINDS
    from covertuav.summary.usage import keys_in_summaries
    from covertuav.sweep.definition.batches import keys_of
    from covertuav.sweep.store import removal

    workspace = _workspace(results)
    named = [Source(user_path(config)) for config in configs or ()]
    sources = named or default_sources(results)
    found = [] if named else map(Source, configuration_files(results))
    others = [source for source in found if source not in sources]
    further = parse_overrides(overrides or [])
    sources += [source.with_overrides(further) for source in sources]
    studies = []
    try:
        for source in {str(source): source for source in sources}.values():
            _say_what_is_read(source, results)
            studies += _studies(source, None)
        for source in others:
            print(f"Also keeping the points of {source}.", file=sys.stderr)
            studies += _studies(source, None)
            with suppress(InputError):  # No run can have used keys that do not fit this file.
                studies += _studies(source.with_overrides(further), None) if further else []
    except InputError as error:
        raise InputError(f"{error}\n{NAME_THE_FILES}") from None
    of_studies = (key for study in studies for kind in KINDS for key in keys_of(study, kind))
    used = chain(of_studies, keys_in_summaries(results))
    if yes:
        print(f"Removed {removal.in_words(removal.prune(_idle(workspace), used))}.")
        return
    unused = removal.in_words(removal.count_unused(workspace, used))
    print(f"What no study and no summary uses: {unused}.\nTo remove them, repeat this with --yes.")


@app.command()
def schema() -> None:
    """Print the JSON schema of the configuration, for editors."""
    from covertuav.config.schema import json_schema

    print(json.dumps(json_schema(), indent=2))


def _source(config: Path | None, overrides: list[str] | None, results: Path) -> "Source":
    """Return the configuration that a command is about, and say how it stands to the last run's."""
    from covertuav.config.file import parse_overrides
    from covertuav.pipeline.source import DEFAULT_FILE, Source

    last = Source.of_last_run(results)
    source = Source(config) if config else last or Source(DEFAULT_FILE)
    source = source.with_overrides(parse_overrides(overrides or []))
    _say_what_is_read(source, results)
    return source


def _say_what_is_read(source: "Source", results: Path) -> None:
    from covertuav.pipeline.source import Source

    last = Source.of_last_run(results)
    compared = ", as the last run did" if source == last else f"; the last run read {last}"
    said = f"Reading {source}{compared if last else ''}."
    if source.sections is not None:
        said = (
            f"This describes the last run, which read {source}. Later edits are not seen here; "
            "`snakemake --dry-run` shows what is left to do now."
        )
    print(said, file=sys.stderr)


def _studies(source: "Source", only: list[str] | None) -> "list[Study]":
    from covertuav.sweep.definition.project import Project

    project = Project.of(source.read())
    return list((project.limited_to(only) if only else project).studies.values())


def _workspace(results: Path) -> "Workspace":
    from covertuav.sweep.store.workspace import Workspace

    if not results.is_dir():
        raise InputError(f"there is no folder {results}; run this in the project, or use --results")
    return Workspace(results)


def _idle(workspace: "Workspace") -> "Workspace":
    from covertuav.pipeline.internals import is_locked

    if is_locked(workspace.results.parent):
        raise InputError(
            "a workflow is running in this folder; wait for it or, if it was killed, "
            "run snakemake --unlock"
        )
    return workspace
