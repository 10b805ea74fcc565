"""Keys that vary one scheme only: `solvers.NAME.KEY`, `schemes.NAME.options.KEY`."""

import re
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, ConfigDict
from pydantic_core import PydanticKnownError

_FORM = r"^(?:solvers\.([\w-]+)|schemes\.([\w-]+)\.options)\.(\w+)$"


class SchemeKey(NamedTuple):
    """A setting of a built-in scheme, or an option of a user's own scheme."""

    scheme: str
    setting: str


def scheme_key(key: object) -> SchemeKey | None:
    """Return the scheme and the setting that a key names, or None for any other key."""
    found = re.fullmatch(_FORM, str(key))
    return SchemeKey(found[1] or found[2], found[3]) if found else None


def concerns(key: object, scheme: str) -> bool:
    """Tell whether a key can change a scheme's result. A key of another scheme cannot."""
    named = scheme_key(key)
    return named is None or named.scheme == scheme


def _check(key: str) -> str:
    if not scheme_key(key):
        raise PydanticKnownError("extra_forbidden")
    return key


def _describe(schema: dict[str, Any]) -> None:
    schema |= {"additionalProperties": False, "patternProperties": {_FORM: {}}}


#: A section takes such keys with this configuration, and with this type for its further keys.
WITH_SCHEME_KEYS = ConfigDict(extra="allow", json_schema_extra=_describe)
SchemeKeyName = Annotated[str, AfterValidator(_check)]
