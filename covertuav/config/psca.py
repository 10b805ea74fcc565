"""Settings of the `psca` scheme, and the scenarios that it takes."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from covertuav.config.section import Number, Section, Whole
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_PSCA_SIZE

DEFAULT_SOLVER = "CLARABEL"

StartName = Literal["uniform", "lp"]


class PscaSettings(Section):
    """The paper's Algorithm 1."""

    solver: str = DEFAULT_SOLVER
    """Any installed CVXPY solver that takes second-order cones."""
    starts: tuple[StartName, ...] = Field(("uniform", "lp"), min_length=1)
    """Starting schedules. Each gets a run of its own, and the best plan wins."""
    penalty_start: Number = Field(1e-4, gt=0, le=1e6)
    """The first weight μ of the penalty on a fractional schedule, in units of the starting rate."""
    penalty_growth: Number = Field(1.5, gt=1, le=1e6)
    """The factor c by which μ grows in each iteration."""
    penalty_max: Number = Field(10, gt=0, le=1e6)
    """The largest weight μ_max, in the same units."""
    tolerance: Number = Field(1e-4, gt=0, lt=1)
    """A run stops once its schedule has settled and its rate changes by less than this fraction."""
    max_iterations: Whole = Field(100, ge=1, le=10_000)
    """The most convex problems solved from each start."""

    @field_validator("solver")
    @classmethod
    def _in_capitals(cls, solver: str) -> str:
        return solver.upper()

    @field_validator("starts")
    @classmethod
    def _each_once(cls, starts: tuple[StartName, ...]) -> tuple[StartName, ...]:
        if len(set(starts)) < len(starts):
            raise ValueError("must name each start only once")
        return starts

    @model_validator(mode="after")
    def _penalty_rises(self) -> Self:
        if self.penalty_start > self.penalty_max:
            raise ValueError(
                f"penalty_start = {self.penalty_start:g} must not exceed "
                f"penalty_max = {self.penalty_max:g}"
            )
        return self


def check_psca_scenario(users: int, slots: int, power_control: bool, wardens: int) -> None:
    """Refuse a scenario that the paper's method has no variables for, or that would not fit."""
    if power_control:
        raise InputError(
            "psca is the paper's method, which has no power control; use the scheme fast or bm, "
            "or set power_control to false"
        )
    # The variables are by user and slot. Three outside wardens, with the points on their rims, add
    # about as much again in constraints.
    if users * slots * (1 + wardens / 3) > MAX_PSCA_SIZE:
        listeners = f" and {wardens} outside wardens" if wardens else ""
        raise InputError(
            f"{users} users{listeners} over {slots:,} slots is too large for psca: users × slots"
            f"{' × (1 + wardens/3)' if wardens else ''} may be at most {MAX_PSCA_SIZE:,}; "
            "use the scheme fast, or raise slot_s"
        )
