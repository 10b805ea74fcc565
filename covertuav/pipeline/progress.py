"""Telling the user how the studies stand, during a run and at its end."""

import re
import sys
import threading
import time
from collections import defaultdict
from contextlib import suppress
from difflib import get_close_matches

from snakemake.logging import logger

from covertuav.pipeline.products import Made, Products
from covertuav.pipeline.recipes import PROVENANCE
from covertuav.pipeline.run import Run
from covertuav.support.errors import InputError, warn
from covertuav.sweep.running.monitor import Monitor, interrupted_points
from covertuav.sweep.store.tally import duration, tally_of, tally_table
from covertuav.sweep.store.workspace import RESULTS, Workspace

_TARGET = re.compile(rf"{RESULTS}/(figures/(?P<figure>[\w-]+)|(?P<study>[\w-]+)/\w+)\.\w+")
_SHORTEST_PAUSE_S = 5
#: A long run reports less often: the interval is this share of the elapsed time.
_PAUSE_SHARE = 0.05


class Progress:
    """Follows a run by its jobs' files. The first such file marks it as the last run."""

    def __init__(self, run: Run) -> None:
        self._run, self._results = run, RESULTS.absolute()
        self._products_before = Products(self._results).on_disk()
        self._ended = threading.Event()
        threading.Thread(target=self._follow, daemon=True).start()

    def end(self) -> None:
        """Name the products that were removed, and count each study's points."""
        self._ended.set()
        workspace, products = Workspace(self._results), Products(self._results).on_disk()
        self._explain_missing_targets()
        self._repeat_warnings(products)
        if products == self._products_before and not self._has_begun():
            return
        self._note_as_last_run()
        for name in sorted(self._products_before.keys() - products.keys()):
            print(f"Removed {RESULTS / name}.*, which was out of date.", file=sys.stderr)
        with suppress(InputError, OSError):  # The job that met a damaged store has said so.
            for point in interrupted_points(self._run.studies, self._run.batches, workspace):
                print(f"Interrupted while solving {point}", file=sys.stderr)
            tallies = [tally_of(study, workspace) for study in self._run.studies]
            print(f"\n{tally_table(tallies, self._run.workers)}\n", file=sys.stderr)

    def _repeat_warnings(self, products: dict[str, Made]) -> None:
        """Give the warnings of the products just made, and of all summaries, which may be stale."""
        concerned = defaultdict(list)
        for name in sorted(products.keys() & {*self._run.product_names, PROVENANCE}):
            if products[name].digest or products[name] != self._products_before.get(name):
                for message in products[name].warnings:
                    concerned[message].append(f"{RESULTS / name}")
        for message, names in concerned.items():
            warn(f"{', '.join(names)}: {message}")

    def _explain_missing_targets(self) -> None:
        """Explain a mistyped target, for which Snakemake says only that it has no rule."""
        outline = self._run.outline
        for target in filter(None, map(_TARGET.fullmatch, sys.argv)):
            name = target["figure"] or target["study"]
            near = get_close_matches(name, outline.figures if target["figure"] else outline.studies)
            if near and near[0] != name and not (self._results.parent / target[0]).exists():
                print(f"{name!r} is not configured. Did you mean {near[0]!r}?", file=sys.stderr)

    def _note_as_last_run(self) -> None:
        with suppress(OSError):  # A job has already said that the disk is full.
            self._run.request.source.record_as_last_run(self._results)

    def _has_begun(self) -> bool:
        return any(Workspace(self._results).batch_logs.glob(f"{self._run.name}-*"))

    def _follow(self) -> None:
        run, began = self._run, time.monotonic()
        while not self._has_begun():
            if self._ended.wait(1):
                return
        self._note_as_last_run()
        monitor = Monitor(run.studies, run.batches, Workspace(self._results), run.workers)
        reported = monitor.done_before
        while not self._ended.wait(
            max(_SHORTEST_PAUSE_S, _PAUSE_SHARE * (time.monotonic() - began))
        ):
            with suppress(OSError):  # A passing file system error only delays the report.
                for study, (done, points, seconds) in monitor.look().items():
                    if done != reported[study]:
                        left = f", {duration(seconds)} left" if seconds else ""
                        logger.info(f"{study}: {done:,} of {points:,} points done{left}")
                        reported[study] = done
