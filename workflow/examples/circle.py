"""A circular path about the users' centre, flown once a period."""

from collections.abc import Callable

import numpy as np

import covertuav
from covertuav.model import least_covert_power, rate_map


def best_circle(scenario: covertuav.Scenario, radii: int = 20) -> covertuav.Plan:
    """Try so many radii that can be flown, then as many near the best, and return its plan."""
    centre = _centre_in_reach(scenario)
    low_m, high_m = 0.0, _largest_radius_m(scenario, centre)
    tried = []
    for _ in range(2):
        radii_m, spacing_m = np.linspace(low_m, high_m, radii + 1, retstep=True)
        for radius_m in radii_m:
            paths = _paths(scenario, centre, radius_m)
            tried += [(_merit(scenario, path), radius_m, path) for path in paths]
        _, best_m, best = max(tried, key=lambda trial: trial[0])
        low_m, high_m = max(best_m - spacing_m, 0), min(best_m + spacing_m, high_m)
    return covertuav.plan_for_path(scenario, best)


def _merit(scenario: covertuav.Scenario, path: np.ndarray) -> float:
    """Return a path's max-min rate or, if a user cannot hide on it, minus the noise that takes."""
    rates = rate_map(scenario, path) / scenario.weights
    if not rates.any(axis=0).all():
        return -least_covert_power(scenario, path).min(axis=0).max()
    sender = covertuav.plan_for_path(scenario, path).scheduled_user
    return (rates * (sender[:, None] == range(scenario.n_users))).mean(axis=0).min()


def _centre_in_reach(scenario: covertuav.Scenario) -> np.ndarray:
    """Return the users' centre, or the nearest to it that the UAV gets between its ends."""
    centre = scenario.users.mean(axis=0)
    if scenario.start is None:
        return centre
    midway = (scenario.start + scenario.end) / 2
    share = _largest(lambda share: _fits(scenario, midway + share * (centre - midway), 0), 1)
    return midway + share * (centre - midway)


def _largest_radius_m(scenario: covertuav.Scenario, centre: np.ndarray) -> float:
    places = np.vstack([scenario.users, scenario.wardens])
    farthest_m = np.linalg.norm(places - centre, axis=1).max()
    return _largest(lambda radius_m: _fits(scenario, centre, radius_m), farthest_m)


def _largest(holds: Callable[[float], bool], high: float) -> float:
    """Bisect for the largest value up to `high` at which a test holds."""
    low = high if holds(high) else 0.0
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _fits(scenario: covertuav.Scenario, centre: np.ndarray, radius_m: float) -> bool:
    return _legs_m(_way(scenario, centre, radius_m)).sum() <= scenario.reach_m


def _way(scenario: covertuav.Scenario, centre: np.ndarray, radius_m: float) -> np.ndarray:
    """Return the circle's corners, after the start and before the end if there are such."""
    angle = np.linspace(0, 2 * np.pi, scenario.n_slots)
    if scenario.start is not None:
        angle += np.arctan2(*(scenario.start - centre)[::-1])  # It is joined where it is nearest.
    circle = centre + radius_m * np.column_stack([np.cos(angle), np.sin(angle)])
    return circle if scenario.start is None else np.vstack([scenario.start, circle, scenario.end])


def _paths(scenario: covertuav.Scenario, centre: np.ndarray, radius_m: float) -> list[np.ndarray]:
    """Return the way at a steady speed, and also with the flights to and from it at full speed."""
    way = _way(scenario, centre, radius_m)
    if scenario.start is None:
        return [way]
    steady = _legs_m(way)
    hurried = steady.copy()
    hurried[1:-1] += max(scenario.reach_m - steady.sum(), 0) / len(steady[1:-1])
    return [_sampled(way, durations, scenario.n_slots) for durations in (steady, hurried)]


def _sampled(way: np.ndarray, durations: np.ndarray, slots: int) -> np.ndarray:
    arrivals = np.append(0, durations.cumsum())
    times = np.linspace(0, arrivals[-1], slots)
    return np.column_stack([np.interp(times, arrivals, axis) for axis in way.T])


def _legs_m(way: np.ndarray) -> np.ndarray:
    return np.linalg.norm(np.diff(way, axis=0), axis=1)
