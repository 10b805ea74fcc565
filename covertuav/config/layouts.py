"""Where a layout's users come from: the configuration itself, a file, or a random draw."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from covertuav.config.section import Number, Section, Whole
from covertuav.support.limits import MAX_USERS

Coordinates = Literal["m", "km", "ft", "cm", "mm", "yd", "mi", "lat_lon", "lon_lat"]
MAX_SIDE_M = 1e7

#: The settings that each kind of source takes.
_SETTINGS = {
    "users": ("names", "coordinates"),
    "file": ("coordinates", "columns", "encoding", "decimal", "sheet"),
    "random": (),
}


def _check_pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("each user must be a pair of numbers, [x, y]")
    return value


def _check_column(value: Any) -> Any:
    if not (isinstance(value, str) or (type(value) is int and value >= 1)):
        raise ValueError("a column is given by its heading, or by its number counted from 1")
    return value


Pair = Annotated[tuple[Number, Number], BeforeValidator(_check_pair)]
Column = Annotated[int | str, BeforeValidator(_check_column)]


class RandomLayout(Section):
    """Users scattered over a square centred on the origin. The scenario's `seed` picks the draw."""

    users: Whole = Field(ge=2, le=MAX_USERS)
    """Number of users K."""
    side_m: Number = Field(ge=1, le=MAX_SIDE_M)
    """Side of the square."""
    min_separation_m: Number = Field(0, ge=0, le=1e8)
    """Least distance between two users."""


class LayoutSource(Section):
    """One layout. Give exactly one of `users`, `file` and `random`."""

    users: tuple[Pair, ...] | None = None
    """The users' positions, as a list of [x, y]."""
    names: tuple[str, ...] | None = None
    """A label for each entry of `users`."""
    file: str | None = Field(None, min_length=1)
    """A text table, xlsx, TSPLIB or GeoJSON file, relative to the configuration file."""
    random: RandomLayout | None = None
    """A random layout, drawn anew for each `seed`."""
    coordinates: Coordinates | None = None
    """What each pair of numbers is: x and y in a unit of length, or degrees in the order named."""
    columns: tuple[Column, ...] | None = Field(None, min_length=2, max_length=3)
    """A table's two coordinate columns, then optionally its names: headings or numbers from 1."""
    encoding: str | None = None
    """The encoding of a text file that is not Unicode, such as cp1250, gbk or shift_jis."""
    decimal: Literal[".", ","] | None = None
    """A table's decimal mark, where a number such as 1,250 could be read in two ways."""
    sheet: str | None = None
    """The name of the worksheet, in a workbook that has several."""

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            "x".encode("utf-8" if encoding is None else encoding)
        except (LookupError, ValueError):
            raise ValueError(
                "this is no known text encoding; examples are cp1252, cp1250, gbk and shift_jis"
            ) from None
        return encoding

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
            if key not in (*kinds, *_SETTINGS[kinds[0]]):
                raise ValueError(f"`{key}` does not apply to a layout given by `{kinds[0]}`")
        return self
