"""A straight flight from the start to the end, at a constant speed."""

import numpy as np

import covertuav


def straight_flight(scenario: covertuav.Scenario) -> covertuav.Plan:
    """Return the best powers and schedule for that path. Without an end, the UAV stays put."""
    if scenario.start is None:
        raise covertuav.InputError("a straight flight needs a layout with a `start`")
    path = np.linspace(scenario.start, scenario.end, scenario.n_slots)
    return covertuav.plan_for_path(scenario, path)
