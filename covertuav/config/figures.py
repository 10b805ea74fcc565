"""Which figures and tables to make, and how they look."""

from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, JsonValue, model_validator

from covertuav.config.cases import KEYS
from covertuav.config.figure_kinds import FIGURE_KINDS
from covertuav.config.numbers import NUMBERS
from covertuav.config.scheme_keys import setting_key
from covertuav.config.section import Label, Names, Number, Section, Whole, distinct, listed

if TYPE_CHECKING:
    KindName = str
else:
    KindName = Literal[*FIGURE_KINDS]
#: The figures that a study may get unasked.
OVERVIEWS = ("curves", "heatmap")
Choice = Annotated[
    tuple[float | str, ...],
    BeforeValidator(listed, json_schema_input_type=list[float | str] | float | str),
    AfterValidator(distinct),
    Field(min_length=1),
]
Scale = Literal["linear", "log"]
Limits = tuple[Number | None, Number | None]
Place = Literal[
    "above",
    "below",
    "none",
    "best",
    "upper left",
    "upper center",
    "upper right",
    "center left",
    "center",
    "center right",
    "lower left",
    "lower center",
    "lower right",
]

_AXIS_KEYS = ("{}", "{}_scale", "{}_limits", "{}_label")
_OF_ANY_FIGURE = ("height_in", "legend")
_OF_CURVES = (
    *_OF_ANY_FIGURE,
    "families",
    "panels",
    "bound",
    "interval",
    *(key.format(axis) for axis in "xy" for key in _AXIS_KEYS),
)
#: The settings that a kind has beyond `studies`, `where` and `notes`, by its `axes`.
_SETTINGS = {
    "curves": _OF_CURVES,
    None: _OF_ANY_FIGURE,
    "heatmap": (*_OF_ANY_FIGURE, *(key.format(axis) for axis in "xyz" for key in _AXIS_KEYS)),
    "table": ("y",),
}


class Axis(NamedTuple):
    """What a figure's section chooses for one axis. None leaves the choice to the figure."""

    name: str | None = None
    scale: Scale | None = None
    limits: Limits | None = None
    label: str | None = None


class FigureSection(Section):
    """One figure or table, made from the stored points of one or more studies."""

    kind: KindName
    """What to make."""
    studies: Annotated[Names, AfterValidator(distinct)] = Field(min_length=1)
    """The studies to make it from."""
    where: dict[str, Choice] = {}  # noqa: RUF012
    """Keep only these values of `scheme` and of swept keys."""
    x: str | None = None
    """The swept key along the horizontal axis."""
    y: Annotated[Names, AfterValidator(distinct)] = ()
    """A number of the summary, such as `gain`; several for a table. A heatmap also takes a key."""
    z: str | None = None
    """The number that colours a heatmap, if `y` is its vertical key."""
    families: str | None = None
    """The swept key, or key of the cases, that gives each scheme a curve for each value."""
    panels: str | None = None
    """The swept key, or key of the cases, that gives curves a panel for each value."""
    x_scale: Scale | None = None
    """The scale of the horizontal axis."""
    y_scale: Scale | None = None
    """The scale of the axis or colour of `y`."""
    z_scale: Scale | None = None
    """The scale of the colour of `z`."""
    x_limits: Limits | None = None
    """The axis's two ends. `null` leaves one to the data."""
    y_limits: Limits | None = None
    """The same for `y`."""
    z_limits: Limits | None = None
    """The same for `z`."""
    x_label: Label | None = None
    """The axis's label, in which text between dollar signs is Matplotlib's math text."""
    y_label: Label | None = None
    """The same for `y`."""
    z_label: Label | None = None
    """The same for `z`."""
    height_in: Number | None = Field(None, ge=1, le=30)
    """The figure's height in inches."""
    legend: Place | None = None
    """Where the legend goes: outside the panels, nowhere, or inside the first."""
    bound: bool | None = None
    """Whether curves of the rate have the upper bound. By default they do, if it is tight."""
    interval: Literal["band", "bars", "none"] | None = None
    """How curves show confidence intervals. By default, up to three curves have bands."""
    notes: bool = True
    """Whether the notes stand below the figure or table. If not, the run prints them."""

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        allowed = "kind", "studies", "where", "notes", *_SETTINGS[FIGURE_KINDS[self.kind].axes]
        for key, value in self:
            if key not in allowed and value not in (None, ()):
                raise ValueError(f"`{key}` does not apply to the kind {self.kind}")
        if len(self.y) > 1 and self.kind != "table":
            raise ValueError("a figure has one `y`; only a table takes several")
        if len(set(self.curve_keys)) < len(self.curve_keys):
            raise ValueError("`x`, `families` and `panels` must be different keys")
        if self.axis("y").name in NUMBERS and self.axis("z") != Axis():
            raise ValueError("`y` is already the number that gives the colour; leave out `z`")
        for name in "xyz":
            _, scale, limits, _ = self.axis(name)
            ends = [end for end in limits or () if end is not None]
            if ends != sorted(set(ends)):
                raise ValueError(f"`{name}_limits` must rise, as in [0, 2]")
            if scale == "log" and min(ends, default=1) <= 0:
                raise ValueError(f"`{name}_limits` must be above 0 on a logarithmic axis")
        return self

    @property
    def curve_keys(self) -> list[str]:
        """The keys that are named as `x`, `families` or `panels`."""
        return [key for key in (self.x, self.families, self.panels) if key is not None]

    def axis(self, name: str) -> Axis:
        """Return the choices for the axis x, y or z."""
        axis = Axis(*(getattr(self, key.format(name)) for key in _AXIS_KEYS))
        return axis._replace(name=next(iter(self.y), None)) if name == "y" else axis

    def heatmap_axes(self) -> tuple[Axis, Axis, Axis]:
        """Return the horizontal key, the vertical key, and the colour, which `y` may give too."""
        x, y, z = map(self.axis, "xyz")
        is_key = y.name is None or y.name in KEYS or setting_key(y.name)
        return (x, y, z) if is_key or z != Axis() else (x, z, y)


class Style(Section):
    """The look of all figures."""

    width_in: Number = Field(3.5, ge=2, le=20)
    """Figure width in inches; the default is an IEEE column."""
    font_size_pt: Number = Field(8, ge=4, le=30)
    """Size of the axis labels."""
    dpi: Whole = Field(300, ge=50, le=1200)
    """Resolution of the PNG files."""
    scheme_names: dict[str, Label] = {}  # noqa: RUF012
    """What figures and tables call each scheme, such as `fast: Proposed`. It may hold math text."""
    layout_names: dict[str, Label] = {}  # noqa: RUF012
    """The same for layouts."""
    key_names: dict[str, Label] = {}  # noqa: RUF012
    """The same for swept keys and keys of the cases. A scenario key keeps its units."""
    scheme_order: Names = ()
    """The order in which schemes get their looks. The rest follow as the studies name them."""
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
