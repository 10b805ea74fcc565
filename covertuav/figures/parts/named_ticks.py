"""An axis of rows or columns, on which every name is written that fits."""

import math
from collections.abc import Sequence

from matplotlib.axis import Axis, XAxis
from matplotlib.ticker import FuncFormatter, Locator

from covertuav.figures.parts.style import size_pt

#: The width of a digit, and the least space between two labels, as shares of the font size.
_DIGIT_WIDTH, _SPACE = 0.5, 0.3


def name_ticks(axis: Axis, names: Sequence[str]) -> None:
    """Label the positions 0, 1, 2, ... with all names, or with every second, third and so on."""
    font_pt = size_pt("xtick.labelsize" if isinstance(axis, XAxis) else "ytick.labelsize")
    extent = max(map(len, names)) * _DIGIT_WIDTH + _SPACE if isinstance(axis, XAxis) else 1
    axis.set_major_locator(_Fitting(len(names), extent * font_pt))
    plain = [name.replace("$", r"\$") for name in names]
    axis.set_major_formatter(FuncFormatter(lambda at, _: plain[round(at) % len(plain)]))


class _Fitting(Locator):
    """Chooses the ticks when the figure is drawn, since the axis's length is known only then."""

    def __init__(self, count: int, label_pt: float) -> None:
        self._count, self._label_pt = count, label_pt

    def __call__(self) -> list[int]:
        assert isinstance(self.axis, Axis)
        ax, direction = self.axis.axes, 0 if isinstance(self.axis, XAxis) else 1
        origin, neighbour = ax.transData.transform([(0, 0), (1, 1)])[:, direction]
        spacing_pt = abs(neighbour - origin) * 72 / ax.figure.dpi
        return list(range(0, self._count, math.ceil(self._label_pt / spacing_pt)))
