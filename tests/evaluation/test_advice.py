"""Every remedy that a reason offers serves all users when it is followed."""

import re

import numpy as np
import pytest

import covertuav
from tests.scenarios import scenario_of


def remedies(reason):
    """Yield the keys that each remedy sets."""
    if found := re.search(r"warden_uncertainty_m below ([\d.]+)", reason):
        lower = {"warden_uncertainty_m": 0.999 * float(found[1])}
        yield lower | {"power_control": "power_control" in reason}
        return
    yield from ({key: True} for key in re.findall(r"set (\w+)", reason))
    if found := re.search(r"raise max_an_power_dbm to (?:at least )?(\d+(?:\.\d)?)", reason):
        yield {"max_an_power_dbm": float(found[1])}
    if "raise period_s" in reason:
        yield {"period_s": 2400}


@pytest.mark.parametrize("seed", range(30))
def test_each_remedy_works_for_the_benchmark(seed):
    rng = np.random.default_rng(seed)
    users = rng.uniform(-300, 300, (rng.integers(3, 8), 2))
    keys = {"wardens": rng.uniform(-500, 500, (seed % 3, 2)), "slot_s": 8}
    keys |= {"max_an_power_dbm": rng.uniform(15, 24), "warden_uncertainty_m": seed % 2 * 250}
    point = covertuav.solve(scenario_of(users, **keys), "bm")
    assert point.status == "infeasible"
    offered = list(remedies(point.reason))
    assert offered
    for remedy in offered:
        assert covertuav.solve(scenario_of(users, **keys | remedy), "bm").status == "ok", remedy


def test_the_user_who_is_deepest_in_a_disc_sets_the_radius():
    scenario = scenario_of([[0, 0], [150, 0]], wardens=[[120, 0]], warden_uncertainty_m=130)
    assert re.search("U2 is inside .* below 30,", covertuav.solve(scenario, "bm").reason)


def test_shaf_blames_its_own_schedule_and_not_the_slots():
    scenario = scenario_of(period_s=20)
    reason = covertuav.shaf(scenario).reason
    assert "the nearest user sends" in reason
    assert "slot_s" not in reason
    assert covertuav.solve(scenario, "bm").status == "ok"
