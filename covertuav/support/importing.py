"""Importing a user's file as an ordinary module, by the rule of pytest's import mode `append`.

The user's folders come last on `sys.path`, so that no file there can replace a module that
covertuav or a library needs.
"""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from importlib.util import cache_from_source, find_spec, module_from_spec, spec_from_file_location
from itertools import takewhile
from pathlib import Path
from types import ModuleType

from covertuav.support import user_package
from covertuav.support.identity import fingerprint


def package_files(file: Path) -> list[Path]:
    """Return the `__init__.py` of each package that holds a file, the innermost first."""
    folders = (file.parent.resolve() / file.name).parents
    return [folder / "__init__.py" for folder in takewhile(_is_package, folders)]


def import_file(file: Path, folder: Path) -> ModuleType:
    """Import a file under its real name, and make the modules in `folder` importable too."""
    source, inits = file.parent.resolve() / file.name, package_files(file)
    root = inits[-1].parents[1] if inits else source.parent
    for place in map(str, (root, file.resolve().parent, folder.resolve())):
        if place not in sys.path:
            sys.path.append(place)
    parts = [part.replace(".", "_") for part in source.relative_to(root).with_suffix("").parts]
    name = ".".join(parts).removesuffix(".__init__")
    if not _leads_to(parts[0], inits[-1] if inits else source):
        os.environ[user_package.FOLDER_VARIABLE] = str(root)
        user_package.__path__ = [str(root)]
        name = f"{user_package.__name__}.{name}"
    sys.modules.pop(name, None)  # An earlier import may have failed half-way.
    module = import_module(name) if _leads_to(name, source) else _executed(name, source)
    # A Numba cache or a pickle that was made by 0.4.0 or earlier knows the module by this name.
    sys.modules[f"covertuav_scheme_{fingerprint(bytes(file))}"] = module
    return module


def discard_bytecode(files: Iterable[Path]) -> None:
    """Have Python read these files anew, since its cache can miss an edit made within a second."""
    sys.dont_write_bytecode = True
    for file in files:
        with suppress(OSError):
            Path(cache_from_source(str(file))).unlink()


def _is_package(folder: Path) -> bool:
    return folder.name.isidentifier() and (folder / "__init__.py").is_file()


def _leads_to(name: str, file: Path) -> bool:
    """Tell whether Python would take a module of this name from this file."""
    spec = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
    return bool(spec and spec.origin and Path(spec.origin).resolve() == file.resolve())


def _executed(name: str, file: Path) -> ModuleType:
    """Return the module of a file that no name leads to, such as `method.v2.py`."""
    spec = spec_from_file_location(name, file)
    assert spec
    assert spec.loader
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
