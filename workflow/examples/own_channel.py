"""A channel with a probabilistic line of sight (LoS), and a simple scheme that is made for it.

Only the link from the sender to the UAV changes. Covertness is still judged by covertuav's model,
so every plan keeps the powers that hide it there.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

import covertuav
from covertuav.model import air_gain, least_covert_power, outage_limited_rate


def los_rates(scenario: covertuav.Scenario, path: np.ndarray, loss_db: float) -> np.ndarray:
    """Return each user's expected rate in each slot, shape (slot, user), divided by its weight."""
    distance_m = np.linalg.norm(path[:, None] - scenario.users, axis=2)
    elevation_deg = np.degrees(np.arctan2(scenario.altitude_m, distance_m))
    los_probability = 1 / (1 + 9.61 * np.exp(-0.16 * (elevation_deg - 9.61)))

    # If the noise limit cannot hide its full power, a user sends less, or without power control
    # not at all.
    needed_w, limit_w = least_covert_power(scenario, path), scenario.max_an_power_w
    share = limit_w / np.maximum(needed_w, limit_w)
    sent_w = scenario.max_user_power_w * (share if scenario.power_control else share == 1)
    interference_w = scenario.leakage * np.minimum(needed_w, limit_w)

    signal_w = sent_w * air_gain(scenario, path)
    with_los, without_los = (
        outage_limited_rate(received_w, interference_w, scenario.noise_w, scenario.outage)
        for received_w in (signal_w, signal_w * 10 ** (-loss_db / 10))
    )
    return (los_probability * with_los + (1 - los_probability) * without_los) / scenario.weights


def los_rate(point: xr.Dataset, loss_db: float = 20) -> float:
    """Return the max-min rate along a point's path, with a schedule made for this channel."""
    return _max_min_rate(los_rates(covertuav.scenario_of(point), point.position.values, loss_db))


def approach(
    scenario: covertuav.Scenario, step: float = 0.1, steps: int = 8, loss_db: float = 20
) -> Iterator[covertuav.Plan]:
    """Move the closed path of `fast` towards the senders, for as long as the LoS rate rises."""
    path = covertuav.solve(scenario, "fast").position.values
    rates = los_rates(scenario, path, loss_db)
    yield covertuav.plan_for_path(scenario, path)
    for _ in range(steps):
        sender = covertuav.schedule_for_rates(rates)
        targets = np.where(sender[:, None] >= 0, scenario.users[sender], path)
        trial = _flyable(path + step * (targets - path), scenario.max_step_m)
        trial_rates = los_rates(scenario, trial, loss_db)
        if _max_min_rate(trial_rates) <= _max_min_rate(rates):
            return
        path, rates = trial, trial_rates
        yield covertuav.plan_for_path(scenario, path)


def _max_min_rate(rates: np.ndarray) -> float:
    sends = covertuav.schedule_for_rates(rates)[:, None] == np.arange(rates.shape[1])
    return (sends * rates).mean(axis=0).min()


def _flyable(path: np.ndarray, max_step_m: float) -> np.ndarray:
    """Return a closed path near `path`, whose moves are short enough."""
    loop = path[:-1].copy()
    for _ in range(300):
        move = np.roll(loop, -1, axis=0) - loop
        length_m = np.linalg.norm(move, axis=1, keepdims=True)
        excess = move * (1 - max_step_m / np.maximum(length_m, max_step_m))
        loop += (excess - np.roll(excess, 1, axis=0)) / 2
    closed, centre = np.vstack([loop, loop[:1]]), loop.mean(axis=0)
    longest_m = np.linalg.norm(np.diff(closed, axis=0), axis=1).max()
    return centre + (closed - centre) * max_step_m / max(longest_m, max_step_m)
