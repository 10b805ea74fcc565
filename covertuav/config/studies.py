"""Studies, and the schemes they compare."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from covertuav.config.cases import CaseSource
from covertuav.config.fast import FastSettings
from covertuav.config.parameters import Parameters
from covertuav.config.psca import PscaSettings
from covertuav.config.section import Names, Number, Section, Whole
from covertuav.config.simulation import SimulationSettings
from covertuav.config.sweep import Sweep

Bound = Literal["hover", "flight"]


class Solvers(Section):
    """Settings of the built-in schemes."""

    psca: PscaSettings = PscaSettings()
    """The paper's method."""
    fast: FastSettings = FastSettings()
    """The method for large sweeps."""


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
    def axes(self) -> dict[str, tuple[Any, ...]]:
        """The swept keys and their values, in the order of the scenario keys. Others follow."""
        return {key: values for key, values in dict(self.sweep).items() if values}


class Batching(Section):
    """How points are packed into jobs. It never changes a result."""

    job_seconds: Number = Field(300, gt=0, le=1e6)
    """The longest expected CPU time of a job. Jobs are shorter where that keeps all cores busy."""
    max_points: Whole = Field(5000, ge=1, le=100_000)
    """The most points in a job."""
