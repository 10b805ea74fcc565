"""The `covertuav` command. Commands import what they need when called, so `--help` is fast."""

import gc
import io
import logging
import os
import sys
from typing import Annotated

import typer

from covertuav.cli import explore, points, project, steps
from covertuav.support.errors import InputError, explain

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(points.app)
app.add_typer(explore.app)
app.add_typer(project.app)
app.add_typer(steps.app, name="step", hidden=True)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("covertuav"))
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Design a UAV's path, noise power and user schedule for covert data collection.

    Exit status: 0 for a result, infeasible included; 1 for a failed solve or a violated
    constraint; 2 for bad input.
    """


def main() -> None:
    """Run the command line, and turn the errors that users can mend into messages."""
    # Jobs run side by side, and a threaded sum would depend on the number of cores.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    # Imports make many objects and little garbage. Searching them would be a fifth of a short job.
    gc.set_threshold(10_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may not fit the locale.
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    logging.getLogger("covertuav").setLevel(logging.INFO)
    try:
        app(prog_name="covertuav")
    except (InputError, OSError) as error:
        sys.exit(explain(error))
    except MemoryError:
        sys.exit("Error: out of memory")
