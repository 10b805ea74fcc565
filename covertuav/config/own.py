"""Functions that a user wrote: schemes and metrics."""

import os
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, JsonValue, field_validator

from covertuav.config.cases import KEYS
from covertuav.config.numbers import NUMBERS, metric_numbers
from covertuav.config.quantities import Better, Reported
from covertuav.config.section import Label, Names, Number, Section, Whole
from covertuav.support.importing import package_files
from covertuav.support.paths import user_path

#: The other variables and attributes of a summary, and the other columns of our CSV files.
_TAKEN = (
    "status",
    "reason",
    "key",
    "bound_key",
    "adjustment",
    "with_plan",
    "format_version",
    "baseline",
    "outcome",
    "draws",
)


class OwnFunction(Section):
    """A function in a user's file."""

    function: str
    """`file.py:name`, with the file relative to the configuration file."""
    options: dict[str, JsonValue] = {}  # noqa: RUF012
    """Keyword arguments for the function."""
    depends_on: Names = ()
    """Other files that the function reads or imports. After an edit to one, it is called again."""

    @field_validator("function")
    @classmethod
    def _check_function(cls, function: str) -> str:
        file, _, name = function.rpartition(":")
        if not (file.endswith(".py") and name.isidentifier()):
            raise ValueError("must be `file.py:function_name`")
        return function

    @property
    def file(self) -> Path:
        """The file that defines the function."""
        return Path(self.function.rpartition(":")[0])

    @property
    def name(self) -> str:
        """The function's name."""
        return self.function.rpartition(":")[2]

    @property
    def files(self) -> list[Path]:
        """The files that are watched for edits."""
        packages = map(os.path.relpath, package_files(self.file))
        return list(dict.fromkeys([self.file, *map(Path, [*self.depends_on, *packages])]))

    def relative_to(self, folder: Path) -> Self:
        """Return the entry with paths that hold from the working directory, not from `folder`."""
        paths = {
            "function": f"{folder / user_path(self.file)}:{self.name}",
            "depends_on": tuple(str(folder / user_path(file)) for file in self.depends_on),
        }
        return self.model_copy(update=paths)


class OwnScheme(OwnFunction):
    """A Python function that takes a scenario, and returns a plan or yields several."""

    expected_seconds: Number = Field(0.1, gt=0, le=1e6)
    """Rough CPU time of one point, for batching and for cluster requests."""
    memory_mb: Whole = Field(200, ge=1)
    """Rough peak memory of one point beyond that of Python itself, for cluster requests."""


class OwnMetric(OwnFunction):
    """A Python function that takes a point and returns a number."""

    label: Label = ""
    """What figures and tables call the number. The default is its name."""
    units: Label = ""
    """The number's units."""
    better: Better | None = None
    """With `higher` or `lower`, a study with a baseline gets the number's gain and wins."""
    without_plan: Number | None = None
    """The number's value in an infeasible draw. Without it, such draws are left out."""

    def numbers(self, name: str) -> dict[str, Reported]:
        """Return the declarations of the metric and of its statistics, given the metric's name."""
        return metric_numbers(name, self.label or name, self.units, self.better, self.without_plan)


def _check_metric_name(name: str) -> str:
    if not (name.isascii() and name.isidentifier() and name[0] != "_" and len(name) < 64):
        raise ValueError(
            "this name becomes a variable, so it may hold only letters, digits and _, must start "
            "with a letter, and be at most 63 long"
        )
    if name in (*NUMBERS, *KEYS, *_TAKEN):
        raise ValueError("summaries already use this name; choose another")
    return name


MetricName = Annotated[str, AfterValidator(_check_metric_name)]
