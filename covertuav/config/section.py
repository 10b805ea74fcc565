"""What all sections of the configuration have in common."""

import re
import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

SINGLE_QUOTES = (
    "; between double quotes YAML reads a backslash as an escape, so use single quotes, as in "
    r"'$\tau$'"
)


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


def _check_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        raise ValueError(
            "this name becomes part of a file name, so it may hold only letters, digits, _ and -, "
            "must start with a letter or digit, and be at most 64 long"
        )
    return name


def _check_label(label: str) -> str:
    # A line may be broken on purpose, but not within math.
    parts = label.split("$")
    rest = "".join(parts[1::2]) + "".join(parts[::2]).replace("\n", "")
    if any(unicodedata.category(character) in ("Cc", "Zl", "Zp") for character in rest):
        raise ValueError(f"this holds a control character{SINGLE_QUOTES}")
    return label


def distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Keep the first of any values that are repeated."""
    return tuple(dict.fromkeys(values))


def listed(value: Any) -> Any:
    """Read a lone value as a list of one."""
    return value if isinstance(value, list | tuple) else [value]


# Pydantic would otherwise read `true` as 1.
Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Whole = Annotated[int, BeforeValidator(_refuse_boolean)]
Name = Annotated[str, AfterValidator(_check_name)]
Names = Annotated[tuple[str, ...], BeforeValidator(listed, json_schema_input_type=list[str] | str)]
Label = Annotated[str, Field(max_length=200), AfterValidator(_check_label)]


class Section(BaseModel):
    """An immutable group of keys that refuses unknown ones, NaN and infinity."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_default=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_means_defaults(cls, content: Any) -> Any:
        return {} if content is None else content
