"""A scheme together with its settings: everything, besides the scenario, that decides a plan."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from covertuav.config.document import Document
from covertuav.config.own import OwnScheme
from covertuav.config.psca import DEFAULT_SOLVER, check_psca_scenario
from covertuav.config.section import Section
from covertuav.config.signatures import check_function
from covertuav.config.studies import Solvers
from covertuav.config.validation import validate
from covertuav.schemes.registry import BUILT_IN
from covertuav.schemes.revisions import Revision, own_version, version_text
from covertuav.support.identity import fingerprint_of
from covertuav.support.user_code import fingerprint_files
from covertuav.support.user_function import UserFunction


class SchemeChoice(Section):
    """A built-in scheme, or a user's own, ready to run.

    Attributes:
        name: The label in results. It is no part of an own scheme's identity.
        settings: A built-in scheme's settings, or the keyword arguments of an own scheme.
        version: A built-in scheme's version, or the fingerprint of an own scheme's files.
            Empty for a function that was passed in Python.
        own: An own scheme's entry, with paths that hold from the working directory.
        folder: The folder of an own scheme's configuration, whose modules it may import.
    """

    name: str
    settings: dict[str, Any]
    version: str
    own: OwnScheme | None = None
    folder: Path = Path()

    def identity(self, revisions: Sequence[Revision]) -> str:
        """Return a fingerprint of all that decides a plan, given the revisions that affect it."""
        if self.own:
            version = self.version + own_version(revisions)
            return fingerprint_of(self.own.name, version, self.settings)
        return fingerprint_of(self.name, version_text(self.name, revisions), self.settings)

    @property
    def files(self) -> list[Path]:
        """The files of an own scheme."""
        return self.own.files if self.own else []

    def with_settings(self, changes: dict[str, Any]) -> "SchemeChoice":
        """Return the scheme with other values for some of its settings."""
        if self.own or not changes:
            return self.model_copy(update={"settings": self.settings | changes})
        solvers = validate(Solvers, Document("solvers", {self.name: self.settings | changes}))
        return choose_built_in(self.name, solvers)

    def typed_settings(self) -> Section | None:
        """Return a built-in scheme's settings as its own class, if it has any."""
        model = BUILT_IN[self.name].settings
        return model.model_validate(self.settings) if model else None

    def expected_seconds(self, users: int, slots: int) -> float:
        """Return a rough CPU time for one solve."""
        if self.own:
            return self.own.expected_seconds
        return BUILT_IN[self.name].seconds(users, slots, self.typed_settings())

    def expected_memory_mb(self, users: int, slots: int) -> float:
        """Return a rough peak memory for one solve, beyond that of the imports."""
        return self.own.memory_mb if self.own else BUILT_IN[self.name].memory_mb(users, slots)

    def check_scenario(self, users: int, slots: int, power_control: bool, wardens: int) -> None:
        """Refuse a scenario that this scheme has no method for, or could not hold in memory."""
        if self.name == "psca":
            check_psca_scenario(users, slots, power_control, wardens)

    def user_function(self) -> UserFunction | None:
        """Return an own scheme's function, which is imported when it is first needed."""
        return UserFunction("scheme", self.own.name, self.files, self.folder) if self.own else None


def choose_built_in(name: str, solvers: Solvers) -> SchemeChoice:
    """Return a built-in scheme with its section of `solvers`."""
    scheme = BUILT_IN[name]
    if name == "psca" and solvers.psca.solver != DEFAULT_SOLVER:
        from covertuav.schemes.psca.conic import check_solver  # Imports CVXPY, which is slow.

        check_solver(solvers.psca.solver)
    settings = getattr(solvers, name).model_dump(mode="json") if scheme.settings else {}
    return SchemeChoice(name=name, settings=settings, version=version_text(name))


def choose_own(name: str, own: OwnScheme, folder: Path) -> SchemeChoice:
    """Return a user's scheme, whose paths are relative to `folder`."""
    own = own.relative_to(folder)
    check_function(own, own.options)
    version = fingerprint_files(own.files)
    return SchemeChoice(name=name, settings=own.options, version=version, own=own, folder=folder)
