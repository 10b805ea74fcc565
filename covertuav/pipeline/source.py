"""Where a run's configuration came from, so that the commands on its results can follow it."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from covertuav.config.document import Document
from covertuav.config.file import ConfigFile, config_in, load_config, merged_overrides
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.atomic import write_text
from covertuav.support.errors import InputError
from covertuav.support.identity import fingerprint

DEFAULT_FILE = Path("config.yaml")
_IN_SNAKEFILE = "the Snakefile's `config`"


@dataclass(frozen=True)
class Source:
    """A file or a Snakefile's `sections`, and the overrides. Paths are relative to `file`."""

    file: Path
    overrides: dict[str, Any] = field(default_factory=dict)
    sections: dict[str, Any] | None = None

    def __str__(self) -> str:
        where = str(self.file) if self.sections is None else _IN_SNAKEFILE
        return f"{where} with {_as_json(self.overrides)}" if self.overrides else where

    def read(self) -> ConfigFile:
        """Return the validated configuration, from the file as it is now."""
        if self.sections is None:
            return load_config(self.file, self.overrides)
        return config_in(Document(_IN_SNAKEFILE, self.sections), self.file, self.overrides)

    def with_overrides(self, further: dict[str, Any]) -> Self:
        """Return the source with more overrides, which take precedence."""
        return replace(self, overrides=merged_overrides(self.overrides, further))

    def record_as_last_run(self, results: Path) -> None:
        """Note in a results folder that a run from this source has worked in it."""
        write_text(
            _last_run_file(results), _as_json({"format_version": FORMAT_VERSION} | vars(self))
        )

    @classmethod
    def of_last_run(cls, results: Path) -> Self | None:
        """Return the source of the last run that had work to do, if that is known."""
        try:
            noted = json.loads(_last_run_file(results).read_bytes())
            return cls(results.parent / noted["file"], noted["overrides"], noted["sections"])
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            return None


def check_unchanged(fingerprints: dict[str, str]) -> None:
    """Refuse to continue if an input file has changed since the run was planned."""
    for file, planned in fingerprints.items():
        if fingerprint(Path(file).read_bytes()) != planned:
            raise InputError(
                f"{file} has changed since this run was planned; run again, and no point that "
                "is already solved will be lost"
            )


def _last_run_file(results: Path) -> Path:
    return results / "store" / "last-run.json"


def _as_json(content: dict[str, Any]) -> str:
    """A Snakefile's own code may have put paths or arrays into its `config`."""

    def plain(value: Any) -> Any:
        return str(value) if isinstance(value, Path) else np.asarray(value).tolist()

    return json.dumps(content, default=plain, ensure_ascii=False)
