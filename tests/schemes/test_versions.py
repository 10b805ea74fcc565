"""A scheme's plans may change only with its version, or a store would mix two algorithms.

If a rate here fails, add a `Revision` in `schemes/revisions.py`, and list the new version's rates.
"""

import csv
from pathlib import Path

import pytest

import covertuav
from covertuav.schemes.registry import BUILT_IN
from covertuav.schemes.revisions import version_text
from tests.scenarios import scenario_of

SITE = [[0, 0], [310, 40], [120, 260], [420, 330], [-90, 180], [230, -170]]
SCENARIOS = {
    "paper": {"period_s": 120, "slot_s": 4},
    "mission": {
        "slot_s": 8,
        "weights": [3, 1, 2, 1],
        "wardens": [[350, 200]],
        "warden_uncertainty_m": 20,
        "start": [-250, -100],
    },
    "power limit": {"users": SITE, "period_s": 160, "slot_s": 2, "max_an_power_dbm": 33},
    "power control": {"users": SITE, "power_control": True, "start": [-90, -170]},
    "covertness off": {"epsilon": 1, "wardens": [[205, 0]], "period_s": 480, "slot_s": 16},
}
# Releases of Clarabel stop at slightly different points, which the iterations of psca carry on.
TOLERANCES = {"bm": 1e-6, "fast": 1e-5, "psca": 5e-4}

with Path(__file__).with_name("versions.csv").open() as table:
    ROWS = list(csv.DictReader(table))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['scheme']}-{row['scenario']}")
def test_a_version_gives_the_rates_that_it_always_gave(row):
    point = covertuav.solve(scenario_of(**SCENARIOS[row["scenario"]]), row["scheme"])
    assert point.min_rate == pytest.approx(float(row["rate"]), rel=TOLERANCES[row["scheme"]])


def test_the_rates_are_those_of_every_schemes_present_version():
    listed = {(row["scheme"], row["version"]) for row in ROWS}
    assert listed == {(scheme, version_text(scheme)) for scheme in BUILT_IN}
