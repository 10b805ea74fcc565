"""The one way in which a user's scheme or metric is imported and called.

The file is imported once, since that can take minutes. Every call then starts from the state that
the import left, and covertuav gets its own state back afterwards.
"""

import inspect
import multiprocessing
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, chdir, contextmanager, suppress
from copy import deepcopy
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from covertuav.support.clock import not_charged
from covertuav.support.errors import warn
from covertuav.support.files_read import FilesRead
from covertuav.support.importing import discard_bytecode, import_file
from covertuav.support.seeding import Role, generators_in, seed_of, seeding_global_generators


class Hazards(NamedTuple):
    """What can change a function's result although its configuration stays the same."""

    unwatched_files: Sequence[str] = ()
    generators: Sequence[str] = ()

    def warn(self, role: Role, name: str) -> None:
        """Name each hazard in a warning that says what to do."""
        if self.unwatched_files:
            warn(
                f"the {role} {name} reads {', '.join(self.unwatched_files)}. An edit there does "
                "not renew its stored results, which may be out of date; list each such file "
                f"under {role}s.{name}.depends_on"
            )
        if self.generators:
            warn(
                f"the {role} {name} keeps a random generator at the top of a file: "
                f"{', '.join(self.generators)}. Each result then depends on the points before it "
                "in its batch. Remove the generator, and give the function a parameter `rng`, "
                "which receives a seeded NumPy Generator"
            )


class _ProcessState(NamedTuple):
    """The settings of a whole process that research code often changes."""

    folder: Path
    numpy_errors: Any
    warning_filters: list[Any]

    @classmethod
    def now(cls) -> "_ProcessState":
        return cls(Path.cwd(), np.geterr(), list(warnings.filters))

    @contextmanager
    def applied(self) -> Iterator[None]:
        with chdir(self.folder), np.errstate(**self.numpy_errors), warnings.catch_warnings():
            warnings.filters = list(self.warning_filters)
            yield


class UserFunction:
    """A function in the first of the watched `files`, from a configuration in `folder`."""

    def __init__(self, role: Role, name: str, files: list[Path], folder: Path) -> None:
        self._role, self._name, self._files, self._folder = role, name, files, folder
        self._read = FilesRead(files, folder)

    def load(self) -> Callable[..., Any]:
        """Return the function, after importing its file if that has not been done."""
        return self._imported[0]

    @contextmanager
    def calling(self, options: Mapping[str, Any], users: ArrayLike) -> Iterator[Callable[..., Any]]:
        """Yield the function with its own copy of the options, for one call on these users."""
        with ExitStack() as stack:
            with not_charged():
                (function, state), seed = self._imported, seed_of(self._role, users)
                given = deepcopy(dict(options))
                if self._wants_rng:
                    given.setdefault("rng", np.random.default_rng(seed))
                stack.enter_context(state.applied())
                stack.enter_context(self._read.noting(options.values()))
                stack.enter_context(seeding_global_generators(seed))
            yield partial(function, **given)

    def hazards(self) -> Hazards:
        """Return the hazards that the import and the calls so far have shown."""
        return Hazards(self._read.unwatched(), generators_in(self._read.modules()))

    @cached_property
    def _wants_rng(self) -> bool:
        """A default such as `rng=100.0` shows that the name means something else."""
        default = rng_default(self.load())
        return default is inspect.Parameter.empty or isinstance(default, np.random.Generator | None)

    @cached_property
    def _imported(self) -> tuple[Callable[..., Any], _ProcessState]:
        discard_bytecode(self._files)
        multiprocessing.set_start_method(None, force=True)  # The file may choose one.
        seeded = seeding_global_generators(seed_of(self._role, ()))
        with _ProcessState.now().applied(), self._read.noting(()), seeded:
            function = getattr(import_file(self._files[0], self._folder), self._name)
            # Python 3.14 no longer forks by default, and earlier releases' schemes rely on it.
            if multiprocessing.get_all_start_methods()[0] == "forkserver":
                with suppress(RuntimeError):
                    multiprocessing.set_start_method("fork")
            return function, _ProcessState.now()


def rng_default(function: Callable[..., Any]) -> object:
    """Return the default of the parameter `rng`, which may be empty, or False if there is none."""
    with suppress(KeyError, TypeError, ValueError):  # A compiled function may have no signature.
        return inspect.signature(function).parameters["rng"].default
    return False
