"""Telling a job that has run out of time from one that is cancelled or pre-empted.

A scheduler sends the same signal for both, but only the first can be the fault of a point.
"""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

#: What a scheduler, or a terminal that closes, asks a job to end with.
POLITE_SIGNALS = ("SIGTERM", "SIGHUP")
#: The scheduler's clock also counts the start of the job, so ours may be short by the rest.
_SHARE_OF_LIMIT = 0.75


class TimeLimit:
    """The time that a job was given, counted from now."""

    def __init__(self, minutes: float) -> None:
        self._end = time.monotonic() + _SHARE_OF_LIMIT * 60 * minutes
        self._process = os.getpid()

    def is_reached(self) -> bool:
        """Tell whether a signal now would be for lack of time."""
        return time.monotonic() >= self._end

    @contextmanager
    def heeding_cancellation(self) -> Iterator[None]:
        """Let a cancelled job end in good order, so that it marks no point as killed."""
        numbers = [signal.Signals[name] for name in POLITE_SIGNALS]
        heeded = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
        for number in heeded:
            signal.signal(number, self._end_job)
        try:
            yield
        finally:
            for number in heeded:
                if signal.getsignal(number) == self._end_job:
                    signal.signal(number, signal.SIG_DFL)

    def _end_job(self, number: int, _: object) -> None:
        # A child inherits this handler, and must not take the exit for an error of its scheme.
        if self.is_reached() or os.getpid() != self._process:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        signal.signal(number, signal.SIG_IGN)  # A second signal must not cut the tidying short.
        sys.exit("The job was cancelled or pre-empted. Its finished points are kept.")
