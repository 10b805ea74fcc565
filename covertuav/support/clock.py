"""The CPU time that a scheme is charged with."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_correction_s = 0.0


def cpu_seconds() -> float:
    """Return this process's CPU time, corrected by the two context managers below."""
    return time.process_time() + _correction_s


@contextmanager
def not_charged() -> Iterator[None]:
    """Stop the clock while covertuav does work of its own in the middle of a scheme."""
    global _correction_s
    stopped_at = cpu_seconds()
    try:
        yield
    finally:
        _correction_s = stopped_at - time.process_time()


@contextmanager
def charging_children() -> Iterator[None]:
    """Add the time of the processes that a scheme starts, such as the workers of a pool."""
    global _correction_s
    before_s = _children_seconds()
    try:
        yield
    finally:
        spent_s = max(_children_seconds() - before_s, 0)
        _correction_s += spent_s


@not_charged()
def _children_seconds() -> float:
    """Return the CPU time of all descendants, whether they have ended or are still running."""
    import psutil

    us = psutil.Process()
    seconds = sum(us.cpu_times()[2:4])
    for child in us.children(recursive=True):
        with suppress(psutil.Error):  # It may have ended meanwhile.
            seconds += sum(child.cpu_times()[:4])
    return seconds
