"""What the commands print about a point."""

import math
from typing import TYPE_CHECKING

import xarray as xr

from covertuav.config.quantities import RATE
from covertuav.config.simulation import SimulationSettings
from covertuav.config.studies import Bound
from covertuav.problem.tolerances import TOLERANCE
from covertuav.storage.point import scenario_of, simulation_of
from covertuav.summary.measures import error_text, least_detection_errors, strongest_listener
from covertuav.support.errors import warn

if TYPE_CHECKING:
    from covertuav.evaluation.findings import Finding


_BOUND_NAMES = {
    "flight": "the flight bound",
    "hover": "the hover bound; `solve` gives the tighter flight bound by default",
}


def report_point(point: xr.Dataset, which_bound: Bound) -> None:
    """Print a point's status and main metrics."""
    if target := point.attrs.get("flight_epsilon"):
        print(
            f"For a whole-flight error of {1 - target:.15g} or more, with each slot covert at "
            f"epsilon = {point.attrs['epsilon']!r}. The upper bound is for that epsilon."
        )
    rate, bound, seconds = point.min_rate.item(), point.upper_bound.item(), point.solve_time.item()
    rows = _status_rows(point)
    if point.attrs["status"] != "failed":
        weighted = ", the least of user_rate/weight" if "user_weight" in point else ""
        gap = f", {bound / rate - 1:.2%} above min_rate" if rate else ""
        user_rates = zip(point.user_name.values, point.user_rate.values, strict=True)
        rows |= {
            "min_rate": f"{rate:.6g} {RATE}{weighted}",
            "upper_bound": f"{bound:.6g} {RATE}{gap} ({_BOUND_NAMES[which_bound]})",
            "user_rate": ", ".join(f"{name} {value:.4f}" for name, value in user_rates),
            "flight_energy": f"{point.flight_energy.item() / 1000:.4g} kJ",
        }
        rows |= _detection_rows(point)
        # Where the end is out of reach, the path is only the nearest thing to a plan.
        if scenario_of(point).can_reach_end:
            ends = "start, end" if "start_position" in point else "closed path"
            rows["constraints"] = f"{ends}, speed, power and each slot's covertness all hold"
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
        warn(f"the file states min_rate {claimed:.8g}, but its plan gives {actual:.8g}")


def report_simulation(point: xr.Dataset) -> bool:
    """Print the worst simulated slot against each target. Return False if the plan is at fault."""
    from covertuav.evaluation.findings import judge_simulation  # Imports SciPy, which is slow.

    scenario = scenario_of(point)
    settings = SimulationSettings.model_validate_json(point.attrs["simulation_settings"])
    findings = judge_simulation(scenario, simulation_of(point), settings)
    rows = _status_rows(point) | {
        "draws": f"{settings.samples:,} for each slot and warden; all intervals hold together "
        f"with probability {settings.confidence:g}",
        "channel uses": str(settings.channel_uses or "infinite"),
    }
    if found := findings.covertness:
        rows["detection error"] = (
            f"{_interval(found, scenario.epsilon)} at its lowest (slot {found.slot}, warden "
            f"{found.warden}); at least {1 - scenario.epsilon:.13g} required: {_outcome(found)}"
        )
    if found := findings.outage:
        rows["outage"] = (
            f"{_interval(found, scenario.outage)} at its highest (slot {found.slot}); "
            f"at most {scenario.outage:g} allowed: {_outcome(found)}"
        )
    else:
        rows["outage"] = "every slot is silent, so there is nothing to simulate"
    _print_rows(rows)
    violated = any(found and found.outcome == "violated" for found in findings)
    return not (violated or point.attrs["status"] == "failed")


def _detection_rows(point: xr.Dataset) -> dict[str, str]:
    slot, flight = map(error_text, least_detection_errors(point))
    rows = {
        "detection_error": f"{slot} if a warden judges one slot (1 is guessing, 0 is certainty)",
        "flight_detection_error": f"{flight} if a warden keeps its readings of the whole flight",
    }
    if name := strongest_listener(point):
        rows["strongest listener"] = f"{name}, who has that error over the whole flight"
    return rows


def _status_rows(point: xr.Dataset) -> dict[str, str]:
    names = "scheme", "status", "reason", "adjustment"
    return {name: point.attrs[name] for name in names if point.attrs.get(name)}


def _interval(found: "Finding", limit: float) -> str:
    """Return an estimate and its interval, with enough decimals to compare with the limit."""
    decimals = min(max(4, 2 - math.floor(math.log10(limit))), 15)
    return f"{found.value:.{decimals}f} [{found.low:.{decimals}f}, {found.high:.{decimals}f}]"


def _outcome(found: "Finding") -> str:
    if found.outcome == "inconclusive":
        return f"inconclusive; {found.samples_needed:,} samples would decide"
    return "VIOLATED" if found.outcome == "violated" else found.outcome


def _print_rows(rows: dict[str, str]) -> None:
    width = max(map(len, rows))
    for name, text in rows.items():
        print(f"{name:{width}}  {text}")
