"""Users, outside wardens and end points: built in, listed, read from a file, or drawn at random."""

from covertuav.layouts.layout import PAPER_USERS, Layout
from covertuav.layouts.reading import read_layout
from covertuav.layouts.scatter import draw_users

__all__ = ["PAPER_USERS", "Layout", "draw_users", "read_layout"]
