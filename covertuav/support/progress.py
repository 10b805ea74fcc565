"""Progress as a live display on a terminal, and as plain log lines anywhere else."""

import logging
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")

_LOG_EVERY_S = 10

logger = logging.getLogger(__name__)


def track(items: Collection[Item], doing: str) -> Iterator[Item]:
    """Yield the items, reporting how many are done."""
    if sys.stderr.isatty():
        from rich import progress
        from rich.console import Console

        yield from progress.track(items, doing, console=Console(stderr=True), transient=True)
        return
    logged = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        if time.monotonic() - logged > _LOG_EVERY_S or done == len(items):
            logger.info("%s: %d of %d", doing, done, len(items))
            logged = time.monotonic()


@contextmanager
def stage(doing: str) -> Iterator[None]:
    """Report a piece of work whose length is not known."""
    if not sys.stderr.isatty():
        logger.info("%s", doing)
        yield
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as display:
        display.add_task(doing, total=None)
        yield
