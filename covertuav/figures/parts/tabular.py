"""A LaTeX `tabular` for booktabs, and an estimate of its size on an IEEE page."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate
from typing import Self

from matplotlib.font_manager import findfont, get_font

from covertuav.figures.text.wrapping import wrapped

#: The text of an IEEE page, and the font, line and space between columns of its tables.
PAGE_WIDTH_PT, PAGE_HEIGHT_PT = 516, 672
_FONT_PT, _LINE_PT, _COLUMN_GAP_PT = 8, 9, 12
#: The estimate errs on the wide side by this factor.
_MARGIN = 1.03
#: A broken heading is about as wide as a mean with its interval.
_HEADING_PT = 65
#: Notes are set at least this wide, which still fits in one column of the page.
_NARROWEST_NOTES_PT = 150


@dataclass(frozen=True)
class Tabular:
    """A table's cells as LaTeX. A cell may have several lines.

    Attributes:
        rows: The column headings, and then the body.
        stubs: The number of columns on the left that name the rows.
        groups: Headings above the other columns, each with the number of columns that it spans.
    """

    rows: list[list[str]]
    stubs: int
    groups: tuple[tuple[str, int], ...] = ()

    @property
    def width_pt(self) -> float:
        """About the width of the table."""
        widths = [
            max(map(_width_pt, cells)) + _COLUMN_GAP_PT for cells in zip(*self.rows, strict=True)
        ]
        for (title, size), end in zip(self.groups, self._group_ends(), strict=True):
            spanned_pt = sum(widths[end - size : end])
            widths[end - 1] += max(_width_pt(title) + _COLUMN_GAP_PT - spanned_pt, 0)
        return _MARGIN * sum(widths)

    @property
    def height_pt(self) -> float:
        """About the height of the table, with room for its caption and notes."""
        return _LINE_PT * (8 + sum(max(cell.count("\n") + 1 for cell in row) for row in self.rows))

    def with_text_within(self, width_pt: float) -> Self:
        """Return the table with its headings and the names of its rows broken into lines."""

        def broken(text: str, width_pt: float = width_pt) -> str:
            return "\n".join(wrapped(text, lambda line: _width_pt(line) <= width_pt))

        headings, *body = self.rows
        body = [[*map(broken, row[: self.stubs]), *row[self.stubs :]] for row in body]
        headings = [broken(text, min(width_pt, _HEADING_PT)) for text in headings]
        return replace(self, rows=[headings, *body])

    def lines(self, notes: str) -> list[str]:
        """Return the source, with the notes below the table."""
        headings, *body = self.rows
        sides = "l" * self.stubs + "r" * (len(headings) - self.stubs)
        notes_pt = max(0.9 * self.width_pt - _COLUMN_GAP_PT, _NARROWEST_NOTES_PT)
        below = (
            rf"\multicolumn{{{len(sides)}}}{{p{{{notes_pt:.0f}pt}}}}{{\footnotesize {notes}}} \\"
        )
        return [
            rf"\begin{{tabular}}{{{sides}}}",
            r"\toprule",
            *self._group_lines(),
            _row(headings, sides, "b"),
            r"\midrule",
            *self._body_lines(body, sides),
            r"\bottomrule",
            *([below] if notes else []),
            r"\end{tabular}",
        ]

    def _body_lines(self, body: list[list[str]], sides: str) -> Iterator[str]:
        """Where several rows share one name, a space sets them apart from the rows above."""
        has_blocks = not all(row[0] for row in body)
        for at, row in enumerate(body):
            if has_blocks and at and row[0]:
                yield r"\addlinespace"
            yield _row(row, sides, "t")

    def _group_ends(self) -> list[int]:
        return list(accumulate((size for _, size in self.groups), initial=self.stubs))[1:]

    def _group_lines(self) -> list[str]:
        if not self.groups:
            return []
        titles = [rf"\multicolumn{{{size}}}{{c}}{{{title}}}" for title, size in self.groups]
        spans = zip(self.groups, self._group_ends(), strict=True)
        rules = [rf"\cmidrule(lr){{{end - size + 1}-{end}}}" for (_, size), end in spans]
        return [" & ".join([""] * self.stubs + titles) + r" \\", " ".join(rules)]


def _row(cells: list[str], sides: str, aligned: str) -> str:
    def stacked(cell: str, side: str) -> str:
        lines = cell.replace("\n", r" \\ ")
        nested = rf"\begin{{tabular}}[{aligned}]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}"
        return nested if "\n" in cell else cell

    return " & ".join(map(stacked, cells, sides)) + r" \\"


@cache
def _width_pt(cell: str) -> float:
    """Estimate a cell's width in Times. A command counts as one wide letter, or as nothing."""
    if "\n" in cell:
        return max(map(_width_pt, cell.split("\n")))
    plain = re.sub(r"\\(ensuremath|mbox|math\w+|text\b)|(?<!\\)[${}^_]", "", cell)
    return _FONT_PT * sum(map(_advance, re.sub(r"\\[A-Za-z]+|-(?=\d)", "M", plain)))


@cache
def _advance(character: str) -> float:
    """Return a character's width in units of the font size. STIX has the widths of Times."""
    font = get_font(findfont("STIXGeneral"))
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(1, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 2**16
