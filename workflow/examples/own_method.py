"""A heuristic that yields its iterates, and two measures that the paper does not have."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.ndimage import uniform_filter1d

import covertuav
from covertuav.model import rate_map


def climb(
    scenario: covertuav.Scenario, step_m: float = 8, iterations: int = 12
) -> Iterator[covertuav.Plan]:
    """Move a closed path uphill on the rate map of each slot's sender, and schedule it again."""
    plan = covertuav.plan_for_path(scenario, covertuav.shaf(scenario).position.values)
    yield plan
    for _ in range(iterations):
        move = uniform_filter1d(_uphill(scenario, plan)[:-1], 9, axis=0, mode="wrap")
        path = plan.position + step_m * np.vstack([move, move[:1]])
        plan = covertuav.plan_for_path(scenario, _within_speed_limit(scenario, path))
        yield plan


def sum_rate(point: xr.Dataset) -> float:
    """Return the sum of the users' average rates."""
    return point.user_rate.values.sum()


def peak_age(point: xr.Dataset) -> float:
    """Return the longest time in s between two updates from one user, if the flight repeats."""
    sender = point.scheduled_user.values
    sent = [np.flatnonzero(sender == user) for user in point.user.values]
    return point.slot_s * max(np.diff(slots, append=slots[0] + len(sender)).max() for slots in sent)


def _uphill(scenario: covertuav.Scenario, plan: covertuav.Plan) -> np.ndarray:
    """Return for each slot the direction in which the sender's rate rises most."""
    sent = plan.scheduled_user[:, None] == np.arange(scenario.n_users)
    rise = [
        rate_map(scenario, plan.position + shift) - rate_map(scenario, plan.position - shift)
        for shift in np.eye(2)
    ]
    gradient = (sent * rise).sum(axis=2).T
    return gradient / np.linalg.norm(gradient, axis=1, keepdims=True).clip(1e-12)


def _within_speed_limit(scenario: covertuav.Scenario, path: np.ndarray) -> np.ndarray:
    longest_m = np.linalg.norm(np.diff(path, axis=0), axis=1).max()
    centre = path.mean(axis=0)
    return centre + (path - centre) * scenario.max_step_m / max(longest_m, scenario.max_step_m)
