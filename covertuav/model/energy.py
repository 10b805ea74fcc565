"""The propulsion energy of a rotary wing in level flight (Zeng, Xu and Zhang, 2019)."""

import numpy as np
from numpy.typing import ArrayLike

from covertuav.config.aircraft import Aircraft
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats


def flight_power(aircraft: Aircraft, speed_mps: ArrayLike) -> Floats:
    """Return the power in W at a steady speed: blade profile, induced and parasite power.

    Args:
        aircraft: The constants of the rotary wing.
        speed_mps: The speed in m/s, of any shape. The result has the same shape.

    Examples:
        >>> from covertuav.model import flight_power
        >>> from covertuav import make_scenario
        >>> flight_power(make_scenario().aircraft, [0, 10]).round(1).tolist()
        [168.5, 126.0]
    """
    speed = np.asarray(speed_mps, dtype=float)
    blade_w = aircraft.blade_power_w * (1 + 3 * (speed / aircraft.tip_speed_mps) ** 2)
    # √(1 + x²) − x is written as 1/(√(1 + x²) + x), which loses no digits at speed.
    x = (speed / aircraft.induced_speed_mps) ** 2 / 2
    induced_w = aircraft.induced_power_w / np.sqrt(np.hypot(1, x) + x)
    drag_area_m2 = aircraft.drag_ratio * aircraft.rotor_solidity * aircraft.rotor_area_m2
    return blade_w + induced_w + aircraft.air_density_kg_m3 * drag_area_m2 * speed**3 / 2


def path_energy(aircraft: Aircraft, position: ArrayLike, slot_s: float) -> float:
    """Return the energy in J of a path's N − 1 moves, and of hovering through its last slot."""
    speed_mps = np.hypot(*np.diff(position, axis=0).T) / slot_s
    return float(flight_power(aircraft, np.append(speed_mps, 0)).sum() * slot_s)


def flight_energy(scenario: Scenario, position: ArrayLike) -> float:
    """Return the energy in J that the scenario's aircraft spends on a path, shape (slot, axis).

    Args:
        scenario: The problem, which gives the aircraft and the length of a slot.
        position: The UAV's ground position in m, shape (slot, axis).

    Examples:
        >>> from covertuav.model import flight_energy
        >>> from covertuav import make_scenario
        >>> round(flight_energy(make_scenario(slot_s=20), [[0, 0], [100, 0], [0, 0]]))
        9114
    """
    return path_energy(scenario.aircraft, position, scenario.slot_s)
