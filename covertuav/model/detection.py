"""What a warden's radiometer can detect (Section III of the paper).

All powers are as received by the warden, in W. The artificial noise is uniform on [0, `cover_w`],
where `cover_w` is ϱ = P_u,max·|h|². The scheduled user's signal is exponential with mean
`heard_w` = P_k·λ_km.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from covertuav.support.arrays import Floats

# Below this ratio, 1 − exposure(z) loses more digits than five terms of its series do.
_SERIES_BELOW = 1e-2


def exposure(ratio: ArrayLike) -> Floats:
    """Return (1 − e^(−z))/z, which is 1 − ξ* at the ratio z = ϱ/(P_k·λ_km).

    Args:
        ratio: The ratio z, without unit, of any shape.

    Examples:
        >>> from covertuav.model import exposure
        >>> exposure([0, 1, 10]).round(3).tolist()
        [1.0, 0.632, 0.1]
    """
    z = np.asarray(ratio, dtype=float)
    return np.divide(-np.expm1(-z), z, out=np.ones_like(z), where=z != 0)


def minimum_detection_error(cover_w: ArrayLike, heard_w: ArrayLike) -> Floats:
    """Return ξ* of Theorem 1: false alarms plus misses at the best threshold.

    Args:
        cover_w: The largest artificial noise power ϱ at the warden in W, of any shape.
        heard_w: The mean signal power at the warden in W. All arrays broadcast together.

    Examples:
        >>> from covertuav.model import minimum_detection_error
        >>> print(f"{minimum_detection_error(cover_w=1e-11, heard_w=1e-12):.3f}")
        0.900
    """
    with np.errstate(divide="ignore", over="ignore"):
        z = np.divide(cover_w, heard_w)
    small = np.minimum(z, _SERIES_BELOW)
    series = small / 2 * (1 - small / 3 * (1 - small / 4 * (1 - small / 5 * (1 - small / 6))))
    return np.where(z < _SERIES_BELOW, series, 1 - exposure(z))


def optimal_threshold(cover_w: ArrayLike, noise_w: float) -> Floats:
    """Return τ* = ϱ + σ² of Theorem 1, in W.

    Args:
        cover_w: The largest artificial noise power ϱ at the warden in W, of any shape.
        noise_w: The receiver's noise power σ² in W, a scalar.

    Examples:
        >>> from covertuav.model import optimal_threshold
        >>> print(f"{optimal_threshold(cover_w=1e-11, noise_w=1e-12):.1e}")
        1.1e-11
    """
    return np.add(cover_w, noise_w)


def false_alarm_rate(threshold_w: ArrayLike, cover_w: ArrayLike, noise_w: float) -> Floats:
    """Return the probability that noise alone reaches the threshold.

    Args:
        threshold_w: The warden's threshold τ in W, of any shape.
        cover_w: The largest artificial noise power ϱ at the warden in W, of any shape.
        noise_w: The receiver's noise power σ² in W, a scalar.

    Examples:
        >>> from covertuav.model import false_alarm_rate
        >>> print(f"{false_alarm_rate(6e-12, cover_w=1e-11, noise_w=1e-12):.3f}")
        0.500
    """
    return 1 - _share_below(np.subtract(threshold_w, noise_w), cover_w)


def miss_detection_rate(
    threshold_w: ArrayLike, cover_w: ArrayLike, heard_w: ArrayLike, noise_w: float
) -> Floats:
    """Return the probability that noise and signal together stay below the threshold.

    Args:
        threshold_w: The warden's threshold τ in W, of any shape.
        cover_w: The largest artificial noise power ϱ at the warden in W, of any shape.
        heard_w: The mean signal power at the warden in W. All arrays broadcast together.
        noise_w: The receiver's noise power σ² in W, a scalar.

    Examples:
        >>> from covertuav.model import miss_detection_rate
        >>> print(f"{miss_detection_rate(6e-12, cover_w=1e-11, heard_w=1e-12, noise_w=1e-12):.3f}")
        0.401
    """
    excess_w = np.maximum(np.subtract(threshold_w, noise_w), 0)
    within_w = np.minimum(excess_w, cover_w)
    beyond = np.divide(excess_w - within_w, heard_w)
    # Both of the paper's branches, rearranged into a sum of non-negative terms.
    at_cover = minimum_detection_error(within_w, heard_w)
    return _share_below(excess_w, cover_w) * (at_cover * np.exp(-beyond) - np.expm1(-beyond))


def received_power_density(power_w: ArrayLike, cover_w: ArrayLike, heard_w: ArrayLike) -> Floats:
    """Return the density of Lemma 1, of artificial noise plus signal, in 1/W.

    Args:
        power_w: The received power in W, without the receiver's noise, of any shape.
        cover_w: The largest artificial noise power ϱ at the warden in W, of any shape.
        heard_w: The mean signal power at the warden in W. All arrays broadcast together.

    Examples:
        >>> from covertuav.model import received_power_density
        >>> print(f"{received_power_density(5e-12, cover_w=1e-11, heard_w=1e-12):.2e}")
        9.93e+10
    """
    positive_w = np.maximum(power_w, 0)
    within_w = np.minimum(positive_w, cover_w)
    tail = np.exp(np.divide(within_w - positive_w, heard_w)) / heard_w
    return _share_below(positive_w, cover_w) * exposure(within_w / heard_w) * tail


@lru_cache(maxsize=4096)
def cover_ratio(epsilon: float) -> float:
    """Return z*, the least ratio ϱ/(P_k·λ_km) at which the exposure is at most ε.

    Args:
        epsilon: The covertness parameter ε, a scalar in (0, 1].

    Examples:
        >>> from covertuav.model import cover_ratio
        >>> round(cover_ratio(0.03), 2)
        33.33
    """
    if epsilon >= 1:
        return 0.0
    # ε·z − (1 − e^(−z)) is convex, so Newton's method descends from 1/ε without overshooting.
    z = 1 / epsilon
    while (surplus := epsilon * z + math.expm1(-z)) > 0:
        lower = z - surplus / (epsilon - math.exp(-z))
        if not 0 < lower < z:
            break
        z = lower
    return z


def _share_below(level_w: Floats, cover_w: ArrayLike) -> Floats:
    """Return the probability that the artificial noise is below a level."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(level_w > 0, np.minimum(np.divide(level_w, cover_w), 1), 0.0)
