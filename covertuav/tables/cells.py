"""The former name of `spelling`."""

from covertuav.tables.spelling import shown, words

__all__ = ["shown", "words"]
