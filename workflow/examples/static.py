"""A UAV that stays at the best single place, apart from flying there and on to a fixed end."""

from collections.abc import Callable

import numpy as np

import covertuav
from covertuav.model import least_covert_power, rate_map

#: Takes places, shape (place, axis), and returns a number for each. More is better.
Merit = Callable[[np.ndarray], np.ndarray]


def best_point(scenario: covertuav.Scenario) -> covertuav.Plan:
    """Search the places by the rate of their whole path, from the best for time-sharing alone."""
    places = np.vstack([scenario.users, scenario.wardens])
    extent_m = np.ptp(places, axis=0).max()
    spots = _best_for_time_sharing(scenario, places.mean(axis=0), extent_m)[None]
    if scenario.start is not None:
        # Users also send on the way, so the best place may be far from that one.
        spots = np.vstack([spots, _grid_over_site(scenario, places)])

    def merit(spots: np.ndarray) -> np.ndarray:
        return np.array([_merit(scenario, _hovering_at(scenario, spot)) for spot in spots])

    starts = spots[np.argsort(-merit(spots), kind="stable")[:3]]
    step_m = min(extent_m, scenario.reach_m) / 12
    found = np.array([_zoom(merit, start, step_m, points=3, rounds=6) for start in starts])
    return covertuav.plan_for_path(scenario, _hovering_at(scenario, found[merit(found).argmax()]))


def _best_for_time_sharing(
    scenario: covertuav.Scenario, centre: np.ndarray, extent_m: float
) -> np.ndarray:
    def quietness(spots: np.ndarray) -> np.ndarray:
        return -least_covert_power(scenario, spots).max(axis=1)

    def rate(spots: np.ndarray) -> np.ndarray:
        # With each user's time in proportion to weight/R_k, all reach 1/Σ(weight/R_k).
        with np.errstate(divide="ignore"):
            return 1 / (scenario.weights / rate_map(scenario, spots)).sum(axis=1)

    # A grid can miss a thin covert region, but the place that takes least noise lies in it.
    quietest = _zoom(quietness, centre, extent_m, points=9, rounds=16)
    rays = np.outer(np.geomspace(1e-4, 1, 40), np.exp(2j * np.pi * np.arange(60) / 60))
    spots = quietest + extent_m * np.append(0, rays)[:, None].view(float)
    best = spots[rate(spots).argmax()]
    return _zoom(rate, best, np.linalg.norm(best - quietest), points=9, rounds=10)


def _grid_over_site(scenario: covertuav.Scenario, places: np.ndarray) -> np.ndarray:
    """Return a grid over the part of the site that the period may allow."""
    midway = (scenario.start + scenario.end) / 2
    site = np.vstack([places, scenario.start, scenario.end])
    low = np.maximum(site.min(axis=0) - scenario.altitude_m, midway - scenario.reach_m / 2)
    high = np.minimum(site.max(axis=0) + scenario.altitude_m, midway + scenario.reach_m / 2)
    return (low + high) / 2 + (high - low) / 2 * _square(13)


def _zoom(merit: Merit, best: np.ndarray, step_m: float, points: int, rounds: int) -> np.ndarray:
    """Move to the best of a square of places, and halve the square, so many times."""
    for _ in range(rounds):
        spots = best + step_m * _square(points)
        best, step_m = spots[merit(spots).argmax()], step_m / 2
    return best


def _square(points: int) -> np.ndarray:
    """Return a grid from −1 to 1, nearest to its middle first, so that a tie moves nothing."""
    grid = np.mgrid[-1 : 1 : points * 1j, -1 : 1 : points * 1j].reshape(2, -1).T
    return grid[np.linalg.norm(grid, axis=1).argsort(kind="stable")]


def _merit(scenario: covertuav.Scenario, path: np.ndarray) -> float:
    """Return a path's max-min rate or, if a user cannot hide on it, minus the noise that takes."""
    rates = rate_map(scenario, path) / scenario.weights
    if not rates.any(axis=0).all():
        return -least_covert_power(scenario, path).min(axis=0).max()
    sender = covertuav.plan_for_path(scenario, path).scheduled_user
    return (rates * (sender[:, None] == range(scenario.n_users))).mean(axis=0).min()


def _hovering_at(scenario: covertuav.Scenario, spot: np.ndarray) -> np.ndarray:
    if scenario.start is None:
        return np.tile(spot, (scenario.n_slots, 1))
    spot = _in_reach(scenario, spot)
    path = np.tile(spot, (scenario.n_slots, 1))
    flown_m = scenario.max_step_m * np.arange(scenario.n_slots)
    for end, from_end_m in (scenario.start, flown_m), (scenario.end, flown_m[::-1]):
        if way_m := np.linalg.norm(end - spot):
            path += np.outer(np.maximum(1 - from_end_m / way_m, 0), end - spot)
    return path


def _in_reach(scenario: covertuav.Scenario, spot: np.ndarray) -> np.ndarray:
    """Draw a place into the ellipse of those in reach, whose foci are the start and the end."""
    midway, focus = (scenario.start + scenario.end) / 2, (scenario.end - scenario.start) / 2
    offset, major_m = spot - midway, scenario.reach_m / 2
    if np.linalg.norm(offset - focus) + np.linalg.norm(offset + focus) <= scenario.reach_m:
        return spot
    minor_m2 = max(major_m**2 - focus @ focus, 0)
    if not minor_m2:
        return midway
    scale = np.sqrt(minor_m2 / (offset @ offset - (offset @ focus / major_m) ** 2))
    return midway + scale * offset
