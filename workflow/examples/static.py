"""A UAV that stays at the best single place, apart from flying there and on to a fixed end."""

import numpy as np

import covertuav
from covertuav.model import rate_map


def best_point(scenario: covertuav.Scenario) -> covertuav.Plan:
    """Search ever finer grids for the place where time-sharing gives the highest rate."""
    ends = [] if scenario.start is None else [scenario.start, scenario.end]
    # Midway between the ends is always in reach.
    best = np.mean(ends or scenario.users, axis=0)
    extent_m = np.abs(np.vstack([scenario.users, scenario.wardens]) - best).max()
    offsets = np.mgrid[-1:1:41j, -1:1:41j].reshape(2, -1).T
    for _ in range(6):
        spots = best + extent_m * offsets
        way_m = sum((np.linalg.norm(spots - end, axis=1) for end in ends), np.zeros(len(spots)))
        # With each user's time in proportion to weight/R_k, all reach 1/Σ(weight/R_k).
        time_per_bit = (scenario.weights / np.maximum(rate_map(scenario, spots), 1e-12)).sum(axis=1)
        if (in_reach := way_m <= scenario.reach_m).any():
            best = spots[in_reach][time_per_bit[in_reach].argmin()]
        extent_m /= 10
    return covertuav.plan_for_path(scenario, _hovering_at(scenario, best))


def _hovering_at(scenario: covertuav.Scenario, spot: np.ndarray) -> np.ndarray:
    path = np.tile(spot, (scenario.n_slots, 1))
    if scenario.start is not None:
        flown_m = scenario.max_step_m * np.arange(scenario.n_slots)
        for end, from_end_m in (scenario.start, flown_m), (scenario.end, flown_m[::-1]):
            if way_m := np.linalg.norm(end - spot):
                path += np.outer(np.maximum(1 - from_end_m / way_m, 0), end - spot)
    return path
