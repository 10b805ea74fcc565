"""How the curves of one panel are told apart. Colour only repeats what a shape already says."""

from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from covertuav.figures.labels import distinct
from covertuav.figures.style import colour, line, marker

_Look = dict[str, Any]
#: A hairline with small solid markers is unlike a scheme's curve, and unlike a band over seeds.
_BOUND: _Look = {"linestyle": "-", "linewidth": 0.35, "markersize": 2, "markeredgewidth": 0.3}


@dataclass(frozen=True)
class CurveLooks:
    """With several families and schemes, the marker shows the family, and the dashes the scheme.

    Attributes:
        families: The names of the families. Each has a curve for each scheme, and one bound.
        joined: Whether a line joins the markers.
    """

    families: list[str]
    schemes: list[str]
    joined: bool

    def of_curve(self, family: str, scheme: str) -> _Look:
        """Return the arguments for plotting one scheme's curve in a family."""
        family_at, scheme_at = self.families.index(family), self.schemes.index(scheme)
        shape = family_at if len(self.families) > 1 else scheme_at
        dashes = scheme_at if len(self.schemes) > 1 else family_at
        linestyle = line(dashes)["linestyle"] if self.joined else ""
        return marker(shape) | {"color": colour(shape), "linestyle": linestyle}

    def of_bound(self, family: str) -> _Look:
        """Return the arguments for plotting a family's upper bound."""
        if len(self.families) == 1:
            return _BOUND | {"color": "black", "marker": "."}
        at = self.families.index(family)
        return _BOUND | {"color": colour(at), "marker": marker(at)["marker"]}

    def legend(self, bound_name: str) -> dict[str, Artist]:
        """Return the legend's entries."""
        family, scheme = self.families[0], self.schemes[0]
        schemes = {name: self.of_curve(family, name) for name in self.schemes}
        families = {name: self.of_curve(name, scheme) for name in self.families}
        if len(families) == 1:
            looks = list(schemes.items())
        elif len(schemes) == 1:
            looks = list(families.items())
        else:
            looks = [(name, look | {"linestyle": ""}) for name, look in families.items()]
            looks += [(name, look | {"marker": ""}) for name, look in schemes.items()]
        bound = self.of_bound(family) | ({"marker": ""} if len(families) > 1 else {})
        names, handles = zip(*looks, (bound_name, bound), strict=True)
        lines = (Line2D([], [], **look) for look in handles)
        return dict(zip(distinct(names), lines, strict=True))
