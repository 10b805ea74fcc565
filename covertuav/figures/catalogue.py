"""Every figure, by the name of its kind."""

from collections.abc import Callable, Sequence
from typing import Literal

import xarray as xr

from covertuav.config.figures import FigureSection, Style
from covertuav.figures.kinds import plans
from covertuav.figures.kinds.convergence import draw_convergence
from covertuav.figures.kinds.covertness import draw_detection, draw_simulation
from covertuav.figures.kinds.curves import draw_curves
from covertuav.figures.kinds.heatmap import draw_heatmap
from covertuav.figures.kinds.whole_flight import draw_whole_flight
from covertuav.figures.parts.drawing import Drawing
from covertuav.figures.parts.finishing import finish
from covertuav.figures.parts.style import styled
from covertuav.figures.selection.curve_roles import NAMED, OVERVIEW, RATE, Preset
from covertuav.figures.text.naming import Naming
from covertuav.summary.cells import is_summary, points_of, select

_OF_POINTS: dict[str, Callable[[Sequence[xr.Dataset], Naming], Drawing]] = {
    "paths": plans.draw_paths,
    "power_speed": plans.draw_power_speed,
    "detection": draw_detection,
    "schedule": plans.draw_schedule,
    "convergence": draw_convergence,
    "simulation": draw_simulation,
}


def draw_figure(
    section: FigureSection, summaries: Sequence[xr.Dataset], style: Style, preset: Preset = NAMED
) -> Drawing:
    """Draw an entry under `figures` from the summaries of its studies."""
    chosen = [select(summary, section.where) for summary in summaries]
    with styled(style):
        drawing = _draw(section, chosen, Naming(summaries, style), preset)
        finish(drawing.figure, style, section)
    return drawing


def draw_study(kind: Literal["curves", "heatmap"], summary: xr.Dataset, style: Style) -> Drawing:
    """Draw one of the figures that every study gets."""
    section = FigureSection(kind=kind, studies=(summary.attrs["study"],))
    return draw_figure(section, [summary], style, OVERVIEW)


def draw_overview(dataset: xr.Dataset) -> Drawing:
    """Draw a summary's curves, or all of one point, whose metrics the caller has verified."""
    if is_summary(dataset):
        # Selecting one scheme drops its dimension.
        summary = dataset if "scheme" in dataset.dims else dataset.expand_dims("scheme")
        return draw_study("curves", summary, Style())
    with styled(Style()):
        drawing = plans.draw_point(dataset, Naming([dataset]))
        finish(drawing.figure, Style())
    return drawing


def _draw(
    section: FigureSection, summaries: list[xr.Dataset], naming: Naming, preset: Preset
) -> Drawing:
    if section.kind in ("curves", "rate"):
        return draw_curves(
            summaries[0], naming, section, RATE if section.kind == "rate" else preset
        )
    if section.kind == "heatmap":
        return draw_heatmap(summaries[0], naming, section)
    if section.kind == "whole_flight":
        return draw_whole_flight(summaries[0], naming)
    studies = [
        [point.assign_attrs(study=summary.attrs["study"]) for point in points_of(summary)]
        for summary in summaries
    ]
    if section.kind == "paths_power":
        return plans.draw_paths_power(studies, naming)
    return _OF_POINTS[section.kind]([point for points in studies for point in points], naming)
