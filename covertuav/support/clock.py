"""The CPU time that a scheme is charged with."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_correction_s = 0.0
#: The IDs of the running processes that the calls of a scheme have started.
_started: set[int] = set()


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
    """Add the time of the processes that a scheme starts, such as the workers of a pool.

    A pool may stay open for the next call, which then pays for the work that it gives the pool.
    A process that no call has started is never charged.
    """
    global _correction_s
    ended_before_s, before = _children_seconds()
    try:
        yield
    finally:
        ended_s, after = _children_seconds()
        _started.update(after.keys() - before.keys())
        _started.intersection_update(after)
        unrelated_s = sum(after[child] - before[child] for child in after.keys() - _started)
        all_s = ended_s + sum(after.values()) - ended_before_s - sum(before.values())
        _correction_s += max(all_s - unrelated_s, 0)


@not_charged()
def _children_seconds() -> tuple[float, dict[int, float]]:
    """Return the CPU time of all ended descendants, and of each running one by its process ID."""
    import psutil

    us, running = psutil.Process(), {}
    for child in us.children(recursive=True):
        with suppress(psutil.Error):  # It may have ended meanwhile.
            running[child.pid] = sum(child.cpu_times()[:4])
    return sum(us.cpu_times()[2:4]), running
