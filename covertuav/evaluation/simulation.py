"""Monte Carlo evidence that each slot of a plan is covert and reliable.

Only the channel gains come from the model. Detection and outage are counted from random draws, so
that they check the closed forms instead of repeating them.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from covertuav.config.simulation import SimulationSettings
from covertuav.model.channel import air_gain, ground_gain
from covertuav.model.uncertainty import outside_gains
from covertuav.problem.plan import SILENT, Plan, user_power_of
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Floats

#: Draws held in memory at once, and the most that a warden picks its threshold from.
_CHUNK = 100_000


@dataclass(frozen=True, eq=False)
class Estimate:
    """Estimated probabilities and their confidence limits; NaN where nothing was simulated."""

    value: Floats
    low: Floats
    high: Floats

    def at(self, *index: int) -> tuple[float, float, float]:
        """Return one estimate, its lower limit and its upper limit."""
        return float(self.value[index]), float(self.low[index]), float(self.high[index])


@dataclass(frozen=True, eq=False)
class Simulation:
    """The outcome of simulating one plan.

    Attributes:
        detection_error: False alarms plus misses, by slot and listening user.
        threshold_w: The threshold that each of those users found best.
        outage: The share of draws in which the capacity fell below the rate, by slot.
        warden_detection_error: The same error by slot and outside warden, at its worst position.
        warden_threshold_w: The threshold that each outside warden found best.
    """

    detection_error: Estimate
    threshold_w: Floats
    outage: Estimate
    warden_detection_error: Estimate
    warden_threshold_w: Floats


def simulate_plan(
    scenario: Scenario,
    plan: Plan,
    rate: Floats,
    settings: SimulationSettings,
    track: Callable[[list[int]], Iterable[int]] = iter,
) -> Simulation:
    """Simulate every slot in which a user sends at `rate`. `track` may report the progress."""
    air, ground = _listeners_gains(scenario, plan)
    sent_w = np.maximum(user_power_of(scenario, plan), 0)
    threshold_w, detections = np.full((2, *air.shape), np.nan)
    outages = np.full(scenario.n_slots, np.nan)
    listeners = range(scenario.n_users if scenario.trusted_users else 0, air.shape[1])

    for slot in track(np.flatnonzero(plan.scheduled_user != SILENT).tolist()):
        rng = np.random.default_rng([settings.seed, slot])
        sender, power_w = plan.scheduled_user[slot], max(plan.an_power[slot], 0)
        signal_w = sent_w[slot] * air[slot, sender]
        outages[slot] = sum(
            _count_outages(rng, size, scenario, signal_w, power_w, rate[slot])
            for size in _chunks(settings.samples)
        )
        for warden in (each for each in listeners if each != sender):
            radiometer = _Radiometer(
                power_w * air[slot, warden],
                # A warden right beside the sender has an infinite gain, but cannot hear 0 W.
                sent_w[slot] and sent_w[slot] * ground[slot, warden],
                scenario.noise_w,
                settings.channel_uses,
            )
            # Chosen on draws of its own: scoring it on the same ones would flatter the warden.
            best_w = radiometer.best_threshold(rng, min(settings.samples, _CHUNK))
            threshold_w[slot, warden] = best_w
            detections[slot, warden] = sum(
                radiometer.count_detections(rng, size, best_w) for size in _chunks(settings.samples)
            )

    samples, risk = settings.samples, interval_risk(settings, detections, outages)
    users, outside = np.s_[:, : scenario.n_users], np.s_[:, scenario.n_users :]
    return Simulation(
        detection_error=_clopper_pearson(samples - detections[users], samples, risk),
        threshold_w=threshold_w[users],
        outage=_clopper_pearson(outages, samples, risk),
        warden_detection_error=_clopper_pearson(samples - detections[outside], samples, risk),
        warden_threshold_w=threshold_w[outside],
    )


def interval_risk(settings: SimulationSettings, *estimates: Floats) -> float:
    """Return the chance that one interval may fail, by Bonferroni's correction. NaN has none."""
    intervals = sum(int(np.isfinite(each).sum()) for each in estimates)
    return (1 - settings.confidence) / max(1, intervals)


def _listeners_gains(scenario: Scenario, plan: Plan) -> tuple[Floats, Floats]:
    """Return the gains from the UAV and from the sender, by slot, to users and outside wardens."""
    air, ground = outside_gains(scenario, plan.position, plan.scheduled_user)
    return (
        np.hstack([air_gain(scenario, plan.position), air]),
        np.hstack([ground_gain(scenario)[plan.scheduled_user], ground]),
    )


@dataclass(frozen=True)
class _Radiometer:
    """A warden's power meter in one slot, with all powers as it receives them.

    Each draw is read twice, without and with the user's signal. The second reading is never the
    lower, so false alarms plus misses is 1 less the share of draws that straddle the threshold:
    one binomial count, with far less variance than two independent ones.
    """

    cover_w: float
    heard_w: float
    noise_w: float
    channel_uses: int | None

    def read(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        quiet_w = self.cover_w * rng.random(size) + self.noise_w
        sending_w = quiet_w + self.heard_w * _rayleigh_power(rng, size)
        if self.channel_uses is None:
            return quiet_w, sending_w
        # The mean of L squared magnitudes of unit complex Gaussians has this distribution.
        spread = rng.standard_gamma(self.channel_uses, size) / self.channel_uses
        return quiet_w * spread, sending_w * spread

    def best_threshold(self, rng: np.random.Generator, size: int) -> float:
        quiet_w, sending_w = map(np.sort, self.read(rng, size))
        straddling = np.arange(1, size + 1) - np.searchsorted(sending_w, quiet_w, side="right")
        return float(quiet_w[straddling.argmax()])

    def count_detections(self, rng: np.random.Generator, size: int, threshold_w: float) -> int:
        quiet_w, sending_w = self.read(rng, size)
        return int(np.count_nonzero((quiet_w <= threshold_w) & (threshold_w < sending_w)))


def _count_outages(
    rng: np.random.Generator,
    size: int,
    scenario: Scenario,
    signal_w: float,
    power_w: float,
    rate: float,
) -> int:
    interference_w = scenario.leakage * power_w * rng.random(size) * _rayleigh_power(rng, size)
    capacity = np.log1p(signal_w / (interference_w + scenario.noise_w)) / np.log(2)
    # Without noise the rate is the capacity, and rounding must not count as an outage.
    return int(np.count_nonzero(capacity < rate * (1 - 1e-12)))


def _rayleigh_power(rng: np.random.Generator, size: int) -> Floats:
    """Draw |g|² for g ~ CN(0, 1)."""
    return rng.standard_exponential(size)


def _chunks(samples: int) -> Iterator[int]:
    return (min(_CHUNK, samples - done) for done in range(0, samples, _CHUNK))


def _clopper_pearson(count: Floats, samples: int, risk: float) -> Estimate:
    """Return count/samples with exact binomial limits that fail with probability `risk`."""
    low = betaincinv(count, samples - count + 1, risk / 2)
    high = 1 - betaincinv(samples - count, count + 1, risk / 2)
    return Estimate(
        count / samples, np.where(count == 0, 0, low), np.where(count == samples, 1, high)
    )
