"""The JSON schema of the configuration, in which each key's docstring is its description.

Pydantic can take descriptions from docstrings itself, but would then parse the source of every
section at import, in every job.
"""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from covertuav.config.cases import StudyKeys
from covertuav.config.file import Configuration
from covertuav.config.section import Section
from covertuav.config.sweep import Sweep


def json_schema() -> dict[str, Any]:
    """Return the schema, for editors."""
    schema = Configuration.model_json_schema()
    parts = schema["$defs"] | {Configuration.__name__: schema}
    for section in _descendants(Section):
        if section.__name__ in parts:
            keys = parts[section.__name__]["properties"]
            for key, text in _docstrings(StudyKeys if section is Sweep else section):
                keys[key] = dict(sorted((keys[key] | {"description": text}).items()))
    return schema


def _descendants(section: type[Section]) -> Iterator[type[Section]]:
    for child in section.__subclasses__():
        yield child
        yield from _descendants(child)


def _docstrings(section: type[Section]) -> Iterator[tuple[str, str]]:
    """Yield the keys of a section, inherited ones first, each with the text below it."""
    for defining in reversed(section.__mro__[: section.__mro__.index(Section)]):
        definition: Any = ast.parse(inspect.getsource(defining)).body[0]
        for pair in pairwise(definition.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                    yield key, inspect.cleandoc(text)
