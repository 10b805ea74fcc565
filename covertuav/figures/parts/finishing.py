"""What a section's settings change in any figure, once it has been drawn."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.cbook import is_math_text
from matplotlib.legend import Legend
from matplotlib.text import Text

from covertuav.config.figures import FigureSection, Style
from covertuav.figures.parts.drawing import CHARACTER_WIDTH, SERIES_LEGEND, StyledFigure, add_legend
from covertuav.figures.text.labels import shown_length, split_at_math_labels
from covertuav.figures.text.wrapping import wrapped
from covertuav.support.errors import warn


def finish(
    figure: StyledFigure, style: Style, section: FigureSection | None, written: list[str]
) -> None:
    """Set the height and the legend's place, and keep users' names from being read as math."""
    rc = figure.settings
    rc_height = rc["figure.figsize"][1] if "figure.figsize" in style.rc else None
    if height_in := (section and section.height_in) or rc_height:
        figure.set_figheight(height_in)
    if section and not notes_to_show(figure.get_supxlabel(), section):
        figure.supxlabel("").set_in_layout(False)
    if place := (section and section.legend) or ("legend.loc" in style.rc and rc["legend.loc"]):
        _move_legends(figure, place)
    labels = [section.axis(axis).label or "" for axis in "xyz"] if section else []
    _allow_math(figure, [*labels, *written])
    _wrap_long_labels(figure)
    if figure.least_panel_in and not height_in:
        _make_room_for_panels(figure)


def notes_to_show(notes: str, section: FigureSection) -> str:
    """Return the notes, or pass them to the author if the section leaves them out."""
    if notes and not section.notes:
        warn(f"these notes are left out, for your caption: {' '.join(notes.split())}")
    return notes if section.notes else ""


def _make_room_for_panels(figure: StyledFigure) -> None:
    """Measure what the legend and the labels take, in a figure that is high enough for them."""
    height_in = figure.get_figheight()
    figure.set_figheight(height_in + figure.get_tightbbox().height)
    figure.draw_without_rendering()
    spare_in = sum(ax.bbox.height / figure.dpi - figure.least_panel_in for ax in figure.axes)
    figure.set_figheight(max(figure.get_figheight() - spare_in, height_in))


def _wrap_long_labels(figure: StyledFigure) -> None:
    """Break the labels that are longer than the room that their panel has, or their legend."""
    width_pt, height_pt = 72 * figure.get_size_inches()
    for ax in figure.axes:
        grid = ax.get_subplotspec()
        rows, columns = (
            grid.get_topmost_subplotspec().get_gridspec().get_geometry() if grid else (1, 1)
        )
        share = ax.bbox.height / figure.bbox.height
        _wrap(ax.yaxis.label, height_pt * min(1.15 * share, 0.9) if rows > 1 else 0.8 * height_pt)
        _wrap(ax.xaxis.label, 0.85 * width_pt / columns)
        _wrap(ax.set_title(ax.get_title("left"), loc="left"), 0.85 * width_pt / columns)
    for legend in figure.findobj(Legend):
        for text in legend.texts:
            _wrap(text, 0.8 * width_pt)


def _wrap(label: Text, room_pt: float) -> None:
    def fits(line: str) -> bool:
        return shown_length(line) * CHARACTER_WIDTH * float(label.get_fontsize()) <= room_pt

    lines = label.get_text().split("\n")
    if not all(map(fits, lines)):
        label.set_text("\n".join(part for line in lines for part in wrapped(line, fits)))


def _move_legends(figure: StyledFigure, place: str) -> None:
    hosts: list[Any] = [figure, *figure.subfigs]
    for host in hosts:
        for legend in [one for one in host.legends if one.get_gid() == SERIES_LEGEND]:
            entries = _entries(legend)
            legend.remove()
            if place == "above":
                add_legend(host, entries)
            elif place == "below":
                _add_below(host, entries)
            elif place != "none":
                host.axes[0].legend(list(entries.values()), list(entries), loc=place)


def _add_below(host: Any, entries: dict[str, Artist]) -> None:
    """Matplotlib would put all that is below the panels in one place, so make one legend of it."""
    for key in list(host.legends):
        entries |= _entries(key)
        key.remove()
    add_legend(host, entries, "lower")
    if host.legends and (footnote := host.get_supxlabel()):
        host.supxlabel("").set_in_layout(False)
        host.legends[0].set_title(footnote, prop={"size": "small"})


def _entries(legend: Legend) -> dict[str, Artist]:
    pairs = zip(legend.texts, legend.legend_handles, strict=True)
    return {text.get_text(): handle for text, handle in pairs if handle}


def _allow_math(figure: StyledFigure, written: list[str]) -> None:
    """Let a dollar sign start math only within a label that was written for the figure."""
    for text in figure.findobj(Text):
        if len(parts := split_at_math_labels(text.get_text(), written)) > 1:
            parts[::2] = (plain.replace("$", r"\$") for plain in parts[::2])
            text.set_text("".join(parts))
        elif is_math_text(parts[0]):
            text.set_parse_math(False)
