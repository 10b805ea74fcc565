"""The summaries, figures and tables in a results folder, and the record of how each was made.

A product's name is its path in the folder without a suffix, such as `rate/summary`. Its record is a
hidden file beside it, such as `rate/.summary.made.json`. If the record is lost, the product is
simply made again.
"""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from pydantic import ValidationError

from covertuav.pipeline.recipes import PROVENANCE, Recipe
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.atomic import write_text
from covertuav.support.errors import InputError
from covertuav.support.identity import fingerprint, fingerprint_of
from covertuav.support.versions import REQUIREMENTS, is_our_requirements

_RECORD = ".made.json"


class Made(Recipe):
    """The record of a product.

    Attributes:
        content: The fingerprint of its files, which shows if one has been replaced.
        configuration: For a named figure or the statements, the file that named it.
        digest: For a summary, the fingerprint of its study.
        warnings: What its job warned of. The run repeats that at its end.
    """

    format_version: int = FORMAT_VERSION
    content: str
    configuration: str = ""
    digest: str = ""
    warnings: tuple[str, ...] = ()


class Products:
    """The products in a results folder."""

    def __init__(self, results: Path) -> None:
        self._results = results

    def name_of(self, file: Path) -> str:
        """Return the name of the product that a file belongs to."""
        return os.path.relpath(file.with_suffix(""), self._results)

    def files(self, name: str, recipe: Recipe | None = None) -> list[Path]:
        """Return a product's files under the given recipe, or else under its recorded recipe."""
        folder, _, stem = name.rpartition("/")
        if name == PROVENANCE:
            ours = filter(is_our_requirements, [self._results / REQUIREMENTS])
            return [self._results / f"{name}.html", *ours]
        if not folder:
            suffixes = ["html", "csv"]
        elif stem == "summary" and folder != "figures":
            suffixes = ["nc", "csv"]
        elif (recipe := recipe or self.made(name)) and recipe.is_table:
            suffixes = ["tex", "csv"]
        else:
            suffixes = ["pdf", "png", "csv"]
        return [self._results / f"{name}.{suffix}" for suffix in suffixes]

    def record(self, file: Path, recipe: Recipe, **details: object) -> None:
        """Record how a product was made, given one of its files."""
        name = self.name_of(file)
        if self.made(name):  # A figure may have become a table.
            for leftover in set(self.files(name)) - set(self.files(name, recipe)):
                leftover.unlink(missing_ok=True)
        content = self._content(name, recipe)
        self.write_record(name, Made.model_validate(dict(recipe) | details | {"content": content}))

    def write_record(self, name: str, made: Made) -> None:
        """Write a product's record."""
        write_text(self._record_file(name), made.model_dump_json())

    def made(self, name: str) -> Made | None:
        """Return a product's record, if the record exists and can be read."""
        try:
            return Made.model_validate_json(self._record_file(name).read_bytes())
        except (FileNotFoundError, NotADirectoryError, ValidationError):
            return None

    def sources(self, summaries: Iterable[Path]) -> dict[str, str]:
        """Return these summaries' recorded recipes, for the `sources` of another recipe."""
        records = {name: self.made(name) for name in map(self.name_of, summaries)}
        return {name: made.recipe if made else "" for name, made in records.items()}

    def digest_of(self, summary: Path) -> str:
        """Return the fingerprint of the study that a summary was made from."""
        if not (made := self.made(self.name_of(summary))):
            raise InputError(f"{summary} has no record of its making; run the workflow again")
        return made.digest

    def is_current(self, name: str, wanted: Recipe) -> bool:
        """Tell whether the product is on disk, whole, and as this recipe made it."""
        made = self.made(name)
        return (
            made is not None
            and made.recipe == wanted.recipe
            and made.content == self._content(name, wanted)
        )

    def on_disk(self) -> dict[str, Made]:
        """Return the record of every product that has both a record and a file."""
        records = {}
        for file in *self._results.glob(f".*{_RECORD}"), *self._results.glob(f"*/.*{_RECORD}"):
            name = self.name_of(file.with_name(file.name[1:].removesuffix(".json")))
            if made := self.made(name):
                records[name] = made
        return {
            name: made for name, made in records.items() if any(map(Path.exists, self.files(name)))
        }

    def remove_contradicted_by(self, summary: Path) -> None:
        """Remove what was made from an earlier form of a summary, and would now mislead."""
        ((source, recipe),) = self.sources([summary]).items()
        records = self.on_disk()
        self.remove(
            name for name, made in records.items() if made.sources.get(source, recipe) != recipe
        )

    def abandoned(self, configuration: str, named: Collection[str]) -> list[str]:
        """Return the products that a configuration file once named, and no longer does.

        Several files may share a results folder, so this leaves the products of others alone.
        """
        return [
            name
            for name, made in self.on_disk().items()
            if made.configuration == configuration and name not in named
        ]

    def remove(self, names: Iterable[str]) -> None:
        """Delete products and their records."""
        for name in names:
            for file in *self.files(name), self._record_file(name):
                file.unlink(missing_ok=True)

    def _record_file(self, name: str) -> Path:
        path = self._results / name
        return path.with_name(f".{path.name}{_RECORD}")

    def _content(self, name: str, recipe: Recipe) -> str:
        files = self.files(name, recipe)
        return fingerprint_of([file.is_file() and fingerprint(file.read_bytes()) for file in files])
