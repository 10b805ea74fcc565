"""Solving in a process of its own, so that the page stays alive and a solve can be abandoned."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection

import xarray as xr

import covertuav
from covertuav.explore.request import Request

#: A solve that nobody wants any more may run this long, which is about what a new process costs.
PATIENCE_S = 3.0


class Worker:
    """One process that solves for all open pages, in turn. Its answers are awaited in `loop`."""

    def __init__(self) -> None:
        self.loop = asyncio.get_running_loop()
        self._turn = asyncio.Lock()
        self._start()
        self._first_warm_up = self._warm_up

    @property
    def has_compiled(self) -> bool:
        """Whether the first process has the numerical kernels. A later one only loads them."""
        return self._first_warm_up.done()

    async def solve(self, request: Request, unwanted: Callable[[], bool]) -> xr.Dataset:
        """Return a request's point, or raise `InputError` if the process ends without one."""
        async with self._turn:
            # The process may have been killed long ago, which is no fault of this request.
            for _ in range(2):
                try:
                    return await self._result(request, unwanted)
                except BrokenProcessPool:
                    self.stop()
                    self._start()
                if unwanted():
                    raise covertuav.InputError("the solver was stopped; make any change to go on")
            raise covertuav.InputError("the solver stopped twice; is memory short?")

    async def _result(self, request: Request, unwanted: Callable[[], bool]) -> xr.Dataset:
        await asyncio.wrap_future(self._warm_up)
        job = asyncio.wrap_future(self._pool.submit(request.solve))
        while not job.done():
            await asyncio.wait([job], timeout=PATIENCE_S)
            if not job.done() and unwanted():
                self._lifeline.close()
        return job.result()

    def stop(self) -> None:
        """End the process, whatever it is doing."""
        self._lifeline.close()
        self._pool.shutdown()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        far_end, self._lifeline = context.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(1, context, _live_while_open, (far_end,))
        warm_up = Request(covertuav.make_scenario(slot_s=10))
        # The process starts with its first job, and inherits that Ctrl-C is left to the server.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self._warm_up = self._pool.submit(warm_up.solve)
        finally:
            signal.signal(signal.SIGINT, handler)


def _live_while_open(lifeline: Connection) -> None:
    """End this process once the server closes the pipe, or dies."""

    def watch() -> None:
        lifeline.poll(None)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
