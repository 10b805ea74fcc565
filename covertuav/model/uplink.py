"""Outage and rate of the link from the scheduled user to the UAV.

All powers are as received by the UAV, in W: `signal_w` is P_k·|h|², and `interference_w` is
ρ·λ_uu·P_u, the mean of the Rayleigh-faded self-interference.
"""

import numpy as np
from numpy.typing import ArrayLike

from covertuav.support.arrays import Floats


def outage_limited_rate(
    signal_w: ArrayLike, interference_w: ArrayLike, noise_w: float, outage: float
) -> Floats:
    """Return R = log2(1 + S / (−I·ln ϵ + σ²)) in bit/s/Hz, the rate whose outage is ϵ.

    Args:
        signal_w: The signal power S at the UAV in W, of any shape.
        interference_w: The mean self-interference I in W. All arrays broadcast together.
        noise_w: The receiver's noise power σ² in W, a scalar.
        outage: The allowed outage probability ϵ, a scalar in (0, 1).

    Examples:
        >>> from covertuav.model import outage_limited_rate
        >>> print(f"{outage_limited_rate(1e-10, 1e-11, noise_w=1e-12, outage=0.05):.2f}")
        2.08
    """
    return np.log1p(np.divide(signal_w, noise_w - np.log(outage) * interference_w)) / np.log(2)


def outage_probability(
    rate: ArrayLike, signal_w: ArrayLike, interference_w: ArrayLike, noise_w: float
) -> Floats:
    """Return Pr{C < R} = exp(−(S/(2^R − 1) − σ²) / I) at one noise power.

    It grows with the noise power, so its value at P_u,max is the paper's upper bound.

    Args:
        rate: The rate R in bit/s/Hz, of any shape.
        signal_w: The signal power S at the UAV in W, of any shape.
        interference_w: The mean self-interference I in W. All arrays broadcast together.
        noise_w: The receiver's noise power σ² in W, a scalar.

    Examples:
        >>> from covertuav.model import outage_probability
        >>> print(f"{outage_probability(2, 1e-10, 1e-11, noise_w=1e-12):.3f}")
        0.039
    """
    return np.exp(-_fading_margin(rate, signal_w, interference_w, noise_w))


def mean_outage_probability(
    rate: ArrayLike, signal_w: ArrayLike, interference_w: ArrayLike, noise_w: float
) -> Floats:
    """Return the outage averaged over a noise power uniform up to that of `interference_w`.

    With c the exponent in `outage_probability`, this is ∫₀¹ exp(−c/u) du = E₂(c).

    Args:
        rate: The rate R in bit/s/Hz, of any shape.
        signal_w: The signal power S at the UAV in W, of any shape.
        interference_w: The mean self-interference I in W. All arrays broadcast together.
        noise_w: The receiver's noise power σ² in W, a scalar.

    Examples:
        >>> from covertuav.model import mean_outage_probability
        >>> print(f"{mean_outage_probability(2, 1e-10, 1e-11, noise_w=1e-12):.4f}")
        0.0080
    """
    from scipy.special import expn  # Slow to import, and no solve needs it.

    return expn(2, _fading_margin(rate, signal_w, interference_w, noise_w))


def _fading_margin(
    rate: ArrayLike, signal_w: ArrayLike, interference_w: ArrayLike, noise_w: float
) -> Floats:
    """Return how many times its mean the self-interference may be without an outage."""
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        spare_w = np.divide(signal_w, np.expm1(np.log(2) * np.asarray(rate))) - noise_w
        # Without interference, a rate at capacity must not fail through rounding.
        noiseless = np.where(spare_w >= -1e-12 * noise_w, np.inf, 0)
        margin = np.maximum(spare_w, 0) / np.asarray(interference_w)
    return np.where(np.equal(interference_w, 0), noiseless, margin)
