"""Slow work for a page, done while the page goes on responding."""

import asyncio
import logging
from collections import deque
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, NamedTuple, TypeVar

from bokeh.document import Document

from covertuav import InputError

Result = TypeVar("Result")


class _Job(NamedTuple):
    number: int
    work: Callable[[], Awaitable[Any]]
    show: Callable[[Any], None]


class Background:
    """Does one job at a time. Of the jobs that arrive meanwhile, only the last is done.

    Jobs run in the server's `loop`. They may be submitted from any thread, since Bokeh 3.10 builds
    a page and runs its callbacks in threads of its own. With `delay_s`, each job waits that long
    first, which leaves the browser to more urgent drawing.
    """

    def __init__(
        self,
        document: Document,
        loop: asyncio.AbstractEventLoop,
        show_error: Callable[[str], None],
        delay_s: float = 0,
    ) -> None:
        self._document, self._loop = document, loop
        self._show_error, self._delay_s = show_error, delay_s
        self._waiting: deque[_Job] = deque(maxlen=1)  # Its operations are atomic.
        self._task: asyncio.Task[None] | None = None
        self._submitted = self._shown = 0

    def submit(self, work: Callable[[], Awaitable[Result]], show: Callable[[Result], None]) -> None:
        """Await `work()`, and then change the page by calling `show` with its result."""
        self._submitted += 1
        self._waiting.append(_Job(self._submitted, work, show))
        self._loop.call_soon_threadsafe(self._start)

    def queue(self, update: Callable[[], None]) -> None:
        """Submit a change that needs no work, so that no earlier job is shown after it."""
        self.submit(partial(asyncio.sleep, 0), lambda _: update())

    @property
    def behind(self) -> bool:
        """Whether a job has been submitted after the one whose result is being shown."""
        return self._shown < self._submitted

    def unwanted(self) -> bool:
        """Tell whether the running job has been replaced, or its page has no browser any more."""
        if self._waiting or self._closed():
            return True
        context: Any = self._document.session_context
        return bool(context.session and not context.session.connection_count)

    def _closed(self) -> bool:
        return self._document.session_context is None or self._document.session_context.destroyed

    def _start(self) -> None:
        if self._task is None or self._task.done():
            self._task = self._loop.create_task(self._run())

    async def _run(self) -> None:
        while self._waiting:
            await asyncio.sleep(self._delay_s)
            number, work, show = self._waiting.pop()
            try:
                update = partial(show, await work())
            except (InputError, OSError) as error:
                update = partial(self._show_error, str(error))
            except Exception as error:
                # The page must not go on saying that it is working.
                logging.getLogger(__name__).exception("Unexpected error")
                update = partial(self._show_error, f"Unexpected error: {error!r}")
            if not self._closed():
                # Bokeh lets only its own callbacks change a page.
                self._document.add_next_tick_callback(partial(self._show, number, update))

    def _show(self, number: int, update: Callable[[], None]) -> None:
        self._shown = number
        update()
