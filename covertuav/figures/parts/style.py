"""The look of the figures: column width, embedded fonts, and lines that differ in greyscale."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.font_manager import FontProperties

from covertuav.config.figures import Style
from covertuav.problem.plan import SILENT

#: Arguments for plotting a series.
Look = dict[str, Any]

GREY = "#8c8c8c"
WARDEN = "#c1121f"
# From Okabe and Ito's palette for colour-blind readers, darkest first.
COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
# Senders take neither black nor the wardens' red, and neighbours in the list differ clearly.
_SENDER_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c510a", "#6a3d9a")
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2), (3, 1, 1, 1, 1, 1))
_MARKERS = ("s", "o", "^", "D", "P", "*", "h", "<")


def styled(style: Style) -> AbstractContextManager[None]:
    """Return a context in which new figures take this style, whatever the user's matplotlibrc."""
    size, small = style.font_size_pt, style.font_size_pt - 1
    settings = {
        "figure.figsize": (style.width_in, style.width_in),
        "figure.constrained_layout.h_pad": 0.02,
        "figure.constrained_layout.w_pad": 0.035,
        "figure.titlesize": small,
        "savefig.dpi": style.dpi,
        "pdf.fonttype": 42,
        # Both ship with Matplotlib, so a figure is the same on every machine.
        "font.family": ["STIXGeneral", "DejaVu Sans"],
        "mathtext.fontset": "stix",
        "font.size": size,
        "axes.prop_cycle": f"cycler('color', {list(COLOURS)})",
        "axes.titlesize": size,
        "axes.titlelocation": "left",
        "axes.titlepad": 3,
        "axes.labelpad": 2,
        "axes.linewidth": 0.5,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-4, 8),
        "grid.color": "#e3e3e3",
        "grid.linewidth": 0.4,
        "lines.linewidth": 1,
        "lines.markersize": 3.5,
        "lines.markeredgewidth": 0.7,
        "hatch.linewidth": 0.4,
        "legend.fontsize": small,
        "legend.frameon": False,
        "legend.borderpad": 0.1,
        "legend.borderaxespad": 0.2,
        "legend.columnspacing": 1.2,
        "legend.handlelength": 2.6,
        "legend.handletextpad": 0.5,
        "legend.labelspacing": 0.25,
    }
    for axis in ("xtick", "ytick"):
        settings |= {
            f"{axis}.labelsize": small,
            f"{axis}.major.size": 2,
            f"{axis}.major.width": 0.5,
            f"{axis}.major.pad": 2,
            f"{axis}.minor.size": 1,
            f"{axis}.minor.width": 0.4,
        }
    return matplotlib.style.context(["default", settings | style.rc])


def size_pt(setting: Any) -> float:
    """Return a font size of the style that is in force, which may be a word such as `small`."""
    return FontProperties(size=mpl.rcParams[setting]).get_size_in_points()


def colour(index: int) -> str:
    """Return the colour of the series with this index, in the style that is in force."""
    colours = mpl.rcParams["axes.prop_cycle"].by_key()["color"]
    return colours[index % len(colours)]


def sender_colour(user: int) -> str:
    """Return the colour of a user, or grey for a silent slot."""
    return GREY if user == SILENT else _SENDER_COLOURS[user % len(_SENDER_COLOURS)]


def line(index: int) -> Look:
    """Return a colour and a dash pattern."""
    dashes = _DASHES[index % len(_DASHES)]
    return {"color": colour(index), "linestyle": (0, dashes) if dashes else "-"}


def marker(index: int) -> Look:
    """Return a hollow marker, through which a coinciding one still shows."""
    return {"marker": _MARKERS[index % len(_MARKERS)], "fillstyle": "none"}
