"""The cases of a study: sets of values that change together."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, JsonValue, TypeAdapter

from covertuav.config.layouts import TableSettings
from covertuav.config.parameters import Parameters, declared_keys
from covertuav.config.quantities import Key
from covertuav.config.scheme_keys import WITH_SETTING_KEYS, SettingKeyName, setting_key
from covertuav.config.section import Number, Whole
from covertuav.support.limits import MAX_USERS

MAX_CASES = 100_000


class StudyKeys(Parameters):
    """The keys that a study can vary."""

    n_users: Annotated[Whole, Key("number of users", "", "Number of users K", "K")] = Field(
        default_factory=int, validate_default=False, ge=1, le=MAX_USERS
    )
    """Number of users of a random layout, in place of its own."""
    flight_epsilon: Annotated[
        Number,
        Key(
            "covertness level over the whole flight",
            "",
            "Covertness level of the whole flight",
            "flight ε",
        ),
    ] = Field(1, gt=0, le=1)
    """Lower ε until a warden who keeps all its readings errs by 1 minus this, or more."""


class Case(StudyKeys):
    """One case. A key that it leaves out has the study's value."""

    model_config = WITH_SETTING_KEYS
    __pydantic_extra__: dict[SettingKeyName, JsonValue]

    name: str | None = Field(None, min_length=1)
    """A label for the case. Without names, the cases are numbered from 0."""


class CaseTable(TableSettings):
    """A table with a column for each key, and a row for each case."""

    file: str = Field(min_length=1)
    """A text table or xlsx file, relative to the configuration file."""


#: The keys in the order of a summary's dimensions.
STUDY_KEYS = tuple(dict.fromkeys(["layout", "n_users", *StudyKeys.model_fields]))
#: The declaration of all that can tell one point from another.
KEYS = declared_keys(StudyKeys) | {
    "case": Key("case", symbol="case"),
    "scheme": Key("scheme"),
    "study": Key("study"),
}


def declared_key(key: str) -> Key:
    """Return a key's declaration. That of a setting or an option follows from its name."""
    if named := setting_key(key):
        return Key(f"setting {named.setting} of {named.owner}", symbol=named.setting)
    return KEYS[key]


_LIST = TypeAdapter(tuple[Case, ...])


def _list_or_table(cases: Any) -> Any:
    """Validate one form only, so that an error does not also complain of the other."""
    if isinstance(cases, dict) and not any(
        key in Case.model_fields or setting_key(key) for key in cases
    ):
        return CaseTable.model_validate(cases)
    if isinstance(cases, list | tuple) and 1 <= len(cases) <= MAX_CASES:
        return _LIST.validate_python(cases)
    if isinstance(cases, CaseTable | None):
        return cases
    raise ValueError(
        f"must be a list of 1 to {MAX_CASES:,} cases, such as [{{epsilon: 0.1, period_s: 60}}], or "
        "{file: table.csv}"
    )


CaseSource = Annotated[tuple[Case, ...] | CaseTable | None, BeforeValidator(_list_or_table)]
