"""Telling the user how the studies stand, during a run and at its end. This changes no file."""

import sys
import threading
import time
from contextlib import suppress

from snakemake.logging import logger

from covertuav.pipeline.products import Products
from covertuav.pipeline.run import Run
from covertuav.support.errors import InputError
from covertuav.sweep.monitor import Monitor
from covertuav.sweep.tally import duration, tally_of, tally_table
from covertuav.sweep.workspace import RESULTS, Workspace

_SHORTEST_PAUSE_S = 5
#: A long run reports less often: the pause is this share of its time so far.
_PAUSE_SHARE = 0.05


class Progress:
    """Follows a run by the files that its jobs write, so a run without jobs prints nothing."""

    def __init__(self, run: Run) -> None:
        self._run, self._results = run, RESULTS.absolute()
        self._products_before = Products(self._results).on_disk()
        self._ended = threading.Event()
        threading.Thread(target=self._follow, daemon=True).start()

    def end(self) -> None:
        """Name the products that were removed, and count each study's points."""
        self._ended.set()
        workspace, products = Workspace(self._results), Products(self._results).on_disk()
        if products == self._products_before and not self._has_begun():
            return
        for name in sorted(self._products_before.keys() - products.keys()):
            print(f"Removed {RESULTS / name}.*, which was out of date.", file=sys.stderr)
        with suppress(InputError, OSError):  # The job that met a damaged store has said so.
            tallies = [tally_of(study, workspace) for study in self._run.studies]
            print(f"\n{tally_table(tallies, self._run.workers)}\n", file=sys.stderr)

    def _has_begun(self) -> bool:
        return any(Workspace(self._results).batch_logs.glob(f"{self._run.name}-*"))

    def _follow(self) -> None:
        run, began = self._run, time.monotonic()
        while not self._has_begun():
            if self._ended.wait(1):
                return
        monitor = Monitor(run.studies, run.batches, Workspace(self._results), run.workers)
        reported = monitor.done_before
        while not self._ended.wait(
            max(_SHORTEST_PAUSE_S, _PAUSE_SHARE * (time.monotonic() - began))
        ):
            with suppress(OSError):  # A hiccup of the file system only delays the report.
                for study, (done, points, seconds) in monitor.look().items():
                    if done != reported[study]:
                        left = f", {duration(seconds)} left" if seconds else ""
                        logger.info(f"{study}: {done:,} of {points:,} points done{left}")
                        reported[study] = done
