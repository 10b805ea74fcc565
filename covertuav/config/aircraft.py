"""The constants of the rotary-wing energy model."""

from pydantic import Field

from covertuav.config.section import Number, Section


class Aircraft(Section):
    """A rotary wing, for the flight energy alone. The defaults are for one that weighs 20 N."""

    blade_power_w: Number = Field(79.86, ge=0, le=1e7)
    """Blade profile power P0 in hover."""
    induced_power_w: Number = Field(88.63, ge=0, le=1e7)
    """Induced power Pi in hover."""
    tip_speed_mps: Number = Field(120, ge=1, le=1e4)
    """Speed U of the rotor blades' tips."""
    induced_speed_mps: Number = Field(4.03, ge=1e-3, le=1e3)
    """Mean speed v0 that the rotor gives the air in hover."""
    drag_ratio: Number = Field(0.6, ge=0, le=1e3)
    """Fuselage drag ratio d0."""
    air_density_kg_m3: Number = Field(1.225, gt=0, le=1e3)
    """Density of the air."""
    rotor_solidity: Number = Field(0.05, gt=0, le=1)
    """Share s of the rotor's disc that its blades cover."""
    rotor_area_m2: Number = Field(0.503, gt=0, le=1e4)
    """Area A of the rotor's disc."""
