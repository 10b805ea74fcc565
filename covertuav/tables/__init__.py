"""The one place where text is decoded and tables are read."""

from covertuav.tables.parsing import parse_table
from covertuav.tables.table import Table
from covertuav.tables.text import read_contents, read_text

__all__ = ["Table", "parse_table", "read_contents", "read_text"]
