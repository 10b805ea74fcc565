"""Every figure, by the name of its kind."""

from collections.abc import Callable, Sequence
from typing import Literal

import xarray as xr

from covertuav.config.figures import FigureSection, Kind, Style
from covertuav.figures import plans
from covertuav.figures.convergence import draw_convergence
from covertuav.figures.covertness import draw_detection, draw_simulation
from covertuav.figures.curves import draw_curves, draw_rate
from covertuav.figures.drawing import Drawing
from covertuav.figures.heatmap import draw_heatmap
from covertuav.figures.naming import Naming
from covertuav.figures.style import styled
from covertuav.figures.whole_flight import draw_whole_flight
from covertuav.summary.cells import is_summary, points_of, select

_OF_SUMMARY: dict[Kind, Callable[[xr.Dataset, Naming], Drawing]] = {
    "rate": draw_rate,
    "whole_flight": draw_whole_flight,
}
_OF_POINTS: dict[Kind, Callable[[Sequence[xr.Dataset], Naming], Drawing]] = {
    "paths": plans.draw_paths,
    "power_speed": plans.draw_power_speed,
    "detection": draw_detection,
    "schedule": plans.draw_schedule,
    "convergence": draw_convergence,
    "simulation": draw_simulation,
}


def draw_figure(section: FigureSection, summaries: Sequence[xr.Dataset], style: Style) -> Drawing:
    """Draw an entry under `figures` from the summaries of its studies."""
    chosen = [select(summary, section.where) for summary in summaries]
    naming = Naming(summaries)
    with styled(style):
        if section.kind in _OF_SUMMARY:
            return _OF_SUMMARY[section.kind](chosen[0], naming)
        studies = [
            [point.assign_attrs(study=summary.attrs["study"]) for point in points_of(summary)]
            for summary in chosen
        ]
        if section.kind == "paths_power":
            return plans.draw_paths_power(studies, naming)
        return _OF_POINTS[section.kind]([point for points in studies for point in points], naming)


def draw_study(kind: Literal["curves", "heatmap"], summary: xr.Dataset, style: Style) -> Drawing:
    """Draw one of the figures that every study gets."""
    with styled(style):
        return (draw_curves if kind == "curves" else draw_heatmap)(summary, Naming([summary]))


def draw_overview(dataset: xr.Dataset) -> Drawing:
    """Draw a summary's curves, or all of one point, whose metrics the caller has verified."""
    if is_summary(dataset):
        # Selecting one scheme drops its dimension.
        summary = dataset if "scheme" in dataset.dims else dataset.expand_dims("scheme")
        return draw_study("curves", summary, Style())
    with styled(Style()):
        return plans.draw_point(dataset, Naming([dataset]))
