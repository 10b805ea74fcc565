"""Validation whose errors give the file, the key, the value and what is allowed."""

import difflib
import reprlib
from collections.abc import Collection, Iterable
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from covertuav.config.document import Document, KeyPath
from covertuav.support.errors import InputError

Model = TypeVar("Model", bound=BaseModel)

_MOST_ERRORS_SHOWN = 8
_LIMITS = {
    "exclusiveMinimum": "above",
    "minimum": "at least",
    "exclusiveMaximum": "below",
    "maximum": "at most",
}
#: The keys that a study can vary, and that a scenario does not have.
_ONLY_VARIED = {
    "n_users": "give this key under a study's `sweep` or `cases`",
    "flight_epsilon": "give this key under a study's `sweep` or `cases`, or use `solve "
    "--flight-epsilon`. A scenario's `epsilon` is another guarantee, for one slot",
}
_PLAIN_WORDS = {
    "model_type": "must be a group of `key: value` entries",
    "dict_type": "must be a group of `key: value` entries",
    "tuple_type": "must be a list, such as [a, b]",
    "too_short": "must not be empty, or has too few entries",
}


def validate(model: type[Model], document: Document) -> Model:
    """Return the document's content as a `model`, or raise `InputError` listing what is wrong."""
    try:
        return model.model_validate(document.content)
    except ValidationError as failure:
        errors = failure.errors()
    # Pydantic also calls a list too short when its only entry was refused.
    errors = [
        error
        for error in errors
        if not any(other["loc"][:-1] == error["loc"] for other in errors if other["loc"])
    ]
    schema = model.model_json_schema()
    lines = [_describe(error, document, schema) for error in errors[:_MOST_ERRORS_SHOWN]]
    if len(errors) > len(lines):
        lines.append(f"... and {len(errors) - len(lines)} more")
    raise InputError("\n".join(lines))


def choices(given: str, allowed: Iterable[str]) -> str:
    """Return "did you mean ...? Allowed: ..." for a name that is not known."""
    allowed = list(allowed)
    nearest = difflib.get_close_matches(given.lower(), allowed, n=1, cutoff=0.5)
    suggestion = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{suggestion}Allowed: {', '.join(allowed) or 'none are defined'}"


def check_known(kind: str, name: str, known: Collection[str]) -> None:
    """Refuse a name that no scheme, layout or other thing of its `kind` has."""
    if name not in known:
        raise InputError(f"there is no {kind} {name!r}. {choices(str(name), known)}")


def _describe(error: ErrorDetails, document: Document, schema: dict[str, Any]) -> str:
    path = [step for step in error["loc"] if step != "[key]"]
    place = document.place(path)
    if error["type"] == "extra_forbidden":
        known = [
            key for part in _schemas_at(schema, path[:-1]) for key in part.get("properties", ())
        ]
        if path[-1] in _ONLY_VARIED and "epsilon" in known:
            return f"{place}: {_ONLY_VARIED[str(path[-1])]}"
        return f"{place}: unknown key. {choices(str(path[-1]), known)}"
    if error["type"] == "missing":
        return f"{place}: this key is required"

    message = _PLAIN_WORDS.get(error["type"], error["msg"])
    message = message.removeprefix("Value error, ").replace("Input should be", "must be")
    parts = _schemas_at(schema, path)
    if error["type"].startswith("bool_"):
        message = "must be true or false"
    limits = {
        f"{word} {part[key]:g}": None
        for part in parts
        for key, word in _LIMITS.items()
        if key in part
    }
    if error["type"].startswith(("greater_than", "less_than")):
        message = "out of range"
    allowed = (
        f"; allowed: {' and '.join(limits)}" if limits and error["type"] != "value_error" else ""
    )
    value = "(empty)" if error["input"] is None else reprlib.repr(error["input"])
    return f"{place} = {value}: {message}{allowed}"


def _schemas_at(root: dict[str, Any], path: KeyPath) -> list[dict[str, Any]]:
    """Return the parts of a JSON schema that describe the value at `path`."""

    def alternatives(part: Any) -> list[dict[str, Any]]:
        if not isinstance(part, dict):
            return []
        if "$ref" in part:
            return alternatives(root["$defs"][part["$ref"].rpartition("/")[2]])
        return [part, *(each for option in part.get("anyOf", ()) for each in alternatives(option))]

    def child(part: dict[str, Any], step: str | int) -> Any:
        if isinstance(step, int):
            return part.get("items")
        return part.get("properties", {}).get(step, part.get("additionalProperties"))

    parts = alternatives(root)
    for step in path:
        parts = [each for part in parts for each in alternatives(child(part, step))]
    return parts
