import os
from pathlib import Path

import numpy as np

import covertuav


def parked(scenario):
    with Path("calls").open("a") as calls:
        print(scenario.epsilon, file=calls)
    if scenario.epsilon == 0.3 and Path("trap").exists():
        os.kill(os.getpid(), 9)
    return covertuav.plan_for_path(scenario, np.zeros((scenario.n_slots, 2)))
