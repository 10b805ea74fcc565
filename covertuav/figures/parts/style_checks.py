"""Refusing, before any job starts, a style that cannot be drawn or would have no effect."""

import io
import logging
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib.cbook import is_math_text
from matplotlib.mathtext import MathTextParser

from covertuav.config.figures import Style
from covertuav.config.file import ConfigFile, written_labels
from covertuav.config.validation import choices
from covertuav.figures.parts.drawing import label_figure, panels
from covertuav.figures.parts.style import styled
from covertuav.support.errors import InputError

_LOOKS = "each scheme has its own look; set the colours with axes.prop_cycle"
_LAYOUT = "the layout is automatic; figure.constrained_layout.h_pad and w_pad set its margins"
#: The starts of the settings that our figures would override, each with what to do instead.
_OVERRIDDEN = {
    ("text.usetex", "text.parse_math", "text.latex."): (
        "names are always drawn as plain text, and labels with Matplotlib's own math text"
    ),
    ("lines.color", "lines.linestyle", "lines.marker ", "lines.markerfacecolor"): _LOOKS,
    ("markers.fillstyle", "scatter.", "lines.dashed_", "lines.dashdot_", "lines.dotted_"): _LOOKS,
    ("figure.autolayout", "figure.subplot.", "figure.constrained_layout.use"): _LAYOUT,
    ("figure.dpi",): "set `dpi` under `style`",
    ("savefig.format", "backend"): "every figure is written as PDF and PNG",
}


def check_style(config: ConfigFile) -> None:
    """Refuse Matplotlib settings and math text that cannot be applied, with their place."""
    style = config.sections.style
    with config.errors_at("style", "rc"):
        for key, value in style.rc.items():
            _check_setting(key, value)
        if "figure.figsize" in style.rc and "width_in" in style.model_fields_set:
            raise InputError("give figure.figsize or `width_in`, not both")
        if style.rc:
            _try_drawing(style)
    for place, label in written_labels(config.sections):
        with config.errors_at(*place):
            _check_math(label)


def _check_setting(key: str, value: Any) -> None:
    if key not in mpl.rcParams:
        hint = choices(key, mpl.rcParams).partition("Allowed")[0]
        raise InputError(f"{key!r} is not a Matplotlib setting. {hint}")
    for starts, instead in _OVERRIDDEN.items():
        if f"{key} ".startswith(starts):
            raise InputError(f"{key} cannot be changed: {instead}")
    try:
        (setting,) = dict.values(mpl.RcParams({key: value}))
    except (ValueError, TypeError) as error:
        raise InputError(f"{value!r} is refused by Matplotlib. {error}") from None
    if key == "axes.prop_cycle" and setting.keys != {"color"}:
        raise InputError(
            "axes.prop_cycle may set only `color`; dashes and markers are the schemes'"
        )
    if key == "figure.figsize" and not all(1 <= inches <= 30 for inches in setting):
        raise InputError("figure.figsize must be a width and a height of 1 to 30 inches")


def _try_drawing(style: Style) -> None:
    """Matplotlib checks some settings, such as `image.cmap`, only when it uses them."""
    if not (error := _drawing_error(style)):
        return
    alone = (style.model_copy(update={"rc": {key: value}}) for key, value in style.rc.items())
    keys = [key for one in alone if _drawing_error(one) for key in one.rc] or style.rc
    raise InputError(f"Matplotlib cannot draw with {', '.join(keys)}: {error}")


def _drawing_error(style: Style) -> str:
    logging.disable(logging.WARNING)  # The real figures give their own warnings.
    try:
        with styled(style), warnings.catch_warnings(action="ignore"):
            figure, axes = panels(1, 1, 0.5)
            figure.colorbar(axes[0, 0].pcolormesh([[0, 1]]))
            label_figure(figure, axes.flat, ["$x$"], {"y": axes[0, 0].plot([0, 1], "o-")[0]})
            for suffix in "pdf", "png":
                figure.savefig(io.BytesIO(), format=suffix)
    except Exception as error:
        return textwrap.shorten(f"{type(error).__name__}: {error}", 200)
    finally:
        logging.disable(logging.NOTSET)
    return ""


def _check_math(label: str) -> None:
    if "$" in label.replace(r"\$", "") and not is_math_text(label):
        raise InputError(r"this has a lone dollar sign; close the math, or write \$ for the sign")
    try:
        for line in filter(is_math_text, label.split("\n")):
            MathTextParser("path").parse(line)
    except ValueError as error:
        cause = str(error).strip().splitlines()[-1]
        raise InputError(f"Matplotlib cannot read this as math text: {cause}") from None
