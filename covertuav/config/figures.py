"""Which figures to draw, and how they look."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, JsonValue

from covertuav.config.section import Number, Section, Whole, listed
from covertuav.config.studies import Names

Kind = Literal[
    "paths",
    "power_speed",
    "detection",
    "paths_power",
    "rate",
    "whole_flight",
    "convergence",
    "schedule",
    "simulation",
]
#: The kinds that are drawn from one study's summary. The others are drawn from its plans.
SUMMARY_KINDS = ("rate", "whole_flight")
#: The figures that a study may get unasked.
OVERVIEWS = ("curves", "heatmap")
Choice = Annotated[
    tuple[float | str, ...],
    BeforeValidator(listed, json_schema_input_type=list[float | str] | float | str),
]


class FigureSection(Section):
    """One figure, drawn from the stored points of one or more studies."""

    kind: Kind
    """What to draw."""
    studies: Names = Field(min_length=1)
    """The studies to draw from."""
    where: dict[str, Choice] = {}  # noqa: RUF012
    """Keep only these values of `scheme` and of swept keys."""


class Style(Section):
    """The look of all figures."""

    width_in: Number = Field(3.5, ge=2, le=20)
    """Figure width in inches; the default is an IEEE column."""
    font_size_pt: Number = Field(8, ge=4, le=30)
    """Size of the axis labels."""
    dpi: Whole = Field(300, ge=50, le=1200)
    """Resolution of the PNG files."""
    rc: dict[str, JsonValue] = {}  # noqa: RUF012
    """Any further Matplotlib settings, such as `font.family: sans-serif`."""


class Statements(Section):
    """The studies on which the paper's statements about its results are tested."""

    paths: str
    """A study of `bm` and `psca` over `period_s`."""
    epsilon: str
    """A study of `psca` over `epsilon`."""
    rho: str
    """A study of `psca` over `rho_db`."""
    rate: str
    """A study of `bm` and `psca` over `period_s` and `epsilon`."""
