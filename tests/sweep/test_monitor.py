import pytest

from covertuav.storage.journal import new_journal
from covertuav.sweep.running import monitor as module
from covertuav.sweep.running.monitor import Monitor
from covertuav.sweep.store.workspace import RESULTS, Workspace

CONFIG = """
scenario: {slot_s: 20}
schemes: {mine: {function: "parked.py:parked", expected_seconds: 100}}
batching: {job_seconds: 1e6}
studies:
  a: {schemes: mine, sweep: {epsilon: [0.1, 0.2, 0.3, 0.4, 0.5]}}
"""


def test_points_count_once_they_are_journalled_and_the_time_left_follows_their_pace(
    folder, monkeypatch
):
    clock = [0]
    monkeypatch.setattr(module.time, "monotonic", lambda: clock[0])
    folder.run(CONFIG.replace("0.1, 0.2, 0.3, 0.4, ", ""))
    _, batches = folder.start(CONFIG)
    workspace = Workspace(RESULTS)
    monitor = Monitor(folder.studies(), batches, workspace, workers=1)

    def look(at):
        clock[0] = at
        return monitor.look()["a"]

    assert look(at=1000) == pytest.approx((1, 5, 400), rel=0.01), "waiting is no part of the pace"
    with new_journal(path := workspace.new_journal(batches[0].name)) as journal:
        with journal.working_on(batches[0].keys[0]):
            assert look(at=1100).done == 1
        journal.append({"key": batches[0].keys[0], "status": "any, of a record's usual length"})
        assert look(at=1300) == pytest.approx((2, 5, 3 * 300), rel=0.05)
    path.unlink()
    for batch in batches:
        folder.work(batch)
    assert look(at=2000) == (5, 5, 0)
