"""The three plots of a study's cells: curves, a heatmap, and cases placed by two of their keys."""

import xarray as xr

from covertuav.explore.study_views.base import Choose, View
from covertuav.explore.study_views.coloured import CaseMap, Heatmap
from covertuav.explore.study_views.curves import Curves
from covertuav.figures.text.naming import Naming

#: The choice for the y axis that puts the variable itself there.
CURVES = "curves"


def view_for(
    summary: xr.Dataset, naming: Naming, x: str, y: str, metric: str, choose: Choose
) -> View:
    """Return the plot that suits two axes."""
    if y == CURVES:
        return Curves(summary, naming, x, metric, choose)
    kind = CaseMap if summary[x].dims == summary[y].dims else Heatmap
    return kind(summary, naming, x, y, metric, choose)
