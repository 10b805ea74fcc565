"""The pages of the report that are tables."""

import html
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from covertuav.storage import FORMAT_VERSION
from covertuav.storage.atomic import write_text

#: Rows of cells, of which the first row holds the headings.
Rows = Sequence[Iterable[object]]

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="format_version" content="{format_version}">
<title>{title}</title>
<style>
  body {{ font: 14px/1.4 sans-serif; margin: 1.5em; max-width: 70em; }}
  table {{ border-collapse: collapse; }}
  th, td {{ border-bottom: 1px solid #ccc; padding: 0.35em 0.8em; text-align: left; }}
</style>
<h1>{title}</h1>
{body}
</html>
"""


def write_page(title: str, tables: Mapping[str, Rows], path: Path, lead: str = "") -> None:
    """Write a page with a paragraph and then each table under its heading, all as plain text."""
    parts = [_element("p", lead)] if lead else []
    for heading, (columns, *rows) in tables.items():
        lines = [_row("th", columns), *(_row("td", row) for row in rows)]
        parts += [_element("h2", heading), "<table>", *lines, "</table>"]
    body = "\n".join(parts)
    write_text(
        path, _PAGE.format(title=html.escape(title), body=body, format_version=FORMAT_VERSION)
    )


def _row(tag: str, cells: Iterable[object]) -> str:
    return f"<tr>{''.join(_element(tag, cell) for cell in cells)}</tr>"


def _element(tag: str, text: object) -> str:
    return f"<{tag}>{html.escape(str(text), quote=False)}</{tag}>"
