"""The one place where text is decoded and tables are read."""

from covertuav.tables.parsing import HIDDEN, parse_table, warn_of_hidden
from covertuav.tables.table import Table
from covertuav.tables.text import read_contents, read_kmz, read_text

__all__ = [
    "HIDDEN",
    "Table",
    "parse_table",
    "read_contents",
    "read_kmz",
    "read_text",
    "warn_of_hidden",
]
