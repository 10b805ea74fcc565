"""The ways of using Snakemake that cannot work with this workflow, each with its reason."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from covertuav.pipeline.flags import is_given, is_only_showing, value_of
from covertuav.pipeline.internals import Internals
from covertuav.pipeline.request import Request, is_ours, our_settings
from covertuav.support.errors import InputError
from covertuav.sweep.store.workspace import RESULTS

_TOO_LATE = "comes after covertuav's rules, which are planned as they are read; move it above them"
#: The rules whose inputs are named anew in each run. A module may give them a prefix.
_BATCHED_RULES = re.compile(r"(\w+_)?(shaf|solve|evaluate|bound|simulate|aggregate|provenance)")


def check_flags() -> None:
    """Refuse the flags that would fail at random, or give a result that lacks its data."""
    if _BATCHED_RULES.fullmatch(rule := value_of("--batch").partition("=")[0]):
        raise InputError(
            f"--batch cannot split the rule {rule}, whose inputs are named anew in each run; run "
            "some studies at a time with --config study=NAME"
        )
    if is_given("--archive"):
        raise InputError(
            f"--archive would pack the store's receipts without their data; pack the project's "
            f"folder with {RESULTS}/ in it, as `tar czf project.tar.gz .` does"
        )


def check_results_folder(summary_pattern: str) -> None:
    """Refuse an output that has been moved, since the jobs would not find the store."""
    if not summary_pattern.startswith(f"{RESULTS}/{{study"):
        raise InputError(
            f"the jobs need one store under {RESULTS}/, on a file system that they share. So a "
            "module's `prefix` or a default storage provider cannot move it; use --directory"
        )


def check_one_config(planned: Mapping[str, Any], config: Mapping[str, Any]) -> None:
    """Refuse settings other than those that the run was planned with."""
    if our_settings(config) != planned:
        raise InputError(
            "covertuav's rules are planned once, as they are first read, and `config` has other "
            "settings later on. Set them above the rules; for a second module, add its studies to "
            "the first one's `config`"
        )


def check_directives(snakemake: Internals, request: Request) -> None:
    """Refuse a directive that would have changed the request, had it come earlier."""
    if Path.cwd() != request.folder:
        raise InputError(f"`workdir:` {_TOO_LATE}")
    for file in snakemake.files_so_far():
        if file not in request.files_considered and is_ours(file):
            raise InputError(f"`configfile: {file}` {_TOO_LATE}")


def check_execution(snakemake: Internals) -> None:
    """Refuse a way of running the jobs that would fail later, or lose stored results."""
    if not snakemake.is_executing():
        return
    if is_only_showing():  # The rules then match stored batches, which Snakemake might redo.
        raise InputError("to run and then report, give --report-after-run, written in full")
    if snakemake.submits_immediately():
        raise InputError(
            "--immediate-submit cannot work: Snakemake must stay, to retry jobs with more memory "
            "and to make the summaries. Start it in tmux, or in a small job of its own"
        )
