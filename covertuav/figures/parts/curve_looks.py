"""How the curves of one panel are told apart. Colour only repeats what a shape already says."""

from dataclasses import dataclass

from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from covertuav.figures.parts.style import GREY, Look, line, marker
from covertuav.figures.text.labels import distinct

#: A hairline with small markers is unlike a scheme's curve, and unlike a band over seeds.
_BOUND: Look = {"linestyle": "-", "linewidth": 0.35, "markersize": 2, "markeredgewidth": 0.3}
_FILLS = ("none", "full", "left", "bottom")
#: The most families that can be told apart while each scheme keeps its look.
MOST_FILLS = len(_FILLS)


@dataclass(frozen=True)
class CurveLooks:
    """A scheme has its own colour, dashes and marker, and the marker's fill shows the family.

    Attributes:
        families: The names of the families. Each has a curve for each scheme, and one bound.
        schemes: The place of each scheme's look among those of the configuration, by its label.
        first_spare: The place of the first look that no scheme of the configuration has.
        joined: Whether a line joins the markers.
    """

    families: list[str]
    schemes: dict[str, int]
    first_spare: int
    joined: bool

    @property
    def by_family(self) -> bool:
        """Whether each family has a look of its own, since only one scheme is drawn."""
        return len(self.schemes) == 1 and len(self.families) > 1

    def of_curve(self, family: str, scheme: str) -> Look:
        """Return the arguments for plotting one scheme's curve in a family."""
        at = self.schemes[scheme]
        if self.by_family and family != self.families[0]:
            at = self.first_spare + self.families.index(family) - 1
        look = line(at) | marker(at) | self._fill(family)
        return look if self.joined else look | {"linestyle": ""}

    def of_bound(self, family: str) -> Look:
        """Return the arguments for plotting a family's upper bound."""
        if self.by_family:
            return self.of_curve(family, *self.schemes) | _BOUND | {"fillstyle": "full"}
        if len(self.families) == 1:
            return _BOUND | {"color": "black", "marker": "."}
        return _BOUND | {"color": GREY, "marker": "o"} | self._fill(family) | {"markersize": 2.6}

    def legend(self, bound_name: str) -> dict[str, Artist]:
        """Return the legend's entries. Without a name, the bound has none."""
        first, scheme = self.families[0], next(iter(self.schemes))
        bound = self.of_bound(first)
        looks = [(name, self.of_curve(first, name)) for name in self.schemes]
        if len(self.families) > 1:
            key = {"color": "black", "marker": "o", "linestyle": ""} if looks[1:] else {}
            families = [(name, self.of_curve(name, scheme) | key) for name in self.families]
            # A lone scheme's name heads its families.
            schemes = looks if looks[1:] else [(f"{scheme}:", {"linestyle": ""})]
            looks, bound = [*schemes, *families], bound | {"marker": ""}
        names, handles = zip(*looks, (bound_name, bound), strict=True)
        return dict(zip(distinct(names), (Line2D([], [], **look) for look in handles), strict=True))

    def _fill(self, family: str) -> Look:
        if self.by_family or len(self.families) == 1:
            return {}
        return {"fillstyle": _FILLS[self.families.index(family)], "markersize": 4}
