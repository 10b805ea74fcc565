"""The scenario keys, in the units people quote them in."""

import math

from pydantic import Field

from covertuav.config.section import Number, Section, Whole
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_SLOTS

LEAST_EPSILON = 1e-12


class Parameters(Section):
    """One scenario. The defaults are the paper's values."""

    layout: str = "paper"
    """The name of an entry under `layouts`, or the built-in `paper`."""
    seed: Whole = Field(0, ge=0, le=2**53)
    """Picks the draw of a random layout."""
    period_s: Number = Field(240, gt=0, le=1e7)
    """Flight period T, a whole number of slots."""
    slot_s: Number = Field(1, ge=1e-6, le=1e6)
    """Slot length δt."""
    epsilon: Number = Field(0.03, ge=LEAST_EPSILON, le=1)
    """Covertness level ε: a warden who judges one slot errs by 1 − ε or more. 1 switches it off."""
    outage: Number = Field(0.05, gt=0, lt=1)
    """Largest outage probability ϵ of the uplink."""
    rho_db: Number = Field(-60, ge=-300, le=0)
    """Share ρ of self-interference left after cancellation."""
    loop_gain_db: Number = Field(-60, ge=-300, le=0)
    """Mean gain λ_uu of the self-interference channel."""
    altitude_m: Number = Field(100, ge=1, le=1e5)
    """Flight height H."""
    max_speed_mps: Number = Field(6, ge=0, le=1e4)
    """Speed limit V_max."""
    user_power_dbm: Number = Field(30, ge=-100, le=100)
    """Transmit power of each user, unless the layout gives them their own."""
    max_an_power_dbm: Number = Field(36, ge=-100, le=150)
    """Limit on the UAV's artificial-noise power."""
    noise_dbm: Number = Field(-110, ge=-250, le=50)
    """Receiver noise power, at the UAV and at each warden."""
    beta0_db: Number = Field(-60, ge=-200, le=0)
    """Channel gain β0 at 1 m."""
    path_loss_exponent: Number = Field(3, ge=1, le=8)
    """Exponent α of the mean user-to-user gain β0·d^(−α)."""
    trusted_users: bool = False
    """Whether only outside wardens listen. In the paper, every user is a warden."""
    warden_uncertainty_m: Number = Field(0, ge=0, le=1e6)
    """Each outside warden may be anywhere within this radius of its position."""
    power_control: bool = False
    """Whether a user may send below its power, slot by slot."""


#: The keys beyond the paper's model. At their defaults they are no part of a result's identity.
MISSION_KEYS = ("trusted_users", "warden_uncertainty_m", "power_control")
#: The keys whose values have no order, and so cannot run along an axis.
CATEGORY_KEYS = ("layout", "seed", "trusted_users", "power_control")
#: The keys of the paper's model. `layout` and `seed` only choose the places.
PHYSICAL_KEYS = tuple(
    key for key in Parameters.model_fields if key not in ("layout", "seed", *MISSION_KEYS)
)


def count_slots(period_s: float, slot_s: float) -> int:
    """Return N = T/δt, which must be a whole number within the limits."""
    slots = round(period_s / slot_s)
    given = f"period_s = {period_s:.12g} with slot_s = {slot_s:.12g}"
    if not 2 <= slots <= MAX_SLOTS:
        raise InputError(f"{given} gives {slots:,} slot(s); allowed are 2 to {MAX_SLOTS:,}")
    if not math.isclose(slots * slot_s, period_s, rel_tol=1e-9):
        raise InputError(
            f"{given}: the period must be a multiple of the slot, such as {slots * slot_s:.12g}"
        )
    return slots
