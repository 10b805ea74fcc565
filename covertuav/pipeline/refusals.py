"""The ways of using Snakemake that cannot work with this workflow, each with its reason."""

from pathlib import Path

from covertuav.pipeline.internals import Internals
from covertuav.pipeline.request import Request, is_ours
from covertuav.support.errors import InputError
from covertuav.sweep.workspace import RESULTS

_TOO_LATE = "comes after covertuav's rules, which are planned as they are read; move it above them"


def check_results_folder(summary_pattern: str) -> None:
    """Refuse an output that has been moved, since the jobs would not find the store."""
    if Path(summary_pattern).parts[:2] != (RESULTS.name, "{study}"):
        raise InputError(
            f"the jobs need one store under {RESULTS}/, on a file system that they share. So a "
            "module's `prefix` or a default storage provider cannot move it; use --directory"
        )


def check_directives(snakemake: Internals, request: Request) -> None:
    """Refuse a directive that would have changed the request, had it come earlier."""
    if Path.cwd() != request.folder:
        raise InputError(f"`workdir:` {_TOO_LATE}")
    for file in snakemake.files_so_far():
        if file not in request.files_considered and is_ours(file):
            raise InputError(f"`configfile: {file}` {_TOO_LATE}")


def check_execution(snakemake: Internals, only_showing: bool) -> None:
    """Refuse a way of running the jobs that would fail later, or lose stored results."""
    if not snakemake.is_executing():
        return
    if only_showing:  # The rules then match stored batches, which Snakemake might redo.
        raise InputError("to run and then report, give --report-after-run, written in full")
    if snakemake.submits_immediately():
        raise InputError(
            "--immediate-submit cannot work: Snakemake must stay, to retry jobs with more memory "
            "and to make the summaries. Start it in tmux, or in a small job of its own"
        )
