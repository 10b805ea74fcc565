"""The random numbers of a user's function, which must depend on its layout alone."""

import random
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from covertuav.support.identity import fingerprint

#: A metric gets other numbers than a scheme, which could otherwise fit the draws that judge it.
Role = Literal["scheme", "metric"]


def seed_of(role: Role, users: ArrayLike) -> np.random.SeedSequence:
    """Return a seed that differs between layouts, and stays the same along all other keys."""
    places = (np.asarray(users, float) + 0.0).astype("<f8").tobytes()
    return np.random.SeedSequence(int(fingerprint(role.encode() + places), 16))


@contextmanager
def seeding_global_generators(seed: np.random.SeedSequence) -> Iterator[None]:
    """Seed the generators of Python, NumPy and torch, even if torch is first imported within."""
    for_python, for_numpy, for_torch = seed.spawn(1)[0].generate_state(3).tolist()
    random.seed(for_python)
    np.random.seed(for_numpy)  # noqa: NPY002
    if torch := sys.modules.get("torch"):
        torch.manual_seed(for_torch)
    sys.meta_path.insert(0, finder := _TorchSeeder(for_torch))
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


def generators_in(modules: Iterable[ModuleType]) -> list[str]:
    """Return the names of the modules' global variables that hold a random generator."""
    kinds = np.random.Generator, np.random.RandomState, random.Random
    of_torch = getattr(sys.modules.get("torch"), "Generator", ())
    return sorted(
        {
            name
            for module in modules
            for name, value in vars(module).items()
            if issubclass(type(value), (kinds, of_torch))
        }
    )


class _TorchSeeder:
    """Seeds torch as soon as it is imported, before the user's next line can draw from it."""

    def __init__(self, seed: int) -> None:
        self._seed = seed

    def find_spec(self, name: str, path: Sequence[str] | None, *_: Any) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == "torch" else None
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_seed(module: ModuleType) -> None:
                execute(module)
                module.manual_seed(self._seed)

            spec.loader.exec_module = execute_and_seed  # type: ignore[method-assign]
        return spec
