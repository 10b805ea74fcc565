"""Where compiled kernels are kept, so that they never outlive the source that they came from.

Numba notices an edit to a kernel's own file, but not to a kernel or constant that it takes from
another file. So each module's kernels go into a folder named after all the source it imports.
"""

import ast
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path
from tempfile import TemporaryFile

from covertuav.support.identity import fingerprint, fingerprint_of

_PACKAGE = Path(__file__).parents[1]
_DEFINITION = re.compile(rb"^(?:def |class |@)", re.MULTILINE)


@cache
def cache_root() -> Path | None:
    """Return the first of Numba's usual places that can be written to, if there is one."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for place in (os.environ.get("NUMBA_CACHE_DIR"), _PACKAGE / "__pycache__", user_cache):
        with suppress(OSError):
            if place:
                root = Path(place, "covertuav-kernels").absolute()
                root.mkdir(parents=True, exist_ok=True)
                TemporaryFile(dir=root).close()
                return root
    return None


@cache
def source_fingerprint(*modules: str) -> str:
    """Return a fingerprint of Numba's version, these modules and all of ours that they import."""
    reached, pending = set(), set(modules)
    while pending:
        reached.add(module := pending.pop())
        pending |= _read(module)[1] - reached
    return fingerprint_of([_read(module)[0] for module in sorted(reached)], _numba_version())[:16]


@cache
def _numba_version() -> str:
    return version("numba")


@cache
def _read(module: str) -> tuple[str, frozenset[str]]:
    """Return the fingerprint of a module's source, and the names of what it imports."""
    stem = _stem(module)
    file = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
    source = file.read_bytes() if file.is_file() else b""
    package = module if stem.is_dir() else module.rpartition(".")[0]
    imported = _imports(_parse_head(source), package)
    ours = (name for name in imported if name.partition(".")[0] == _PACKAGE.name)
    return fingerprint(source), frozenset(ours)


def _parse_head(source: bytes) -> ast.Module:
    """Parse up to the first definition after the last import, since all would take far longer."""
    if definition := _DEFINITION.search(source, source.rfind(b"import") + 1):
        with suppress(SyntaxError):  # What looked like a definition was in a string.
            return ast.parse(source[: definition.start()])
    return ast.parse(source)


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    """Yield the name of every module that code in `package` may reach through its imports."""
    if isinstance(node, ast.Import):
        for alias in node.names:
            yield (name := alias.name)
            # `import a.b.c` also gives access to `a.b` and `a`.
            while not alias.asname and (name := name.rpartition(".")[0]):
                yield name
    elif isinstance(node, ast.ImportFrom):
        yield (origin := resolve_name("." * node.level + (node.module or ""), package))
        # What is imported from a package may be a module.
        if _stem(origin).is_dir():
            yield from (f"{origin}.{alias.name}" for alias in node.names)
    # An import inside a function is left out, since a kernel cannot make one.
    elif not isinstance(node, ast.FunctionDef | ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child, package)


def _stem(module: str) -> Path:
    return _PACKAGE.parent.joinpath(*module.split("."))
