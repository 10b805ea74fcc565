"""The commands on a single point."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import covertuav
from covertuav.cli.options import (
    Config,
    Output,
    Overrides,
    check_output,
    configuration,
    expand,
    is_same_file,
    output_option,
    path_argument,
)
from covertuav.storage import NETCDF_SUFFIXES
from covertuav.support.errors import InputError, warn
from covertuav.support.progress import stage

if TYPE_CHECKING:
    import xarray as xr

    from covertuav.config.studies import Bound

app = typer.Typer()

Point = Annotated[Path, path_argument("RESULT.nc", "A single point.")]


@app.command()
def shaf(config: Config, output: Output = None, overrides: Overrides = None) -> None:
    """Make the SHAF starting path for the file's scenario."""
    from covertuav.sweep.definition.resolving import resolve_scenario

    check_output(output, NETCDF_SUFFIXES, config)
    scenario = resolve_scenario(configuration(config, overrides))
    _deliver(covertuav.shaf(scenario), "hover", output)


@app.command()
def solve(
    config: Config,
    scheme: Annotated[str, typer.Option(help="bm, psca, fast, or one of your own.")] = "fast",
    output: Output = None,
    overrides: Overrides = None,
    bound: Annotated[
        Literal["flight", "hover"], typer.Option(help="hover is instant, and looser.")
    ] = "flight",
    flight_epsilon: Annotated[
        float | None,
        typer.Option(
            help="Choose the schedule and the powers, or lower epsilon, so that a warden who "
            "watches the whole flight has a detection error of 1 minus this, or more."
        ),
    ] = None,
) -> None:
    """Solve and evaluate the file's scenario."""
    from covertuav.schemes import compiling
    from covertuav.sweep.definition.resolving import resolve_scenario, resolve_scheme

    check_output(output, NETCDF_SUFFIXES, config)
    file = configuration(config, overrides)
    scenario, choice = resolve_scenario(file), resolve_scheme(file, scheme)
    choice.check_scenario(
        scenario.n_users, scenario.n_slots, scenario.power_control, scenario.n_wardens
    )
    if scheme == "fast" and not compiling.are_compiled():
        with stage("Preparing the numerical kernels, which takes a minute after installation"):
            compiling.compile_all()
    with stage(f"Solving {scenario.n_users} users over {scenario.n_slots} slots with {scheme}"):
        from covertuav.api import solved_point

        point = solved_point(scenario, choice, bound, flight_epsilon)
    _deliver(point, bound, output)


@app.command()
def evaluate(
    plan: Annotated[Path, path_argument("PLAN", "A point (.nc), or a plan or path (.csv).")],
    config: Annotated[
        Path | None,
        typer.Option(
            callback=expand,
            help="Take the scenario from this configuration or point. A CSV needs it.",
        ),
    ] = None,
    output: Output = None,
    overrides: Overrides = None,
    repair: Annotated[
        bool,
        typer.Option(
            "--repair",
            help="Change only what breaks a constraint, and by the least, and score that plan.",
        ),
    ] = False,
) -> None:
    """Recompute every metric and constraint from a plan, anyone's."""
    from covertuav.cli.scoring import score_file
    from covertuav.storage.point import scenario_of
    from covertuav.sweep.definition.resolving import resolve_scenario

    check_output(output, NETCDF_SUFFIXES, plan, config)
    scenario: covertuav.Scenario | None
    if config and config.suffix.lower() not in NETCDF_SUFFIXES:
        scenario = resolve_scenario(configuration(config, overrides))
    elif overrides:
        raise InputError("--set changes a configuration file; name one with --config")
    else:
        scenario = scenario_of(covertuav.load(config)) if config else None
    _deliver(score_file(plan, scenario, repair), "hover", output)


@app.command()
def simulate(
    result: Point,
    output: Output = None,
    samples: Annotated[int, typer.Option(help="Draws for each slot and warden.")] = 50_000,
    channel_uses: Annotated[
        int | None, typer.Option(help="Channel uses in a slot.  [default: infinite]")
    ] = None,
    confidence: Annotated[float, typer.Option(help="That all intervals hold at once.")] = 0.99,
    seed: Annotated[int, typer.Option(help="Picks the random draws.")] = 0,
) -> None:
    """Check each slot's covertness and outage by Monte Carlo simulation."""
    from covertuav.cli.reports import report_simulation

    check_output(output, NETCDF_SUFFIXES)
    point = covertuav.simulate(
        covertuav.load(result),
        samples=samples,
        channel_uses=channel_uses,
        confidence=confidence,
        seed=seed,
    )
    if output:
        covertuav.save(point, output)
    if not report_simulation(point):
        raise typer.Exit(1)


@app.command()
def plot(
    file: Annotated[Path, path_argument("FILE.nc", "A point or a summary.")],
    output: Annotated[
        Path | None, output_option("A .pdf or .png name.  [default: FILE-figure.pdf]")
    ] = None,
) -> None:
    """Draw a point or a summary as PDF and PNG, with the plotted numbers as CSV."""
    from covertuav.figures.catalogue import draw_overview
    from covertuav.summary.cells import is_summary

    output = output or file.with_name(f"{file.stem}-figure.pdf")
    check_output(output, (".pdf", ".png"), file)
    # FILE.csv is likely to be the summary's table or an exported plan, and must survive.
    table = output.with_suffix(".csv")
    if is_same_file(table, file.with_suffix(".csv")):
        table = output.with_name(f"{output.stem}-figure.csv")
    dataset = covertuav.load(file)
    drawing = draw_overview(dataset if is_summary(dataset) else covertuav.evaluate(dataset))
    for path in drawing.save(output, table):
        print(f"Wrote {path}")


@app.command()
def export(
    result: Annotated[Path, path_argument("FILE.nc", "A point or a summary.")],
    output: Annotated[Path, output_option("A .csv, .geojson or .mat file.")],
) -> None:
    """Write a plan as CSV or GeoJSON, or a whole point or summary as a MATLAB file."""
    from covertuav.evaluation.result import assess_plan
    from covertuav.storage.atomic import replacing
    from covertuav.storage.exchange import write_plan_csv
    from covertuav.storage.geojson import write_plan_geojson
    from covertuav.storage.matlab import write_mat
    from covertuav.storage.point import plan_of, scenario_of, verified
    from covertuav.summary.cells import is_summary

    writers = {".csv": write_plan_csv, ".geojson": write_plan_geojson}
    check_output(output, (*writers, ".mat"), result)
    dataset, suffix = covertuav.load(result), output.suffix.lower()
    if not is_summary(dataset):
        dataset = verified(dataset, assess_plan(scenario_of(dataset), plan_of(dataset)))
    elif suffix != ".mat":
        raise InputError(f"{result} is a summary; export it as .mat, or read summary.csv beside it")
    with replacing(output) as scratch:
        if suffix == ".mat":
            write_mat(dataset, scratch, dataset.min_rate.dims if is_summary(dataset) else ())
        else:
            writers[suffix](dataset, scratch)
    if dataset.attrs.get("status", "ok") != "ok":
        warn(f"this plan is {dataset.status}: {dataset.reason}")
    print(f"Wrote {output}")


def _deliver(point: "xr.Dataset", bound: "Bound", output: Path | None) -> None:
    from covertuav.cli.reports import report_point

    try:
        if output:
            covertuav.save(point, output)  # First, because printing fails in a closed pipe.
    finally:
        report_point(point, bound)
    if point.attrs["status"] == "failed":
        raise typer.Exit(1)
