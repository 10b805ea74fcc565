"""A YAML file, read strictly and with the line of every key."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import yaml

from covertuav.config.section import SINGLE_QUOTES
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_CONFIG_BYTES, MAX_CONFIG_VALUES
from covertuav.tables import read_text

KeyPath = Sequence[str | int]

_INVISIBLE = {
    "\t": "; indent with spaces, not tabs",
    "\N{NO-BREAK SPACE}": "; replace the no-break space in or above this line by a plain one",
}


class _Loader(yaml.SafeLoader):
    """PyYAML with the scalars of YAML 1.2: `1e-3` is a number, and `no`, `010` and `1:30` text."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Keep every key as it was typed, so that a study may be called `2026` or `true`."""
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value, deep) for key, value in node.value}


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,99})",
    "float": r"[-+]?((\.[0-9]+|[0-9]+\.[0-9]*)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)"
    r"|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"({_pattern})$"), None)


@dataclass(frozen=True)
class Document:
    """The content of a YAML file, and the means to point at a place in it."""

    source: str
    content: Any
    root: yaml.Node | None = None

    def place(self, path: KeyPath) -> str:
        """Return "file, line n: a.b[2]" for the key at `path`."""
        _, line = self._nearest(path)
        key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
        return f"{self.source}{line}" + (f": {key.removeprefix('.')}" if key else "")

    def quoted_texts(self, path: KeyPath) -> set[str]:
        """Return the texts at or below `path` that are written in quotes."""
        return set(_quoted(self._nearest(path)[0]))

    def _nearest(self, path: KeyPath) -> tuple[yaml.Node | None, str]:
        """Follow a path as far as the file has it. Return that node, and its line in words."""
        node, line = self.root, ""
        for step in path:
            found = next(((at, child) for key, at, child in _children(node) if key == step), None)
            if found is None:
                break
            line, node = f", line {found[0]}", found[1]
        return node, line


def read_document(path: Path) -> Document:
    """Read a YAML file."""
    if path.is_file() and path.stat().st_size > MAX_CONFIG_BYTES:
        raise InputError(
            f"{path} is larger than {MAX_CONFIG_BYTES:,} bytes; give long sweeps as ranges and "
            "large layouts as files"
        )
    return parse_document(read_text(path), str(path))


def parse_document(text: str, source: str) -> Document:
    """Parse YAML text that came from `source`."""
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return Document(source, None)
        _check_node(root, source, {})
        return Document(source, loader.construct_document(root), root)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        where = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        problem = ", ".join(filter(None, [error.context, error.problem]))
        nearby = "".join(text.splitlines()[max(mark.line - 1, 0) : mark.line + 1]) if mark else ""
        hint = "".join(advice for character, advice in _INVISIBLE.items() if character in nearby)
        if "escape" in problem:
            hint += SINGLE_QUOTES
        raise InputError(f"{source}{where}: not valid YAML: {problem}{hint}") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply, or contains itself") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{source}: not valid YAML: {error}") from None


def parse_names(text: str, source: str) -> list[str]:
    """Return the names in `a,b` or `[a, b]` as they were typed, even those such as `1e3`."""
    root = parse_document(text if text.lstrip().startswith("[") else f"[{text}]", source).root
    items = [item.value for _, _, item in _children(root)]
    if not (items and all(isinstance(item, str) for item in items)):
        raise InputError(f"{source}={text}: write one name, or several with commas between them")
    return [name.strip() for item in items for name in item.split(",")]


def _children(node: yaml.Node | None) -> Iterator[tuple[str | int, int, yaml.Node]]:
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield key.value, key.start_mark.line + 1, value
    elif isinstance(node, yaml.SequenceNode):
        for index, value in enumerate(node.value):
            yield index, value.start_mark.line + 1, value


def _quoted(node: yaml.Node | None) -> Iterator[str]:
    if isinstance(node, yaml.ScalarNode) and node.style:
        yield node.value
    for _, _, child in _children(node):
        yield from _quoted(child)


def _check_node(node: yaml.Node, source: str, sizes: dict[int, int]) -> int:
    """Refuse repeated keys, and aliases that expand without measure. Return the expanded size."""
    if id(node) not in sizes:
        lines: dict[str | int, int] = {}
        size = 1
        for key, line, child in _children(node):
            if isinstance(key, list):
                raise InputError(f"{source}, line {line}: a key must be a plain word")
            if key in lines:
                raise InputError(
                    f"{source}, line {line}: the key {key!r} is repeated from line {lines[key]}; "
                    "keep one of them"
                )
            lines[key] = line
            size += _check_node(child, source, sizes)
        if size > MAX_CONFIG_VALUES:
            raise InputError(f"{source} expands to more than {MAX_CONFIG_VALUES:,} values")
        sizes[id(node)] = size
    return sizes[id(node)]
