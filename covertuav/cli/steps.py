"""The commands that the workflow's rules call.

Projects made by the first release hold their own copy of the rules, so these commands and their
arguments stay as they are.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import typer

if TYPE_CHECKING:
    from covertuav.sweep.batches import Batch
    from covertuav.sweep.workspace import Workspace

app = typer.Typer(help="Steps of the workflow.", no_args_is_help=True)


@app.command("compile")
def compile_kernels() -> None:
    """Compile the Numba kernels into their cache, so that no other job has to."""
    from covertuav.schemes.compiling import compile_all

    compile_all()


@app.command()
def shaf(batch: str, output: Path) -> None:
    """Write the starting paths of a batch."""
    from covertuav.sweep import steps

    with _job(batch, "shaf") as (_, manifest):
        steps.initialise(manifest, output)


@app.command()
def solve(batch: str, starts: Path, output: Path) -> None:
    """Solve a batch."""
    from covertuav.sweep import steps

    with _job(batch, "solve") as (workspace, manifest):
        steps.solve(workspace, manifest, starts, output)


@app.command()
def evaluate(batch: str, attempts: Path) -> None:
    """Evaluate and store a batch."""
    from covertuav.sweep import steps

    with _job(batch, "evaluate") as (workspace, manifest):
        steps.evaluate(workspace, manifest, attempts)


@app.command()
def bound(batch: str) -> None:
    """Store the flight bounds of a batch."""
    from covertuav.sweep import steps

    with _job(batch, "bound") as (workspace, manifest):
        steps.bound(workspace, manifest)


@app.command()
def simulate(batch: str) -> None:
    """Store the simulations of a batch."""
    from covertuav.sweep import steps

    with _job(batch, "simulate") as (workspace, manifest):
        steps.simulate(workspace, manifest)


@app.command()
def define(digest: str, output: Path) -> None:
    """Put a study's definition into its folder. Only the first release's rules ask for this."""
    from covertuav.storage.atomic import write_text

    with _results() as workspace:
        write_text(output, workspace.definition(output.parent.name, digest).read_text("utf-8"))


@app.command()
def aggregate(definition: Path, summary: Path, table: Path) -> None:
    """Write a study's summary as NetCDF and CSV."""
    from covertuav.storage.netcdf import write_netcdf
    from covertuav.summary.aggregation import summarise
    from covertuav.summary.csv_files import tidy, write_table
    from covertuav.sweep.study import Study

    with _results() as workspace:
        dataset = summarise(Study.model_validate_json(definition.read_bytes()), workspace.results)
    write_netcdf(dataset, summary)
    write_table(tidy(dataset), table)


@app.command()
def overview(kind: Literal["curves", "heatmap"], style: str, summary: Path, output: Path) -> None:
    """Draw one of the figures that every study gets."""
    from covertuav.config.figures import Style
    from covertuav.figures.catalogue import draw_study
    from covertuav.storage.netcdf import read_netcdf

    draw_study(kind, read_netcdf(summary), Style.model_validate_json(style)).save(output)


@app.command()
def overviews(style: str, summary: Path, outputs: list[Path]) -> None:
    """Draw several such figures, each named for its kind, with one start of Matplotlib."""
    for output in outputs:
        overview("heatmap" if output.stem == "heatmap" else "curves", style, summary, output)


@app.command()
def figure(section: str, style: str, output: Path, summaries: list[Path]) -> None:
    """Draw a named figure."""
    from covertuav.config.figures import FigureSection, Style
    from covertuav.figures.catalogue import draw_figure
    from covertuav.storage.netcdf import read_netcdf

    with _results():
        drawing = draw_figure(
            FigureSection.model_validate_json(section),
            list(map(read_netcdf, summaries)),
            Style.model_validate_json(style),
        )
    drawing.save(output)


@app.command()
def statements(output: Path, paths: Path, epsilon: Path, rho: Path, rate: Path) -> None:
    """Test the paper's statements on four summaries."""
    from covertuav.storage.netcdf import read_netcdf
    from covertuav.summary.statements import check_statements, write_statements

    with _results():
        table = check_statements(*map(read_netcdf, (paths, epsilon, rho, rate)))
    write_statements(table, output)


@app.command()
def provenance(output: Path, summaries: list[Path]) -> None:
    """Write the page that says what was run, what it cost, and with which software.

    The summaries only name the studies, and need not exist yet.
    """
    from covertuav.summary.provenance import write_provenance
    from covertuav.sweep.study import Study

    with _results() as workspace:
        definitions = (workspace.latest_definition(summary.parent.name) for summary in summaries)
        studies = (Study.model_validate_json(file.read_bytes()) for file in definitions)
        write_provenance(studies, workspace, output)


@contextmanager
def _results() -> "Iterator[Workspace]":
    """Yield the workflow's results. A damaged batch found there is redone by the next run."""
    from covertuav.storage.store import DamagedBatchError, set_aside
    from covertuav.support.errors import InputError
    from covertuav.sweep.workspace import RESULTS, Workspace

    try:
        yield Workspace(RESULTS)
    except DamagedBatchError as damage:
        set_aside(damage.receipt)
        data = damage.receipt.with_suffix(".nc")
        raise InputError(f"{data} is damaged; run the workflow again to redo its points") from None


@contextmanager
def _job(batch: str, step: str) -> "Iterator[tuple[Workspace, Batch]]":
    from covertuav.sweep.batches import Batch

    with _results() as workspace, workspace.in_use():
        yield workspace, Batch.read(workspace.manifest(batch))
        workspace.log_cpu_time(batch, step)
