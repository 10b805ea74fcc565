"""What a simulation shows about each target: that it stands, that it is broken, or neither.

Each target limits a probability: ε the exposure 1 − ξ, and ϵ the outage. A good plan sits right on
its limit, so no number of draws proves that it is below. A target therefore stands once the draws
fit the limit and rule out a gross breach of it.
"""

import math
from dataclasses import astuple, dataclass
from typing import Literal, NamedTuple

import numpy as np

from covertuav.config.simulation import SimulationSettings
from covertuav.evaluation.simulation import Estimate, Simulation, interval_risk
from covertuav.problem.scenario import Scenario

Outcome = Literal["consistent", "inconclusive", "violated"]


@dataclass(frozen=True)
class Finding:
    """The outcome for one target, and the estimate that is worst for it.

    Attributes:
        outcome: `violated` if a whole interval breaks the limit. Otherwise `consistent` if every
            interval rules out a gross breach, and `inconclusive` if one does not.
        slot: The slot of the worst estimate.
        warden: The name of its warden; empty for the outage.
        value: The estimate, of the detection error or of the outage.
        low: Its lower confidence limit.
        high: Its upper confidence limit.
        samples_needed: With so many samples, the outcome cannot be `inconclusive`.
    """

    outcome: Outcome
    slot: int
    warden: str
    value: float
    low: float
    high: float
    samples_needed: int


class Findings(NamedTuple):
    """A finding for each target, or None where there was nothing to simulate."""

    covertness: Finding | None
    outage: Finding | None


def judge_simulation(
    scenario: Scenario, simulation: Simulation, settings: SimulationSettings
) -> Findings:
    """Hold a simulation's intervals against the scenario's ε and ϵ."""
    users, outside = simulation.detection_error, simulation.warden_detection_error
    error = Estimate(*map(np.hstack, zip(astuple(users), astuple(outside), strict=True)))
    outage = simulation.outage
    risk = interval_risk(settings, error.value, outage.value)
    return Findings(
        _judge_covertness(error, scenario.names + scenario.warden_names, scenario.epsilon, risk),
        _judge_outage(outage, scenario.outage, risk),
    )


def _judge_covertness(
    error: Estimate, wardens: tuple[str, ...], epsilon: float, risk: float
) -> Finding | None:
    if np.isnan(error.value).all():
        return None
    slot, warden = divmod(int(np.nanargmin(error.value)), len(wardens))
    value, low, high = error.at(slot, warden)
    outcome = _outcome(1 - high, 1 - low, epsilon)
    return Finding(outcome, slot, wardens[warden], value, low, high, _samples_needed(epsilon, risk))


def _judge_outage(outage: Estimate, limit: float, risk: float) -> Finding | None:
    if np.isnan(outage.value).all():
        return None
    slot = int(np.nanargmax(outage.value))
    value, low, high = outage.at(slot)
    outcome = _outcome(low, high, limit)
    return Finding(outcome, slot, "", value, low, high, _samples_needed(limit, risk))


def _outcome(low: float, high: float, limit: float) -> Outcome:
    if low > limit:
        return "violated"
    return "consistent" if high <= _gross_breach(limit) else "inconclusive"


def _gross_breach(limit: float) -> float:
    """Return twice the limit, or the probability halfway from it to 1 if that is less."""
    return min(2 * limit, (1 + limit) / 2)


def _samples_needed(limit: float, risk: float) -> int:
    """Return a number of samples at which no interval holds both the limit and a gross breach.

    By Chernoff's bound, one of the two gives any count a tail of at most exp(−samples·h), where h
    is their squared Hellinger distance. A tail below risk/2 puts it outside the interval.
    """
    breach = _gross_breach(limit)
    hellinger = math.dist(np.sqrt([limit, 1 - limit]), np.sqrt([breach, 1 - breach])) ** 2 / 2
    if not hellinger:
        return 0
    samples = math.ceil(math.log(2 / risk) / hellinger)
    unit: int = 10 ** max(0, len(str(samples)) - 2)
    return math.ceil(samples / unit) * unit
