"""Looking after a results folder: what it holds, and removing work from it."""
