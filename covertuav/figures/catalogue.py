"""Making any figure or table, by the declaration of its kind."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from pkgutil import resolve_name
from typing import Any, Literal

import xarray as xr

from covertuav.config.figure_kinds import FIGURE_KINDS
from covertuav.config.figures import FigureSection, Style
from covertuav.figures.kinds.curves import draw_curves
from covertuav.figures.kinds.plans import draw_point
from covertuav.figures.parts.drawing import Drawing
from covertuav.figures.parts.finishing import finish
from covertuav.figures.parts.matplotlib_warnings import passing_on_warnings
from covertuav.figures.parts.style import styled
from covertuav.figures.selection.curve_roles import OVERVIEW
from covertuav.figures.text.naming import Naming
from covertuav.summary.cells import is_summary, points_of, select


def draw_figure(section: FigureSection, summaries: Sequence[xr.Dataset], style: Style) -> Any:
    """Return the `Drawing` or the table of an entry under `figures`, from its summaries."""
    kind, naming = FIGURE_KINDS[section.kind], Naming(summaries, style)
    draw = resolve_name(f"covertuav.figures.kinds.{kind.target}")
    chosen = [select(summary, section.where) for summary in summaries]
    if kind.reads == "summary":
        return _finished(partial(draw, chosen[0], section=section), naming, style, section)
    studies = [
        [point.assign_attrs(study=summary.attrs["study"]) for point in points_of(summary)]
        for summary in chosen
    ]
    points = studies if kind.reads == "studies" else list(chain(*studies))
    return _finished(partial(draw, points), naming, style, section)


def draw_study(kind: Literal["curves", "heatmap"], summary: xr.Dataset, style: Style) -> Drawing:
    """Draw one of the figures that every study gets."""
    section = FigureSection(kind=kind, studies=(summary.attrs["study"],))
    if kind == "heatmap":
        return draw_figure(section, [summary], style)
    draw = partial(draw_curves, summary, section=section, preset=OVERVIEW)
    return _finished(draw, Naming([summary], style), style, section)


def draw_overview(dataset: xr.Dataset) -> Drawing:
    """Draw a summary's curves, or all of one point, whose metrics the caller has verified."""
    if is_summary(dataset):
        # Selecting one scheme drops its dimension.
        summary = dataset if "scheme" in dataset.dims else dataset.expand_dims("scheme")
        return draw_study("curves", summary, Style())
    return _finished(partial(draw_point, dataset), Naming([dataset]), Style())


def _finished(
    draw: Callable[[Naming], Any],
    naming: Naming,
    style: Style,
    section: FigureSection | None = None,
) -> Any:
    with styled(style), passing_on_warnings():
        if isinstance(made := draw(naming), Drawing):
            finish(made.figure, style, section, naming.written_names)
    return made
