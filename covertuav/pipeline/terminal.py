"""On a terminal, each study's progress in place of Snakemake's lines about jobs.

Those lines still go to Snakemake's log file. Warnings and errors stay on the terminal.
"""

import atexit
import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from covertuav.sweep.monitor import Monitor
from covertuav.sweep.tally import duration

_LOOK_EVERY_S = 1
#: How the notices of Snakemake's that stay on the terminal begin.
_NOTICES = ("Nothing to be done", "Trying to restart", "Complete log", "Terminating", "Will exit")


class Terminal(logging.Filter):
    """Filters what Snakemake prints, and learns from it which jobs are running."""

    def __init__(self, handler: Any) -> None:
        super().__init__()
        self._handler, self._executing = handler, False
        self._running: dict[int, str] = {}
        self._steps = ""
        handler.addFilter(self)

    @classmethod
    def attach(cls, workflow: Any) -> Self | None:
        """Take over the terminal, unless there is none or the user has chosen what to see."""
        chosen = workflow.output_settings
        if chosen.dryrun or chosen.quiet or chosen.verbose or chosen.printshellcmds:
            return None
        for handler in workflow.logger_manager.logger.handlers:
            if getattr(handler, "stream", None) is sys.stderr:
                return cls(handler)
        return None

    def filter(self, record: Any) -> bool:
        """Return whether to print one of Snakemake's records."""
        match getattr(getattr(record, "event", None), "value", None):
            case "workflow_started":
                self._executing = True
            case "job_info":
                self._running[record.jobid] = record.rule_msg or record.rule_name
            case "job_finished":
                self._running.pop(record.job_id, None)
            case "job_error":
                self._running.pop(record.jobid, None)
            case "progress":
                self._steps = f"{record.done} of {record.total} jobs done"
        is_detail = record.levelno < logging.WARNING and not str(record.msg).startswith(_NOTICES)
        return not (self._executing and is_detail)

    @contextmanager
    def showing(self, monitor: Monitor) -> Iterator[None]:
        """Keep the progress at the foot of the terminal."""
        spinner, stopped = Spinner("line"), threading.Event()
        live = Live(console=Console(stderr=True), auto_refresh=False, transient=True)

        def follow() -> None:
            while not stopped.is_set():
                with suppress(OSError):  # A hiccup of the file system only delays the display.
                    live.update(self._view(monitor, spinner), refresh=True)
                stopped.wait(_LOOK_EVERY_S)

        def stop() -> None:
            stopped.set()
            thread.join()
            live.stop()
            self._handler.stream = sys.stderr

        live.start()
        self._handler.stream = sys.stderr  # Rich's stand-in for it, which prints above the display.
        (thread := threading.Thread(target=follow, daemon=True)).start()
        atexit.register(stop)  # Snakemake calls no handler if it fails itself.
        try:
            yield
        finally:
            atexit.unregister(stop)
            stop()

    def _view(self, monitor: Monitor, spinner: Spinner) -> RenderableType:
        standings, seconds_left = monitor.look()
        table = Table("study", "", "points done", "time left", box=None, pad_edge=False)
        table.columns[2].justify = table.columns[3].justify = "right"
        for study, (done, points, seconds) in standings.items():
            bar = ProgressBar(points, done, width=24)
            table.add_row(study, bar, f"{done:,} of {points:,}", duration(seconds))
        if len(standings) > 1:
            table.add_row("all", "", "", duration(seconds_left), style="bold")
        doing = [self._steps, *list(self._running.values())[-1:]]
        spinner.update(text=Text(". ".join(filter(None, doing)) or "Starting"))
        return Group(table, spinner)
