"""The axes of a study: lists and ranges of any scenario key."""

import math
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    JsonValue,
    create_model,
    model_validator,
)

from covertuav.config.cases import STUDY_KEYS, StudyKeys
from covertuav.config.scheme_keys import WITH_SETTING_KEYS, SettingKeyName
from covertuav.config.section import Number, Section, Whole, distinct, listed
from covertuav.support.limits import MAX_AXIS_VALUES

Value = str | bool | int | float


class Range(Section):
    """Evenly spaced values, by `step` or by `count`."""

    start: Number
    """The first value."""
    stop: Number
    """The last value. It is included if a step lands on it."""
    step: Number | None = None
    """The spacing; 1 if neither this nor `count` is given."""
    count: Whole | None = Field(None, ge=2, le=MAX_AXIS_VALUES)
    """The number of values."""
    log: bool = False
    """Space `count` values evenly in the logarithm."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.step is not None and self.count is not None:
            raise ValueError("give `step` or `count`, not both")
        if self.log and (self.count is None or min(self.start, self.stop) <= 0):
            raise ValueError("`log` needs `count`, and `start` and `stop` above 0")
        return self

    def values(self) -> list[float]:
        """Return the values as a person would type them: 0.3, never 0.30000000000000004."""
        start, stop = Decimal(repr(self.start)), Decimal(repr(self.stop))
        if self.count is not None:
            shares = (Decimal(index) / (self.count - 1) for index in range(self.count))
            spaced = (
                self.start * (self.stop / self.start) ** float(share)
                if self.log
                else start + (stop - start) * share
                for share in shares
            )
            return [float(f"{value:.12g}") for value in spaced]

        step = Decimal(1 if self.step is None else repr(self.step))
        if step == 0 or (stop - start) / step < 0:
            raise ValueError(f"a step of {step} never gets from {start} to {stop}")
        if (stop - start) / step >= MAX_AXIS_VALUES:
            raise ValueError(f"the range has more than the {MAX_AXIS_VALUES:,} values allowed")
        steps = math.floor((stop - start) / step)
        return [float(start + index * step) for index in range(steps + 1)]


def _expand(axis: Any) -> Any:
    if isinstance(axis, dict):
        return Range.model_validate(axis).values()
    return listed(axis)


def _distinct(values: tuple[Value, ...]) -> tuple[Value, ...]:
    if not values:
        raise ValueError("an axis needs at least one value")
    return distinct(values)


def _axis_of(key: str) -> Any:
    field = StudyKeys.model_fields[key]
    value: Any = field.rebuild_annotation()
    numeric = field.annotation in (int, float)
    written = list[value] | Range | value if numeric else list[value] | value
    return Annotated[
        tuple[value, ...],
        BeforeValidator(_expand if numeric else listed, json_schema_input_type=written),
        AfterValidator(_distinct),
        Field(default=(), validate_default=False),
    ]


def _expand_setting(axis: Any) -> Any:
    """A range of whole numbers gives integers, since the option may be a count."""
    values = _expand(axis)
    is_whole = isinstance(axis, dict) and all(value.is_integer() for value in values)
    return list(map(int, values)) if is_whole else values


class _SettingAxes(Section):
    model_config = WITH_SETTING_KEYS
    __pydantic_extra__: dict[
        SettingKeyName,
        Annotated[tuple[JsonValue, ...], Field(min_length=1), BeforeValidator(_expand_setting)],
    ]


_AXES: dict[str, Any] = {key: _axis_of(key) for key in STUDY_KEYS}
Sweep = create_model(
    "Sweep",
    __base__=_SettingAxes,
    __doc__="A list or a range for any scenario key, n_users, flight_epsilon, setting or option.",
    **_AXES,
)
