"""The scenario keys, in the units people quote them in."""

import math
from functools import partial
from typing import Annotated

from pydantic import Field

from covertuav.config.quantities import Key
from covertuav.config.section import Number, Section, Whole
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_SLOTS

LEAST_EPSILON = 1e-12

_PaperKey = partial(Key, identity="always")


class Parameters(Section):
    """One scenario. The defaults are the paper's values."""

    layout: Annotated[str, Key("user layout", "", "Layout", identity="by places")] = "paper"
    """The name of an entry under `layouts`, or the built-in `paper`."""
    seed: Annotated[
        Whole, Key("seed of the random layout", "", "Seed", "seed", identity="by places")
    ] = Field(0, ge=0, le=2**53)
    """Picks the draw of a random layout."""
    period_s: Annotated[Number, _PaperKey("flight period T", "s", "Flight period T", "T")] = Field(
        240, gt=0, le=1e7
    )
    """Flight period T, a whole number of slots."""
    slot_s: Annotated[Number, _PaperKey("slot length", "s", "Slot length δt", "δt")] = Field(
        1, ge=1e-6, le=1e6
    )
    """Slot length δt."""
    epsilon: Annotated[
        Number, _PaperKey("covertness level in one slot", "", "Covertness level ε of a slot", "ε")
    ] = Field(0.03, ge=LEAST_EPSILON, le=1)
    """Covertness level ε: a warden who judges one slot errs by 1 − ε or more. 1 switches it off."""
    outage: Annotated[
        Number, _PaperKey("largest outage probability", "", "Outage probability", "outage")
    ] = Field(0.05, gt=0, lt=1)
    """Largest outage probability ϵ of the uplink."""
    rho_db: Annotated[
        Number, _PaperKey("self-interference coefficient", "dB", "Self-interference ρ", "ρ")
    ] = Field(-60, ge=-300, le=0)
    """Share ρ of self-interference left after cancellation."""
    loop_gain_db: Annotated[
        Number,
        _PaperKey("mean gain of the self-interference channel", "dB", "Loop gain", "loop gain"),
    ] = Field(-60, ge=-300, le=0)
    """Mean gain λ_uu of the self-interference channel."""
    altitude_m: Annotated[Number, _PaperKey("altitude H", "m", "Altitude H", "H")] = Field(
        100, ge=1, le=1e5
    )
    """Flight height H."""
    max_speed_mps: Annotated[
        Number, _PaperKey("speed limit", "m/s", "Speed limit", "speed limit")
    ] = Field(6, ge=0, le=1e4)
    """Speed limit V_max."""
    user_power_dbm: Annotated[
        Number, _PaperKey("user transmit power", "dBm", "User power", "user power")
    ] = Field(30, ge=-100, le=100)
    """Transmit power of each user, unless the layout gives them their own."""
    max_an_power_dbm: Annotated[
        Number,
        _PaperKey("limit on the artificial-noise power", "dBm", "Noise power limit", "noise limit"),
    ] = Field(36, ge=-100, le=150)
    """Limit on the UAV's artificial-noise power."""
    noise_dbm: Annotated[
        Number, _PaperKey("receiver noise power", "dBm", "Receiver noise σ²", "σ²")
    ] = Field(-110, ge=-250, le=50)
    """Receiver noise power, at the UAV and at each warden."""
    beta0_db: Annotated[
        Number, _PaperKey("channel gain at 1 m", "dB", "Reference gain β₀", "β₀")
    ] = Field(-60, ge=-200, le=0)
    """Channel gain β0 at 1 m."""
    path_loss_exponent: Annotated[
        Number, _PaperKey("user-to-user path-loss exponent", "", "Path-loss exponent α", "α")
    ] = Field(3, ge=1, le=8)
    """Exponent α of the mean user-to-user gain β0·d^(−α)."""
    trusted_users: Annotated[
        bool,
        Key(
            "whether only outside wardens listen",
            "",
            "Users",
            states=("untrusted users", "trusted users"),
        ),
    ] = False
    """Whether only outside wardens listen. In the paper, every user is a warden."""
    warden_uncertainty_m: Annotated[
        Number, Key("radius of each outside warden's disc", "m", "Warden's uncertainty r", "r")
    ] = Field(0, ge=0, le=1e6)
    """Each outside warden may be anywhere within this radius of its position."""
    power_control: Annotated[
        bool,
        Key(
            "whether users may send below their power",
            "",
            "Users' power",
            states=("fixed power", "power control"),
        ),
    ] = False
    """Whether a user may send below its power, slot by slot."""


def declared_keys(section: type[Parameters]) -> dict[str, Key]:
    """Return the declaration that each key carries in its annotation."""
    return {
        name: next(each for each in field.metadata if isinstance(each, Key))
        for name, field in section.model_fields.items()
    }


_IDENTITY = {name: key.identity for name, key in declared_keys(Parameters).items()}
#: The keys of the paper's model, in the order in which they enter a point's identity.
PHYSICAL_KEYS = tuple(name for name in _IDENTITY if _IDENTITY[name] == "always")
#: The keys beyond the paper's model. At their defaults they are no part of a point's identity.
MISSION_KEYS = tuple(name for name in _IDENTITY if _IDENTITY[name] == "unless default")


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
