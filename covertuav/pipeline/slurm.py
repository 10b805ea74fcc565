"""Making Snakemake's SLURM plugin see every way in which a job can end.

Version 2.8 of the plugin takes any state that it does not know for a running job, and then waits
for ever. It has no setting for this, so the function by which it reads the states is wrapped.
"""

import sys
from collections.abc import Mapping
from inspect import iscoroutinefunction
from typing import Any

from covertuav.support.errors import warn

_PLUGIN = "snakemake_executor_plugin_slurm"
#: SLURM may requeue a job in these states, or leave it so for good.
_INTERRUPTED = ("PREEMPTED", "NODE_FAIL")


class JobStates:
    """Translates SLURM's states of jobs into those that the plugin acts on."""

    def __init__(self) -> None:
        self._interrupted: set[str] = set()

    def translate(self, reported: Mapping[str, str]) -> dict[str, str]:
        """Return the states of one poll. A job that is interrupted in two polls has failed."""
        # sacct says `CANCELLED by 1000`.
        states = {job: state.partition(" ")[0] for job, state in reported.items()}
        interrupted = {job for job, state in states.items() if state in _INTERRUPTED}
        ended, self._interrupted = interrupted & self._interrupted, interrupted
        return states | dict.fromkeys(ended, "FAILED")


def watch_job_states() -> None:
    """Put `JobStates` between SLURM and the plugin, if Snakemake has loaded the plugin."""
    plugin: Any = sys.modules.get(_PLUGIN)
    if plugin is None:
        return
    if not _polls_through_query(plugin):
        warn(
            "covertuav does not know this version of the SLURM plugin. If a job is "
            "pre-empted or cancelled, Snakemake may wait for it for ever; version 2.8 is tested."
        )
        return
    query, states = plugin.query_job_status, JobStates()

    async def translated(*arguments: Any, **options: Any) -> tuple[Any, Any]:
        reported, seconds = await query(*arguments, **options)
        return reported and states.translate(reported), seconds

    plugin.query_job_status = translated


def _polls_through_query(plugin: Any) -> bool:
    """Tell whether the plugin still has the function that we wrap, and still calls it."""
    try:
        calls = plugin.Executor.check_active_jobs.__code__.co_names
        return iscoroutinefunction(plugin.query_job_status) and "query_job_status" in calls
    except AttributeError:
        return False
