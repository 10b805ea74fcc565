"""All that the Snakemake rules ask of the package.

Projects made by the first release hold their own copy of the rules, so the public names here stay.
"""

import math
import os
import shlex
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from covertuav.config.section import Section
from covertuav.pipeline.command_line import is_given
from covertuav.pipeline.products import overviews_of
from covertuav.pipeline.run import Run
from covertuav.schemes import compiling
from covertuav.support.errors import InputError, explain
from covertuav.sweep.batches import Batch
from covertuav.sweep.project import Project
from covertuav.sweep.study import point_key_of
from covertuav.sweep.workspace import RESULTS, Workspace, batch_of

#: Enough for a point to be killed three times, and then stored as failed.
_RETRIES = 3
_SPARE_MINUTES = 3
_SLOW_NODE_FACTOR = 3
#: With these flags Snakemake runs no job, and only shows how results are made.
_SHOWING = ("--report", "--reporter", "--dag", "--rulegraph", "--filegraph")


class Pipeline:
    """The plan of one Snakemake run, as the rules see it.

    Making it writes nothing, so a dry run is free of side effects. A cluster job reads the
    Snakefile again, and then plans nothing: it has its batch's manifest.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._workspace = workflow, Workspace(RESULTS)
        self._in_job = not workflow.is_main_process
        self._only_showing = is_given(*_SHOWING) and not is_given("--report-after-run")
        self._project = Project()
        self._batches: dict[str, Batch] = {}
        if self._in_job:
            return
        with _plain_errors():
            self._run = Run(workflow)
            self._project, self._batches = self._run.project, self._run.batches
            if self._only_showing and is_given("--report") and self._run.outdated_files:
                print(
                    f"Warning: {self._run.outdated_files[0]} is out of date, and perhaps more; run "
                    "the workflow with this configuration before making its report.",
                    file=sys.stderr,
                )

    @property
    def shell_prefix(self) -> str:
        """Lets the rules call the `covertuav` that belongs to this Python, activated or not."""
        scripts = shlex.quote(str(Path(sys.executable).parent))
        return self.literal(f"set -euo pipefail; export PATH={scripts}{os.pathsep}$PATH; ")

    @staticmethod
    def literal(text: object) -> str:
        """Return a path or command with its braces escaped, which Snakemake takes for wildcards."""
        return str(text).replace("{", "{{").replace("}", "}}")

    @property
    def studies(self) -> list[str]:
        """The studies of this run."""
        return list(self._project.studies)

    @property
    def figures(self) -> list[str]:
        """The named figures of this run."""
        return list(self._project.figures)

    @property
    def statement_studies(self) -> dict[str, str]:
        """The study for each group of the paper's statements, if they are to be tested."""
        return dict(self._project.statements or {})

    @property
    def style(self) -> str:
        """The look of the figures, as JSON."""
        return _as_param(self._project.style)

    @property
    def batch_pattern(self) -> str:
        """Matches the names of the batches that rules may make.

        Those are this run's own, so that Snakemake never deletes or redoes a finished one. When it
        runs no job, finished batches match too, so that its report has their steps.
        """
        if self._in_job or self._only_showing:
            return "[0-9a-f-]+"
        runs = {name.partition("-")[0] for name in self._batches}
        return rf"{''.join(runs) or 'none'}-\d+"

    @property
    def heatmap_pattern(self) -> str:
        """Matches the names of the studies that get a heatmap."""
        return (
            "|".join(name for name in self.studies if "heatmap" in self.overviews(name)) or "(?!)"
        )

    @property
    def retries(self) -> int:
        """How often to retry a batch. A retry within a cluster job would get no more memory."""
        return 0 if self._in_job else _RETRIES

    @property
    def build(self) -> str:
        """A fingerprint of the installation, whose kernels need compiling once."""
        return compiling.build()

    @property
    def needs_compiling(self) -> bool:
        """Whether the jobs should wait for the kernels, so that not each of them compiles."""
        return not (self._in_job or self._only_showing or compiling.are_compiled())

    def figure(self, name: str) -> str:
        """Return what a named figure shows, as JSON."""
        return _as_param(self._project.figures[name])

    def figure_kind(self, name: str) -> str:
        """Return a named figure's kind."""
        return self._project.figures[name].kind

    def figure_studies(self, name: str) -> list[str]:
        """Return the studies that a named figure is drawn from."""
        return list(self._project.figures[name].studies)

    def overviews(self, study: str) -> list[str]:
        """Return the figures that a study gets unasked."""
        return overviews_of(self._project.studies[study])

    def digest(self, study: str) -> str:
        """Return the fingerprint of a study's definition."""
        return self._project.studies[study].digest

    def definition(self, study: str) -> str:
        """Return the file that holds a study's definition while the run lasts."""
        return str(self._run.definition(study))

    def receipts(self, study: str) -> list[str]:
        """Return the receipts of the batches, finished or not, that hold a study's records.

        Every product descends from receipts, so Snakemake calls this while it builds its graph of
        jobs, whatever the target. That is the one moment at which outdated files can be marked to
        be made again without also becoming targets.
        """
        with _plain_errors():
            self._workflow.dag.forcefiles.update(self._run.outdated_files)
        return self._run.receipts[study]

    def plans_for(self, batch: str) -> list[str]:
        """Return the receipts of the batches whose plans a batch of simulations reads."""
        if self._in_job:
            return []
        keys = self._batches[batch].keys if batch in self._batches else self._simulated[batch]
        plans = (point_key_of(key) for key in keys)
        if self._is_finished(batch):
            plans = (key for key in plans if key in self._workspace.stores["points"])
        return self._run.holders("points", plans)

    def describe(self, batch: str) -> str:
        """Return a few words on a batch, for the progress report."""
        if self._is_finished(batch):
            return "a finished batch"
        manifest = self._batch(batch)
        schemes = dict.fromkeys(manifest.study.scheme(cell).name for cell in manifest.cells)
        what = "scenario(s)" if manifest.kind == "bounds" else f"{' and '.join(schemes)} point(s)"
        return f"{len(manifest.cells):,} {what} of {manifest.study.name}"

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        """Return the memory to request for a batch, doubled with each retry."""
        if self._is_finished(wildcards.batch):
            return 0
        return self._batch(wildcards.batch).memory_mb * 2 ** (attempt - 1)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """Return the minutes to request for a batch, doubled with each retry."""
        seconds = 0 if self._is_finished(wildcards.batch) else self._batch(wildcards.batch).seconds
        return (_SPARE_MINUTES + math.ceil(_SLOW_NODE_FACTOR * seconds / 60)) * 2 ** (attempt - 1)

    def brief_runtime(self, wildcards: Any, attempt: int) -> int:
        """Return the minutes for a step that is quick for any batch, doubled with each retry."""
        return _SPARE_MINUTES * 2 ** (attempt - 1)

    def register_handlers(self) -> None:
        """Have `start` and `finish` called, ahead of any handlers that the Snakefile adds."""
        ours = {"onstart": self.start, "onsuccess": self.finish, "onerror": self.finish}
        for event, handler in ours.items():
            _register_first(self._workflow, event, handler)

    def start(self) -> None:
        """Prepare for the first job."""
        with _plain_errors():
            if self._only_showing:  # Snakemake might otherwise redo, and so delete, stored batches.
                raise InputError("to run and then report, give --report-after-run, written in full")
            self._run.start()

    def finish(self) -> None:
        """Tidy up after the last job, and print how each study stands."""
        with _plain_errors():
            self._run.finish()

    def _batch(self, name: str) -> Batch:
        return self._batches.get(name) or Batch.read(self._workspace.manifest(name))

    def _is_finished(self, batch: str) -> bool:
        return not (self._in_job or batch in self._batches)

    @cached_property
    def _simulated(self) -> dict[str, list[str]]:
        """The keys in each finished batch of simulations."""
        keys = defaultdict(list)
        for key, entry in self._workspace.stores["simulations"].contents.entries.items():
            keys[batch_of(entry.receipt)].append(key)
        return keys


def _register_first(workflow: Any, event: str, first: Callable[[], object]) -> None:
    """Snakemake keeps one handler for each event, so a later one must be made to call `first`."""
    register = getattr(workflow, event)
    setattr(workflow, event, lambda then: register(lambda log: (first(), then(log))))
    register(lambda log: first())


def _as_param(section: Section) -> str:
    """Snakemake's report puts a rule's params into a script, which `</script>` would end."""
    return section.model_dump_json().replace("<", r"\u003c")


@contextmanager
def _plain_errors() -> Iterator[None]:
    """End with a message, where Snakemake would print a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        sys.exit(explain(error))
