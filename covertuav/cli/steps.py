"""The commands that the workflow's rules call.

Some projects hold their own copy of the rules, so these commands and their arguments must not
change.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import typer

from covertuav.support.errors import collecting_warnings

if TYPE_CHECKING:
    from covertuav.pipeline.products import Products
    from covertuav.sweep.definition.batches import Batch
    from covertuav.sweep.definition.study import Study
    from covertuav.sweep.store.workspace import Workspace

app = typer.Typer(help="Steps of the workflow.", no_args_is_help=True)


@app.command("compile")
def compile_kernels() -> None:
    """Compile the Numba kernels into their cache, so that no other job has to."""
    from covertuav.schemes.compiling import compile_all

    compile_all()


@app.command()
def shaf(batch: str, output: Path) -> None:
    """Write the starting paths of a batch."""
    from covertuav.sweep.running import steps

    with _job(batch, "shaf") as (_, manifest, study):
        steps.initialise(manifest, study, output)


@app.command()
def solve(batch: str, starts: Path, output: Path) -> None:
    """Solve a batch."""
    from covertuav.sweep.running import steps

    with _job(batch, "solve") as job:
        steps.solve(*job, starts, output)


@app.command()
def evaluate(batch: str, attempts: Path) -> None:
    """Evaluate and store a batch."""
    from covertuav.sweep.running import steps

    with _job(batch, "evaluate") as job:
        steps.evaluate(*job, attempts)


@app.command()
def bound(batch: str) -> None:
    """Store the flight bounds of a batch."""
    from covertuav.sweep.running import steps

    with _job(batch, "bound") as job:
        steps.bound(*job)


@app.command()
def simulate(batch: str) -> None:
    """Store the simulations of a batch."""
    from covertuav.sweep.running import steps

    with _job(batch, "simulate") as job:
        steps.simulate(*job)


@app.command()
def define(digest: str, output: Path) -> None:
    """Put a study's definition into its folder. Only the first release's rules ask for this."""
    from covertuav.pipeline.earlier_releases import copy_definition

    copy_definition(digest, output)


@app.command()
def aggregate(definition: Path, summary: Path, table: Path, read: str = "{}") -> None:
    """Write a study's summary as NetCDF and CSV, if the files that were `read` are unchanged."""
    from covertuav.pipeline.earlier_releases import split_shared_records
    from covertuav.pipeline.recipes import summary_recipe
    from covertuav.pipeline.source import check_unchanged
    from covertuav.storage.netcdf import write_netcdf
    from covertuav.summary.aggregation import summarise
    from covertuav.summary.csv_files import tidy, write_table
    from covertuav.sweep.definition.job_files import read_definition

    check_unchanged(json.loads(read))
    study, products = read_definition(definition), _products()
    with _results() as workspace, collecting_warnings() as warnings:
        dataset = summarise(study, workspace)
    write_netcdf(dataset, summary)
    write_table(tidy(dataset), table)
    recipe = summary_recipe(study.digest, workspace.receipts_of(study))
    products.record(summary, recipe, digest=study.digest, warnings=warnings)
    split_shared_records(workspace.results)
    products.remove_contradicted_by(summary)
    workspace.remove_interrupted_work()


@app.command()
def overview(kind: Literal["curves", "heatmap"], style: str, summary: Path, output: Path) -> None:
    """Draw one of the figures that every study gets."""
    from covertuav.config.figures import Style
    from covertuav.figures.catalogue import draw_study
    from covertuav.pipeline.recipes import figure_recipe
    from covertuav.storage.netcdf import read_netcdf

    look, products = Style.model_validate_json(style), _products()
    recipe = figure_recipe(products.sources([summary]), look, None)
    with collecting_warnings() as warnings:
        draw_study(kind, read_netcdf(summary), look).save(output)
    products.record(output, recipe, warnings=warnings)


@app.command()
def overviews(style: str, summary: Path, outputs: list[Path]) -> None:
    """Draw several such figures, each named for its kind, with one start of Matplotlib."""
    for output in outputs:
        overview("heatmap" if output.stem == "heatmap" else "curves", style, summary, output)


@app.command()
def figure(
    section: str, style: str, output: Path, summaries: list[Path], configuration: str = ""
) -> None:
    """Make a figure or table that a configuration file names."""
    from covertuav.config.figures import FigureSection, Style
    from covertuav.figures.catalogue import draw_figure
    from covertuav.pipeline.recipes import figure_recipe
    from covertuav.storage.netcdf import read_netcdf

    shown, look = FigureSection.model_validate_json(section), Style.model_validate_json(style)
    products = _products()
    recipe = figure_recipe(products.sources(summaries), look, shown)
    with _results(), collecting_warnings() as warnings:
        draw_figure(shown, list(map(read_netcdf, summaries)), look).save(output)
    products.record(output, recipe, configuration=configuration, warnings=warnings)


@app.command()
def statements(
    output: Path, paths: Path, epsilon: Path, rho: Path, rate: Path, configuration: str = ""
) -> None:
    """Test the paper's statements on four summaries."""
    from covertuav.pipeline.recipes import page_recipe
    from covertuav.storage.netcdf import read_netcdf
    from covertuav.summary.statements import check_statements, write_statements

    summaries, products = (paths, epsilon, rho, rate), _products()
    recipe = page_recipe(products.sources(summaries), map(products.name_of, summaries))
    with _results():
        write_statements(check_statements(*map(read_netcdf, summaries)), output)
    products.record(output, recipe, configuration=configuration)


@app.command()
def provenance(output: Path, summaries: list[Path], requirements: bool = True) -> None:
    """Write the page that says what was run, what it cost, and with which software."""
    from covertuav.pipeline.recipes import page_recipe
    from covertuav.summary.provenance import write_provenance
    from covertuav.sweep.definition.job_files import definition, read_definition

    products = _products()
    recipe = page_recipe(products.sources(summaries), map(products.name_of, summaries))
    definitions = (definition(each.parent.name, products.digest_of(each)) for each in summaries)
    with _results() as workspace, collecting_warnings() as warnings:
        write_provenance(map(read_definition, definitions), workspace, output, requirements)
    products.record(output, recipe, warnings=warnings)


@app.command()
def remove_abandoned(configuration: str, named: str = "") -> None:
    """Remove the products that a file no longer names. `named` lists the products to keep."""
    products = _products()
    products.remove(products.abandoned(configuration, named.split(",")))


def _products() -> "Products":
    from covertuav.pipeline.products import Products
    from covertuav.sweep.store.workspace import RESULTS

    return Products(RESULTS)


@contextmanager
def _results() -> "Iterator[Workspace]":
    """Yield the workflow's results. A damaged batch found there is redone by the next run."""
    from covertuav.storage.store import DamagedBatchError, set_aside
    from covertuav.support.errors import InputError
    from covertuav.sweep.store.workspace import RESULTS, Workspace

    try:
        yield Workspace(RESULTS)
    except DamagedBatchError as damage:
        set_aside(damage.receipt)
        data = damage.receipt.with_suffix(".nc")
        raise InputError(f"{data} is damaged; run the workflow again to redo its points") from None


@contextmanager
def _job(batch: str, step: str) -> "Iterator[tuple[Workspace, Batch, Study]]":
    from covertuav.sweep.definition.job_files import read_batch
    from covertuav.sweep.running.cpu_times import log_cpu_time

    with _results() as workspace, workspace.in_use():
        yield workspace, *read_batch(batch)
        log_cpu_time(workspace.batch_logs, batch, step)
