"""What the page says about a plan."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from covertuav.config.quantities import RATE
from covertuav.explore.request import Request
from covertuav.explore.state import First
from covertuav.figures.text import labels
from covertuav.figures.text.naming import Naming
from covertuav.problem.status import outcome
from covertuav.summary.measures import error_text, least_detection_errors, strongest_listener


class Wording(NamedTuple):
    """The texts above the map.

    Attributes:
        headline: The rate, or why there is none.
        meaning: What that rate is, and how it compares with the plan that was opened.
        users: Each user's own rate.
        details: The bound, covertness, energy and where the plan comes from.
    """

    headline: str
    meaning: str = ""
    users: str = ""
    details: str = ""


def wording(
    request: Request, point: xr.Dataset, first: First, stored: bool, naming: Naming
) -> Wording:
    """Describe a request's point, which was either read from a file or solved just now.

    A solved point is compared with the plan of `fast` for the scenario that was opened.
    """
    rate, bound, status = point.min_rate.item(), point.upper_bound.item(), point.attrs["status"]
    scheme = naming.tick("scheme", request.scheme)
    if stored:
        source = f"Stored plan by {scheme}."
    else:
        source = f"Solved by {scheme} in {point.solve_time.item() * 1e3:,.0f} ms."
    if adjustment := point.attrs.get("adjustment"):
        source += f" It was {adjustment}."
    limit = f"No plan exceeds {bound:#.5g} ({request.bound} bound)." if bound > 0 else ""
    if request.flight_epsilon:
        least = f"{1 - request.flight_epsilon:.15g}"
        target = f"The target is an error of at least {least} over the whole flight."
        solved = f"Each slot is covert at ε = {point.attrs['epsilon']:g}"
        solved += f", and the bound holds only for that ε. {limit}" if limit else "."
        limit = f"{target} {solved}" if status == "ok" else target
    draw = ""
    if stored and first.seed is not None:
        draw = f"This is one draw, with {naming.label({'seed': first.seed}, ['seed'])}."
    ended = outcome(status, bound)
    reason = point.attrs["reason"].removeprefix(f"{ended}: ")
    reason = reason and f"{reason}."
    if status != "ok":
        tried = "The grey line is a path that was tried, and is no plan."
        meaning = tried if point.position.notnull().any() else ""
        return Wording(
            ended.capitalize(), f"{draw} {meaning}", details=f"{reason} {limit} {source}"
        )

    slot, flight = map(error_text, least_detection_errors(point))
    if listener := strongest_listener(point):
        flight = f"{labels.short(listener)}'s {flight}"
    detection = (
        f"A warden's error is {slot} in one slot, and {flight} over the whole flight "
        "(1 is guessing, 0 is certainty)."
    )
    energy = f"Flight energy {point.flight_energy.item() / 1e3:,.1f} kJ."
    meaning = "The lowest rate over weight." if "user_weight" in point else "The lowest rate."
    if not stored and first.by_fast is not None and first.by_fast is not point:
        meaning += f" {_change(rate, first.by_fast, scheme)}"
    return Wording(
        headline=f"{rate:#.5g} {RATE}",
        meaning=f"{meaning} {draw}",
        users=_user_rates(point),
        details=f"{limit} {detection} {energy} {source} {reason}",
    )


def _change(rate: float, opened: xr.Dataset, scheme: str) -> str:
    if opened.attrs["status"] != "ok":
        return f"For the scenario that you opened, {scheme} has no plan."
    change = f"{rate / opened.min_rate.item() - 1:+.1%}".replace("-", "−")
    return (
        f"{change} from {opened.min_rate.item():#.5g}, by {scheme} on the scenario that you opened."
    )


def _user_rates(point: xr.Dataset) -> str:
    rates = np.char.mod("%#.4g", point.user_rate.values)
    named = zip(labels.user_names(point), rates, strict=True)
    return "Each user's rate: " + ", ".join(f"{name}: {rate}" for name, rate in named)
