"""What the commands print about a point."""

import json
import math
import sys

import numpy as np
import xarray as xr

from covertuav.evaluation.metrics import TOLERANCE
from covertuav.problem.plan import SILENT
from covertuav.storage.point import scenario_of
from covertuav.storage.variables import RATE


def report_point(point: xr.Dataset) -> None:
    """Print a point's status and main metrics."""
    rate, bound, seconds = point.min_rate.item(), point.upper_bound.item(), point.solve_time.item()
    rows = {"scheme": point.attrs["scheme"], "status": point.attrs["status"]}
    if point.attrs["reason"]:
        rows["reason"] = point.attrs["reason"]
    if point.attrs["status"] != "failed":
        gap = f", {bound / rate - 1:.2%} above min_rate" if rate else ""
        user_rates = zip(point.user_name.values, point.user_rate.values, strict=True)
        rows |= {
            "min_rate": f"{rate:.6g} {RATE}",
            "upper_bound": f"{bound:.6g} {RATE}{gap}",
            "user_rate": ", ".join(f"{name} {value:.4f}" for name, value in user_rates),
            "constraints": "closed path, speed, power and covertness all hold",
        }
    if math.isfinite(seconds):
        rows["solve_time"] = f"{seconds:.3g} s"
    _print_rows(rows)


def warn_of_other_claim(given: xr.Dataset, point: xr.Dataset) -> None:
    """Say so if a file states another rate than its plan achieves."""
    claim = given.get("min_rate")
    if claim is None or claim.size != 1 or claim.dtype.kind not in "fiu":
        return
    claimed, actual = claim.item(), point.min_rate.item()
    if math.isfinite(actual) and not math.isclose(claimed, actual, rel_tol=TOLERANCE):
        print(
            f"Warning: the file states min_rate {claimed:.8g}, but its plan gives {actual:.8g}",
            file=sys.stderr,
        )


def report_simulation(point: xr.Dataset) -> bool:
    """Print the worst simulated slot against each target. Return whether both targets stand."""
    if (point.scheduled_user == SILENT).all():
        print("Every slot is silent, so there is nothing to simulate.")
        return True
    scenario, settings = scenario_of(point), json.loads(point.attrs["simulation_settings"])
    error, outage = point.simulated_detection_error.values, point.simulated_outage.values
    slot, warden = map(int, np.unravel_index(np.nanargmin(error), error.shape))
    exposed = point.isel(slot=slot, user=warden)
    outage_slot = int(np.nanargmax(outage))
    unreliable = point.isel(slot=outage_slot)
    covert = exposed.simulated_detection_error_high.item() >= 1 - scenario.epsilon
    reliable = unreliable.simulated_outage_low.item() <= scenario.outage
    _print_rows(
        {
            "draws": f"{settings['samples']:,} for each slot and warden; all intervals hold "
            f"together with probability {settings['confidence']:g}",
            "channel uses": str(settings["channel_uses"] or "infinite"),
            "detection error": f"{_interval(exposed, 'simulated_detection_error')} at its lowest "
            f"(slot {slot}, warden {scenario.names[warden]}); at least "
            f"{1 - scenario.epsilon:g} required: {_verdict(covert)}",
            "outage": f"{_interval(unreliable, 'simulated_outage')} at its highest "
            f"(slot {outage_slot}); at most {scenario.outage:g} allowed: {_verdict(reliable)}",
        }
    )
    return covert and reliable


def _interval(cell: xr.Dataset, name: str) -> str:
    value, low, high = (cell[f"{name}{part}"].item() for part in ("", "_low", "_high"))
    return f"{value:.4f} [{low:.4f}, {high:.4f}]"


def _verdict(stands: bool) -> str:
    return "consistent" if stands else "VIOLATED"


def _print_rows(rows: dict[str, str]) -> None:
    width = max(map(len, rows))
    for name, text in rows.items():
        print(f"{name:{width}}  {text}")
