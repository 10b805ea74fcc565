"""Defining a study: its cells, their identities, and the files that describe it to jobs."""
