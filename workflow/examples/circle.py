"""A circular path about the users' centre, flown once a period at a steady speed."""

import numpy as np

import covertuav


def best_circle(scenario: covertuav.Scenario, radii: int = 20) -> covertuav.Plan:
    """Try several radii that the speed limit allows, and return the best plan."""
    centre = scenario.users.mean(axis=0)
    angle = np.linspace(0, 2 * np.pi, scenario.n_slots)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    flyable_m = scenario.max_step_m / angle[1]
    farthest_m = np.linalg.norm(scenario.users - centre, axis=1).max()
    radii_m = np.linspace(0, min(flyable_m, farthest_m), radii + 1)[1:]
    paths = [centre + radius_m * circle for radius_m in radii_m]
    if scenario.start is not None:
        paths = _between_the_ends(scenario, paths)
    plans = [covertuav.plan_for_path(scenario, path) for path in paths]
    return max(plans, key=lambda plan: covertuav.evaluate(plan, scenario).min_rate.item())


def _between_the_ends(scenario: covertuav.Scenario, circles: list[np.ndarray]) -> list[np.ndarray]:
    """Return the direct flight, and each circle that leaves time to fly to it and on to the end."""
    paths = [np.linspace(scenario.start, scenario.end, scenario.n_slots)]
    for circle in circles:
        entry = np.linalg.norm(circle[:-1] - scenario.start, axis=1).argmin()
        way = np.vstack([scenario.start, circle[entry:-1], circle[: entry + 1], scenario.end])
        flown_m = np.append(0, np.linalg.norm(np.diff(way, axis=0), axis=1).cumsum())
        if flown_m[-1] <= scenario.reach_m:
            samples_m = np.linspace(0, flown_m[-1], scenario.n_slots)
            paths.append(np.column_stack([np.interp(samples_m, flown_m, axis) for axis in way.T]))
    return paths
