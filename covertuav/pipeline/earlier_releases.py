"""Support for the projects and results folders of earlier releases."""

import json
import re
import shlex
from contextlib import suppress
from pathlib import Path
from typing import Any

from covertuav.config.validation import check_known
from covertuav.pipeline.products import Made, Products
from covertuav.storage.atomic import write_text
from covertuav.support.errors import InputError, exiting_on_error
from covertuav.sweep.definition import job_files
from covertuav.sweep.store.workspace import RESULTS


class FirstReleasePipeline:
    """What a project with its own `workflow/rules` imports as `Pipeline`.

    The project's rules use the names below, and other names that the current pipeline still has.
    The rules match any name of a study or a figure, so unknown names are refused here.
    """

    def __init__(self, workflow: Any, config: dict[str, Any] | None = None) -> None:
        from covertuav.pipeline.rules import Pipeline  # Imports Snakemake, which jobs do without.

        self._today = Pipeline(workflow, config)
        with exiting_on_error():
            if self._today.tables:
                raise InputError(
                    "this project has its own workflow/rules, which make no tables; "
                    "docs/upgrading.md says how to follow the installed rules"
                )

    def __getattr__(self, name: str) -> Any:
        return getattr(self._today, name)

    @property
    def shell_prefix(self) -> str:
        """Makes the word `covertuav` in a shell command stand for this Python's."""
        prefix = f'set -euo pipefail; covertuav() {{ {shlex.join(self.command)} "$@"; }}; '
        return prefix.replace("{", "{{").replace("}", "}}")

    def digest(self, study: str) -> str:
        """Return the fingerprint of a study's definition."""
        self._check("study", study, self.studies)
        return self._today.outline.studies[study].digest

    def receipts(self, study: str) -> list[str]:
        """Return the receipts of the batches that hold a study's records."""
        self._check("study", study, self.studies)
        return self._today.receipts(study)

    def figure_studies(self, name: str) -> list[str]:
        """Return the studies that a named figure is drawn from."""
        self._check("figure", name, self.figures)
        return self._today.figure_studies(name)

    def start(self) -> None:
        """Do nothing: all that the jobs need is already there."""

    def finish(self) -> None:
        """Remove figures that are no longer configured, since the old rules do not."""
        products, outline = Products(RESULTS), self._today.outline
        products.remove(products.abandoned(outline.configuration, outline.named_products))

    def _check(self, kind: str, name: str, known: list[str]) -> None:
        self._today.before_jobs(None)  # The old rules have no input that calls this.
        with exiting_on_error():
            check_known(kind, name, known)


def copy_definition(digest: str, output: Path) -> None:
    """Put a study's definition into its folder, where the first release's rules expect it."""
    for earlier in output.parent.glob("study-*.json"):
        earlier.unlink()
    write_text(output, job_files.definition(output.parent.name, digest).read_text("utf-8"))


def split_shared_records(results: Path) -> None:
    """Split the old file of all products' records into one record for each product."""
    products, shared = Products(results), results / ".products.json"
    with suppress(OSError, ValueError, KeyError, TypeError):
        listed = json.loads(shared.read_bytes())["products"]
        for name in filter(re.compile(r"figures/[\w-]+|statements").fullmatch, listed):
            if not products.made(name):
                products.write_record(name, Made.model_validate(listed[name]))
        shared.unlink()
