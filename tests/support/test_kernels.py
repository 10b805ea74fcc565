import sys

from tests.projects import ROOT, run

SCRIPT = """
import gc
from numba.core.dispatcher import Dispatcher
from covertuav.schemes.running import load_built_in
from covertuav.schemes.centring import centred
from covertuav.schemes.shaf import shaf_path
from covertuav.config.fast import FastSettings
from tests.scenarios import random_scenario

def loaded():
    kernels = (each for each in gc.get_objects() if isinstance(each, Dispatcher))
    return {(each.__name__, len(each.overloads)) for each in kernels}

solve = load_built_in("fast")
after_warm_up = loaded()
for scenario in (centred(random_scenario(seed)) for seed in range(20)):
    solve(scenario, shaf_path(scenario), FastSettings(effort=2))
print(loaded() - after_warm_up)
"""


def test_no_solve_after_the_warm_up_has_to_load_a_kernel():
    assert run(ROOT, sys.executable, "-c", SCRIPT) == "set()\n"
