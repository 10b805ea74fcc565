"""The words in figures and tables."""
