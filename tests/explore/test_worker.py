import asyncio
import time
from functools import partial
from multiprocessing import active_children
from types import SimpleNamespace

import pytest

import covertuav
from covertuav.explore import worker
from covertuav.explore.request import Request

pytestmark = pytest.mark.slow


def test_a_solve_that_is_no_longer_wanted_makes_way_for_the_next(monkeypatch):
    monkeypatch.setattr(worker, "PATIENCE_S", 0.01)
    endless = SimpleNamespace(solve=partial(time.sleep, 1e6))
    request = Request(covertuav.make_scenario(slot_s=20))

    async def abandon_and_solve():
        solver = worker.Worker()
        try:
            with pytest.raises(covertuav.InputError, match="stopped"):
                await solver.solve(endless, unwanted=lambda: True)
            assert solver.has_compiled, "the page would speak of an installation"
            return await solver.solve(request, unwanted=lambda: False)
        finally:
            solver.stop()

    assert asyncio.run(abandon_and_solve()).min_rate == request.solve().min_rate


def test_a_killed_process_costs_no_solve():
    request = Request(covertuav.make_scenario(slot_s=20))

    async def kill_and_solve():
        others, solver = set(active_children()), worker.Worker()
        try:
            await solver.solve(request, unwanted=lambda: False)
            (process,) = set(active_children()) - others
            process.kill()
            return await solver.solve(request, unwanted=lambda: False)
        finally:
            solver.stop()

    assert asyncio.run(kill_and_solve()).min_rate == request.solve().min_rate
