"""Linear and logarithmic axes, with ticks that a reader would have chosen."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.ticker import Locator, LogLocator, MaxNLocator

from covertuav.config import figures
from covertuav.config.cases import declared_key
from covertuav.support.errors import warn

#: A tick this share of the axis from one of its labelled ends would touch that label.
_CROWDED = 0.1


def is_geometric(key: str, values: np.ndarray) -> bool:
    """Tell whether a key's values span widely, and are spaced more evenly on a logarithmic axis.

    One decade is enough for a probability. A length or a time is expected on a linear axis.
    """
    values, span = np.unique(values), 100 if declared_key(key).units else 10
    if len(values) < 3 or not 0 < span * values[0] <= values[-1]:
        return False
    linear, logarithmic = np.diff(values), np.diff(np.log(values))
    return bool(logarithmic.std() / logarithmic.mean() < linear.std() / linear.mean())


def scale_of(key: str, values: np.ndarray, chosen: figures.Axis) -> figures.Scale:
    """Return the chosen scale of a key's axis, or else the one that suits its values."""
    reaches_zero = any(end is not None and end <= 0 for end in chosen.limits or ())
    is_count = key in ("n_users", "seed")
    suits_log = not (reaches_zero or is_count) and is_geometric(key, values)
    return chosen.scale or ("log" if suits_log else "linear")


def set_key_axis(ax: Axes, which: str, key: str, values: np.ndarray, chosen: figures.Axis) -> None:
    """Give the axis x or y, along which a swept key runs, its scale, ticks and limits."""
    axis = getattr(ax, f"{which}axis")
    if scale_of(key, values, chosen) == "log":
        ax.set(**{f"{which}scale": "log"})
        plain_log_ticks(axis, ends=() if chosen.limits else (values.min(), values.max()))
    elif key in ("n_users", "seed"):
        axis.set_major_locator(MaxNLocator("auto", integer=True))
    _set_limits(ax, which, chosen)


def set_number_axis(ax: Axes, chosen: figures.Axis, lowest: float) -> None:
    """Give the y axis its scale and limits. It stays above 0 if the `lowest` value does."""
    if chosen.scale == "log":
        if not ax.dataLim.y1 > 0:
            ax.set_ylim(0.1, 1)  # Without a positive value, Matplotlib finds no limits.
        ax.set_yscale("log", nonpositive="mask")
        plain_log_ticks(ax.yaxis)
    elif not lowest < 0 and ax.get_ylim()[0] < 0:
        ax.set_ylim(bottom=0)
    _set_limits(ax, "y", chosen)


def _set_limits(ax: Axes, which: str, chosen: figures.Axis) -> None:
    """Set the chosen limits. One limit that lies beyond all data must not turn the axis over."""
    if not chosen.limits:
        return
    ends = zip(chosen.limits, getattr(ax, f"get_{which}lim")(), strict=True)
    low, high = (automatic if given is None else given for given, automatic in ends)
    if low >= high:
        warn(f"`{which}_limits` leaves all values outside the figure")
        low, high = (
            (high - (abs(high) / 2 or 1), high)
            if chosen.limits[0] is None
            else (low, low + (abs(low) or 1))
        )
    ax.set(**{f"{which}lim": (low, high)})


def plain_log_ticks(axis: Axis, ends: tuple[float, ...] = ()) -> None:
    """Label a logarithmic axis as 0.02, 0.05, 0.1, and at the data's `ends` if those are round."""
    axis.set_major_locator(_RoundLog([end for end in ends if end == float(f"{end:.2g}")]))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


class _RoundLog(Locator):
    """Chooses the ticks when the figure is drawn, since the axis's length is known only then."""

    def __init__(self, ends: list[float]) -> None:
        self._ends = ends

    def __call__(self) -> list[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        decades = np.log10(high / low)
        share = self.axis.axes.get_position().width if isinstance(self.axis, XAxis) else 1
        locator = (
            MaxNLocator(5, steps=[1, 2, 5, 10])
            if decades < 0.7
            else LogLocator(subs=(1,) if decades > 3 * share else (1, 2, 5), numticks=8)
        )
        room = _CROWDED * decades / share
        ticks = (tick for tick in locator.tick_values(low, high) if tick > 0)
        clear = [t for t in ticks if all(abs(np.log10(t / end)) > room for end in self._ends)]
        return sorted(clear + self._ends)
