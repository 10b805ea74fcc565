import asyncio
import sys
from types import SimpleNamespace

import pytest

from covertuav.pipeline.slurm import JobStates


def test_a_job_that_stays_interrupted_has_failed_and_a_requeued_one_has_not():
    states = JobStates()
    first = {"1": "PREEMPTED", "2": "PREEMPTED", "3": "NODE_FAIL"}
    assert states.translate(first) == first
    second = states.translate(first | {"2": "PENDING"})
    assert second == {"1": "FAILED", "2": "PENDING", "3": "FAILED"}
    assert states.translate({"2": "PREEMPTED"}) == {"2": "PREEMPTED"}


def test_the_plugin_is_told_of_a_job_that_a_user_cancelled(folder, monkeypatch):
    answers = iter([({"7": "CANCELLED by 1000", "8": "RUNNING"}, 0.1), (None, None)])

    async def query(command, logger):
        return next(answers)

    executor = SimpleNamespace(check_active_jobs=lambda: plugin.query_job_status())
    plugin = SimpleNamespace(query_job_status=query, Executor=executor)
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", plugin)
    folder.plan("studies: {a: {}}")
    polls = [asyncio.run(plugin.query_job_status("sacct", None)) for _ in range(2)]
    assert polls == [({"7": "CANCELLED", "8": "RUNNING"}, 0.1), (None, None)]


@pytest.mark.parametrize("names", [{}, {"query_job_status": asyncio.sleep}])
def test_a_plugin_that_polls_in_another_way_brings_a_warning(folder, monkeypatch, caplog, names):
    plugin = SimpleNamespace(Executor=SimpleNamespace(check_active_jobs=lambda: None), **names)
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", plugin)
    folder.plan("studies: {a: {}}")
    assert "may wait for it for ever" in caplog.text
