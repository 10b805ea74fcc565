"""Keys that vary one scheme or one metric only, such as `solvers.fast.effort`."""

import re
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, ConfigDict
from pydantic_core import PydanticKnownError

_FORM = r"^(?:solvers\.([\w-]+)|(?:schemes|metrics)\.([\w-]+)\.options)\.(\w+)$"


class SettingKey(NamedTuple):
    """A setting of a built-in scheme, or an option of a user's own scheme or metric."""

    owner: str
    setting: str
    of_metric: bool


def setting_key(key: object) -> SettingKey | None:
    """Return the setting that a key names, or None for any other key."""
    if found := re.fullmatch(_FORM, str(key)):
        return SettingKey(found[1] or found[2], found[3], found[0].startswith("metrics."))
    return None


def scheme_key(key: object) -> SettingKey | None:
    """Return the setting that a key names, if it belongs to a scheme."""
    named = setting_key(key)
    return None if named and named.of_metric else named


def concerns(key: object, scheme: str) -> bool:
    """Tell whether a key can change a scheme's plan. No key of a metric or another scheme can."""
    named = setting_key(key)
    return named is None or (named.owner == scheme and not named.of_metric)


def _check(key: str) -> str:
    if not setting_key(key):
        raise PydanticKnownError("extra_forbidden")
    return key


def _describe(schema: dict[str, Any]) -> None:
    schema |= {"additionalProperties": False, "patternProperties": {_FORM: {}}}


#: A section takes such keys with this configuration, and with this type for its further keys.
WITH_SETTING_KEYS = ConfigDict(extra="allow", json_schema_extra=_describe)
SettingKeyName = Annotated[str, AfterValidator(_check)]
