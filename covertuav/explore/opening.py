"""What the page starts with, from the file that the command names."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

import covertuav
from covertuav.config.figures import Style
from covertuav.config.file import load_config
from covertuav.config.studies import Bound
from covertuav.evaluation.result import assess_plan
from covertuav.explore.request import Request
from covertuav.pipeline.source import Source
from covertuav.storage import NETCDF_SUFFIXES
from covertuav.storage.point import plan_of, verified
from covertuav.summary.cells import is_summary
from covertuav.support.errors import InputError
from covertuav.sweep.store.workspace import RESULTS

_DEFAULT = Path("config.yaml")


@dataclass(frozen=True)
class Opened:
    """A file's contents, as far as the page shows them.

    Attributes:
        title: The file's name.
        request: The first scenario on the map. Without one, that is a cell of the first study.
        point: The request's result, if the file holds it.
        studies: The summaries to choose from, by the name of their study.
        style: Gives the schemes and layouts their names.
        error: Why the file could not be read.
    """

    title: str
    request: Request | None = None
    point: xr.Dataset | None = None
    studies: dict[str, xr.Dataset] = field(default_factory=dict)
    style: Style = field(default_factory=Style)
    error: str = ""


def open_file(path: Path | None) -> Opened:
    """Open a summary, a point or a configuration; by default config.yaml, or the paper's case."""
    if path is None and not _DEFAULT.exists():
        return Opened("The paper's scenario", Request(covertuav.make_scenario()))
    path = path or _DEFAULT
    if path.suffix.lower() == ".csv":
        raise InputError(
            f"{path} is a table, which the page cannot open; name a study's summary.nc, a point's "
            ".nc file or a configuration"
        )
    if path.suffix.lower() not in NETCDF_SUFFIXES:
        return _open_configuration(path)
    dataset = covertuav.load(path)
    if is_summary(dataset):
        return Opened(
            str(path), studies={dataset.attrs["study"]: dataset}, style=_style_of_last_run(path)
        )
    point, bound = _checked(dataset)
    return Opened(str(path), Request.of(point, bound), point)


def _style_of_last_run(summary: Path) -> Style:
    """A summary holds no style. If its configuration is gone, the page has the default names."""
    with suppress(InputError):
        if source := Source.of_last_run(summary.absolute().parent.parent):
            return source.read().sections.style
    return Style()


def _checked(point: xr.Dataset) -> tuple[xr.Dataset, Bound]:
    """Return the point with true metrics, and which bound it has."""
    result = assess_plan(covertuav.scenario_of(point), plan_of(point))
    point = verified(point, result)
    # A point does not name its bound, but only the flight bound can lie below the hover bound.
    return point, "flight" if point.upper_bound < result.upper_bound * (1 - 1e-9) else "hover"


def _open_configuration(path: Path) -> Opened:
    sections = load_config(path).sections
    settings = sections.solvers.fast.model_dump(exclude_defaults=True)
    files = {name: path.parent / RESULTS / name / "summary.nc" for name in sections.studies}
    studies = {name: covertuav.load(file) for name, file in files.items() if file.exists()}
    request = Request(covertuav.load_scenario(path), settings=settings)
    return Opened(str(path), request, studies=studies, style=sections.style)
