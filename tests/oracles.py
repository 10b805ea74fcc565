"""Slow and plain ways to the best schedule, place and radius."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from covertuav.evaluation.metrics import evaluate_plan
from covertuav.model import rate_map
from covertuav.schemes.scheduling import plan_for_path

#: One scenario for each addition to the paper's model, as keys for `scenario_of`.
WARDEN = {"wardens": [[330, 90]]}
ADDITIONS = {
    "none": {},
    "weights": {"weights": [3, 1, 1, 0.5]},
    "own powers": {"power_dbm": [30, 24, 27, 31]},
    "power control": {"power_control": True, "max_an_power_dbm": 22, "weights": [1, 2, 1, 1]},
    "wardens": WARDEN,
    "discs": WARDEN | {"warden_uncertainty_m": 15},
    "trust": WARDEN | {"trusted_users": True, "weights": [1, 1, 4, 1]},
    "depot": {"start": [-400, 0], "period_s": 140},
    "ends": {"start": [-300, 150], "end": [350, -100], "weights": [1, 3, 1, 1]},
    "longer slots": {"slot_s": 20},
    "no covertness": {"epsilon": 1, "wardens": [[205, 0]], "weights": [1, 1, 1, 2]},
}


def scheduling_lp(scenario, path):
    """Return the max-min rate on a path if users could share a slot, by HiGHS."""
    rates, heaviest = rate_map(scenario, path), scenario.weights.max()
    slots, users = rates.shape
    by_user = sparse.hstack([sparse.diags_array(row) for row in rates])
    by_slot = sparse.kron(sparse.eye_array(slots), np.ones((1, users)))
    limits = sparse.block_array([[-by_user, scenario.weights[:, None] / heaviest], [by_slot, None]])
    cost = np.append(np.zeros(rates.size), -1)
    solved = linprog(cost, limits, np.append(np.zeros(users), np.ones(slots)))
    return -solved.fun / slots / heaviest


def best_rate(scenario, paths):
    """Return the highest rate on those of the paths that can be flown."""
    rates = (evaluate_plan(scenario, plan_for_path(scenario, path)).min_rate for path in paths)
    return np.nanmax([0, *rates])


def flown(scenario, way, hover_at=None):
    """Follow a way at a steady speed, or at full speed with the spare time spent at one corner."""
    legs_m = np.linalg.norm(np.diff(way, axis=0), axis=1)
    if hover_at is not None:
        way = np.insert(way, hover_at, way[hover_at], axis=0)
        legs_m = np.insert(legs_m, hover_at, max(scenario.reach_m - legs_m.sum(), 0))
    knots = np.append(0, legs_m.cumsum())
    times = np.linspace(0, knots[-1], scenario.n_slots)
    return np.column_stack([np.interp(times, knots, axis) for axis in way.T])


def best_static_rate(scenario, points):
    """Try every place of a grid over the site."""
    site = np.vstack([scenario.users, scenario.wardens])
    if scenario.start is not None:
        site = np.vstack([site, scenario.start, scenario.end])
    axes = np.linspace(site.min(axis=0) - 20, site.max(axis=0) + 20, points).T
    spots = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    if scenario.start is None:
        covert = spots[rate_map(scenario, spots).all(axis=1)]
        return best_rate(scenario, (np.tile(spot, (scenario.n_slots, 1)) for spot in covert))
    ways = (np.array([scenario.start, spot, scenario.end]) for spot in spots)
    return best_rate(scenario, (flown(scenario, way, hover_at=1) for way in ways))


def best_circle_rate(scenario, radii):
    """Try many radii about the users' centre, up to the farthest user."""
    centre = scenario.users.mean(axis=0)
    turn = np.exp(2j * np.pi * np.linspace(0, 1, scenario.n_slots))
    if scenario.start is not None:
        turn *= np.exp(1j * np.angle(complex(*scenario.start - centre)))
    radii_m = np.linspace(0, np.linalg.norm(scenario.users - centre, axis=1).max(), radii)
    ways = [centre + radius_m * turn[:, None].view(float) for radius_m in radii_m]
    if scenario.start is not None:
        ways = [flown(scenario, np.vstack([scenario.start, way, scenario.end])) for way in ways]
    return best_rate(scenario, ways)
