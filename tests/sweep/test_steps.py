import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from covertuav.cli import steps
from covertuav.config.parameters import MISSION_KEYS, PHYSICAL_KEYS
from covertuav.schemes.running import starting_path, starting_paths
from tests.projects import run
from tests.scenarios import mission_case

IMPORTS = """
import sys
from pathlib import Path
from covertuav.cli import steps

steps.shaf(sys.argv[1], Path("starts"))
steps.evaluate(sys.argv[1], Path("attempts"))
print({"numba", "pandas", "scipy", "xarray"} & set(sys.modules))
"""


@pytest.mark.parametrize(
    "key",
    [*PHYSICAL_KEYS, *MISSION_KEYS, "users", "wardens", "weights", "power_dbm", "start", "end"],
)
def test_a_shaf_path_is_shared_only_where_it_would_be_the_same(key):
    first = mission_case("all-together")
    first = replace(first, power_dbm=np.full(first.n_users, 30))
    if key in PHYSICAL_KEYS + MISSION_KEYS:
        value = getattr(first.parameters, key)
        other = {key: not value if isinstance(value, bool) else value / 2}
        second = replace(first, parameters=first.parameters.model_copy(update=other))
    else:
        second = replace(first, **{key: getattr(first, key) + 1})
    scenarios = [first, second, second, first]
    np.testing.assert_equal(list(starting_paths(scenarios)), list(map(starting_path, scenarios)))


def test_the_jobs_around_a_solve_import_nothing_slow(folder):
    _, (batch,) = folder.start("studies: {a: {schemes: bm, scenario: {slot_s: 20}}}")
    steps.shaf(batch.name, Path("starts"))
    steps.solve(batch.name, Path("starts"), Path("attempts"))
    assert run(folder.path, sys.executable, "-c", IMPORTS, batch.name) == "set()\n"
    assert folder.run() == 0
