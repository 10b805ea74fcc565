"""How long `fast` takes, and how far each bound lies above it, on untuned sites."""

import time

import numpy as np

import covertuav
from covertuav.bounds.flight import flight_bound
from covertuav.config.layouts import RandomLayout
from covertuav.layouts import draw_users

#: Keep these seeds for reporting. Try out changes on others.
SITE_SEEDS = range(8000, 8240)


def site(seed: int) -> covertuav.Scenario:
    """Return 5 to 20 users about 250 m apart, with power control. Odd seeds have a depot."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(5, 21))
    layout = RandomLayout(users=count, side_m=250 * count**0.5, min_separation_m=90)
    users = np.array(draw_users(layout, seed))
    return covertuav.make_scenario(
        users,
        period_s=rng.choice([120, 240, 480, 900]),
        power_control=True,
        # A corner is the hardest place for a depot within the site.
        start=users.min(axis=0) if seed % 2 else None,
    )


def gap(seed: int) -> dict[str, float]:
    """Return a site's kind, the gap of each bound, and the CPU times."""
    scenario = site(seed)
    point = covertuav.solve(scenario, "fast")
    started = time.process_time()
    bound = flight_bound(scenario)
    return {
        "bound_cpu_s": time.process_time() - started,
        "depot": scenario.start is not None,
        "period_s": scenario.parameters.period_s,
        "gap": bound / point.min_rate.item() - 1,
        "hover_gap": (point.upper_bound / point.min_rate - 1).item(),
        "cpu_s": point.solve_time.item(),
    }
