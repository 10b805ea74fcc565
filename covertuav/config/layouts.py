"""Where a layout's places come from: the configuration itself, a file, or a random draw."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from covertuav.config.section import Number, Section, Whole, listed
from covertuav.support.limits import MAX_USERS, MAX_WARDENS
from covertuav.tables.spelling import letters

Coordinates = Literal["m", "km", "ft", "cm", "mm", "yd", "mi", "lat_lon", "lon_lat"]
MAX_SIDE_M = 1e7

_FOR_ANY_SOURCE = ("wardens", "warden_names", "weights", "power_dbm", "start", "end")
_ALTERNATIVES = ("weights", "weight_column"), ("power_dbm", "power_column"), ("crs", "coordinates")
#: The further settings that each kind of source takes.
_SETTINGS = {
    "users": ("names", "coordinates", "origin_lat_lon"),
    "file": (
        *("coordinates", "columns", "role_column", "weight_column", "power_column", "power_unit"),
        *("crs", "depot", "ignore", "encoding", "decimal", "sheet"),
    ),
    "random": (),
}


def _check_pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("each place must be a pair of numbers, [x, y]")
    return value


def _check_origin(pair: tuple[float, float]) -> tuple[float, float]:
    if abs(pair[0]) > 90 or abs(pair[1]) > 180:
        raise ValueError("give a latitude within ±90, and then a longitude within ±180")
    return pair


def _check_column(value: Any) -> Any:
    if not (isinstance(value, str) or (type(value) is int and value >= 1)):
        raise ValueError("a column is given by its heading, or by its number counted from 1")
    return value


def _check_encoding(encoding: str) -> str:
    try:
        "x".encode(encoding)
    except (LookupError, ValueError):
        raise ValueError(
            "this is no known text encoding; examples are cp1252, cp1250, gbk and shift_jis"
        ) from None
    return encoding


Pair = Annotated[tuple[Number, Number], BeforeValidator(_check_pair)]
Column = Annotated[int | str, BeforeValidator(_check_column)]
Columns = Annotated[
    tuple[Column, ...], BeforeValidator(listed, json_schema_input_type=list[int | str] | int | str)
]


class TableSettings(Section):
    """What any table of the user's may need in order to be read."""

    ignore: Columns | None = None
    """Columns to leave unread without a message; `hidden` for hidden rows, columns and places."""
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = None
    """The encoding of a text file that is not Unicode, such as cp1250, gbk or shift_jis."""
    decimal: Literal[".", ","] | None = None
    """A table's decimal mark, where a number such as 1,250 could be read in two ways."""
    sheet: str | None = None
    """The name of the worksheet, in a workbook that has several."""

    def ignores(self, column: str | int) -> bool:
        """Say whether `ignore` lists a heading, however it is spelled, or a column's number."""
        return letters(str(column)) in {letters(str(one)) for one in self.ignore or ()}


class RandomLayout(Section):
    """Users scattered over a square centred on the origin. The scenario's `seed` picks the draw."""

    users: Whole = Field(ge=1, le=MAX_USERS)
    """Number of users K, unless a study sets `n_users`."""
    side_m: Number = Field(ge=1, le=MAX_SIDE_M)
    """Side of the square."""
    min_separation_m: Number = Field(0, ge=0, le=1e8)
    """Least distance between two users, and between a user and a drawn warden."""
    wardens: Whole = Field(0, ge=0, le=MAX_WARDENS)
    """Number of outside wardens to draw. They do not change the users' draw."""


class LayoutSource(TableSettings):
    """One layout. Give exactly one of `users`, `file` and `random`."""

    users: tuple[Pair, ...] | None = None
    """The users' positions, as a list of [x, y]."""
    names: tuple[str, ...] | None = None
    """A label for each entry of `users`."""
    file: str | None = Field(None, min_length=1)
    """A text table, xlsx, KML, KMZ, GPX, GeoJSON or TSPLIB file, relative to this file."""
    random: RandomLayout | None = None
    """A random layout, drawn anew for each `seed`."""
    wardens: tuple[Pair, ...] | None = None
    """Outside wardens, who only listen, as a list of [x, y]."""
    warden_names: tuple[str, ...] | None = None
    """A label for each entry of `wardens`."""
    weights: tuple[Number, ...] | None = None
    """A weight for each user. The objective is the least of the users' rates over their weights."""
    power_dbm: tuple[Number, ...] | None = None
    """Each user's own power, in place of `user_power_dbm`."""
    start: Pair | None = None
    """Where the UAV is in the first slot. Without it, the path is closed and may start anywhere."""
    end: Pair | None = None
    """Where the UAV is in the last slot. The default is `start`."""
    coordinates: Coordinates | None = None
    """What each pair of numbers is: x and y in a unit of length, or degrees in the order named."""
    crs: str | None = Field(None, min_length=1, max_length=4000)
    """The coordinate reference system of a table or a GeoJSON file, such as EPSG:32632."""
    origin_lat_lon: Annotated[Pair, AfterValidator(_check_origin)] | None = None
    """Where on Earth the point (0, 0) of `users` is, if x runs east and y north."""
    columns: tuple[Column, ...] | None = Field(None, min_length=2, max_length=3)
    """A table's two coordinate columns, then optionally its names: headings or numbers from 1."""
    role_column: Column | None = None
    """The column or property that gives each place's role: user, warden, start or end."""
    weight_column: Column | None = None
    """The column or property with the users' weights; in TSPLIB, DEMAND_SECTION."""
    power_column: Column | None = None
    """The column or property with the users' powers, in dBm unless its heading says W."""
    power_unit: Literal["dBm", "dBW", "kW", "W", "mW", "uW"] | None = None
    """The unit of those powers, where the file leaves it in doubt."""
    depot: bool | None = None
    """Whether the depot of a TSPLIB file is the start and the end, and not a user."""

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        given = [key for key, value in self if value is not None]
        kinds = [key for key in given if key in _SETTINGS]
        if len(kinds) != 1:
            raise ValueError(
                "a layout needs exactly one of `users`, `file` and `random`, and this has "
                + (" and ".join(f"`{kind}`" for kind in kinds) or "none")
            )
        for key in given:
            if key not in (*kinds, *_FOR_ANY_SOURCE, *_SETTINGS[kinds[0]]):
                raise ValueError(f"`{key}` does not apply to a layout given by `{kinds[0]}`")
        for key, other in _ALTERNATIVES:
            if key in given and other in given:
                raise ValueError(f"give `{key}` or `{other}`, not both")
        if "power_unit" in given and "power_column" not in given:
            raise ValueError("`power_unit` needs a `power_column`")
        if self.origin_lat_lon and self.coordinates in ("lat_lon", "lon_lat"):
            raise ValueError("`origin_lat_lon` is for positions in lengths, and these are degrees")
        return self
