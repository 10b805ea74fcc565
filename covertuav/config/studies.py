"""Studies, and the schemes they compare."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, JsonValue, field_validator

from covertuav.config.cases import CaseSource
from covertuav.config.fast import FastSettings
from covertuav.config.parameters import Parameters
from covertuav.config.psca import PscaSettings
from covertuav.config.section import Number, Section, Whole, listed
from covertuav.config.simulation import SimulationSettings
from covertuav.config.sweep import Sweep, Value

Bound = Literal["hover", "flight"]
Names = Annotated[tuple[str, ...], BeforeValidator(listed, json_schema_input_type=list[str] | str)]


class Solvers(Section):
    """Settings of the built-in schemes."""

    psca: PscaSettings = PscaSettings()
    """The paper's method."""
    fast: FastSettings = FastSettings()
    """The method for large sweeps."""


class OwnScheme(Section):
    """A Python function that takes a scenario and returns a plan."""

    function: str
    """`file.py:name`, with the file relative to the configuration file."""
    options: dict[str, JsonValue] = {}  # noqa: RUF012
    """Keyword arguments for the function."""
    depends_on: Names = ()
    """Other files that the function reads or imports. Editing one re-solves its points."""
    expected_seconds: Number = Field(0.1, gt=0, le=1e6)
    """Rough CPU time of one point, for batching and for cluster requests."""
    memory_mb: Whole = Field(200, ge=1)
    """Rough peak memory of one point beyond that of Python itself, for cluster requests."""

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


def _switch(simulate: Any) -> Any:
    if isinstance(simulate, bool):
        return {} if simulate else None
    if not isinstance(simulate, dict | SimulationSettings | None):
        raise ValueError("must be true, false, or settings such as {samples: 2000}")
    return simulate


class StudySection(Section):
    """A grid of scenarios, each solved by every scheme."""

    schemes: Names = Field(("fast",), min_length=1)
    """Any of `bm`, `psca`, `fast` and the entries under `schemes`."""
    baseline: str | None = None
    """One of those schemes. The summary then has every scheme's `gain` over it."""
    scenario: Parameters = Parameters()
    """Keys that override the file's `scenario` in this study."""
    cases: CaseSource = None
    """Values that change together: a list of groups of scenario keys, or `{file: table.csv}`."""
    sweep: Sweep = Sweep()
    """The axes of the grid, which is crossed with the cases."""
    solvers: Solvers = Solvers()
    """Settings that override the file's `solvers` in this study."""
    bound: Bound = "hover"
    """`hover` is instant; `flight` also charges for travel, and takes seconds a scenario."""
    simulate: Annotated[
        SimulationSettings | None,
        BeforeValidator(_switch, json_schema_input_type=bool | SimulationSettings | None),
    ] = None
    """Check every plan by Monte Carlo simulation: `true`, or settings."""

    @property
    def axes(self) -> dict[str, tuple[Value, ...]]:
        """The swept keys and their values, in the order of the scenario keys."""
        return {key: values for key, values in dict(self.sweep).items() if values}


class Batching(Section):
    """How points are packed into jobs. It never changes a result."""

    job_seconds: Number = Field(300, gt=0, le=1e6)
    """The longest expected CPU time of a job. Jobs are shorter where that keeps all cores busy."""
    max_points: Whole = Field(5000, ge=1, le=100_000)
    """The most points in a job."""
