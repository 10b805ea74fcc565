"""All that the Snakemake rules ask of the package.

Projects made by the first release hold their own copy of the rules, so the public names here stay.
"""

import atexit
import os
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from covertuav.config.figures import FigureSection
from covertuav.config.section import Section
from covertuav.config.validation import check_known
from covertuav.pipeline import refusals
from covertuav.pipeline.internals import Internals
from covertuav.pipeline.outline import Outline, StudyOutline
from covertuav.pipeline.products import Products
from covertuav.pipeline.progress import Progress
from covertuav.pipeline.request import is_given, read_request
from covertuav.pipeline.run import OUTLINE_KEY, Run
from covertuav.pipeline.slurm import watch_job_states
from covertuav.schemes import compiling
from covertuav.support.errors import InputError, explain
from covertuav.sweep import job_files
from covertuav.sweep.batches import SPARE_MINUTES
from covertuav.sweep.workspace import RESULTS

#: Enough for a point to be killed three times, and then stored as failed.
_RETRIES = 3
#: With these flags Snakemake runs no job, and only shows how results are made.
_SHOWING = ("--report", "--reporter", "--dag", "--rulegraph", "--filegraph")


class Pipeline:
    """One run of Snakemake, as the rules see it.

    Making it writes nothing under `results`, so a dry run changes no result. Nothing here waits
    for a handler such as `onstart`.
    """

    #: Runs the `covertuav` of this Python, activated or not, and never a module of the user's.
    command = (sys.executable, "-P", "-m", "covertuav")
    _made: list[tuple[Any, Self]] = []  # noqa: RUF012

    def __init__(self, workflow: Any, config: Mapping[str, Any] | None = None) -> None:
        self._snakemake = Internals(workflow)
        self._only_showing = is_given(*_SHOWING) and not is_given("--report-after-run")
        self._run: Run | None = None
        self._is_checked = False
        # Last, so that users' rules find `covertuav` and otherwise keep their own programs.
        os.environ["PATH"] = os.pathsep.join(
            [*os.get_exec_path(), str(Path(sys.executable).parent)]
        )
        with _plain_errors():
            if file := self._snakemake.given_config().get(OUTLINE_KEY):
                self.outline = Outline.model_validate_json(Path(file).read_bytes())
            else:
                self._run = self._plan(config or {}, Path(workflow.basedir))
                self.outline = self._run.outline

    @classmethod
    def of(cls, workflow: Any, config: Mapping[str, Any]) -> Self:
        """Return a workflow's one pipeline. Snakemake reads a module anew for each `use rule`."""
        if not cls._made or cls._made[-1][0] is not workflow:
            cls._made.append((workflow, cls(workflow, config)))
        return cls._made[-1][1]

    def check_results_folder(self, summary_pattern: str) -> None:
        """Refuse rules whose outputs have been moved out of the results folder."""
        with _plain_errors():
            refusals.check_results_folder(summary_pattern)

    # Studies and figures

    @property
    def studies(self) -> list[str]:
        """The studies of this run."""
        return list(self.outline.studies)

    @property
    def figures(self) -> list[str]:
        """The named figures of this run."""
        return list(self.outline.figures)

    @property
    def statement_studies(self) -> dict[str, str]:
        """The study for each group of the paper's statements, if they are to be tested."""
        return self.outline.statements

    @property
    def style(self) -> str:
        """The look of the figures, as JSON."""
        return _as_param(self.outline.style)

    @property
    def heatmap_pattern(self) -> str:
        """Matches the names of the studies that get a heatmap."""
        names = [name for name in self.studies if "heatmap" in self.overviews(name)]
        return "|".join(names) or "(?!)"

    def figure(self, name: str) -> str:
        """Return what a named figure shows, as JSON."""
        return _as_param(self._figure(name))

    def figure_kind(self, name: str) -> str:
        """Return a named figure's kind."""
        return self._figure(name).kind

    def figure_studies(self, name: str) -> list[str]:
        """Return the studies that a named figure is drawn from."""
        return list(self._figure(name).studies)

    def tested_studies(self) -> list[str]:
        """Return the studies that the statements are tested on, and refuse if there are none."""
        with _plain_errors():
            if not self.outline.statements:
                raise InputError("this run has no `statements`, or leaves out one of their studies")
        return list(self.outline.statements.values())

    def overviews(self, study: str) -> list[str]:
        """Return the figures that a study gets unasked."""
        return self.outline.studies[study].overviews

    def digest(self, study: str) -> str:
        """Return the fingerprint of a study's definition."""
        return self._study(study).digest

    def definition(self, study: str) -> str:
        """Return the file that holds a study's definition."""
        return str(job_files.definition(study, self.digest(study)))

    def receipts(self, study: str) -> list[str]:
        """Return the receipts of the batches, finished or not, that hold a study's records."""
        return self._study(study).receipts

    # Batches

    @property
    def batch_pattern(self) -> str:
        """Matches the names of the batches that rules may make.

        Those are this run's own, so that Snakemake never deletes or redoes a finished one. When it
        runs no job, finished batches match too, so that its report has their steps.
        """
        if self._only_showing:
            return "[0-9a-f-]+"
        runs = {name.partition("-")[0] for name in self.outline.batches}
        return rf"{''.join(runs) or 'none'}-\d+"

    @property
    def retries(self) -> int:
        """How often to retry a batch. A retry within a cluster job would get no more memory."""
        return _RETRIES if self._run else 0

    @property
    def build(self) -> str:
        """A fingerprint of the installation, whose kernels need compiling once."""
        return compiling.build()

    @property
    def needs_compiling(self) -> bool:
        """Whether the jobs should wait for the kernels, so that not each of them compiles."""
        return bool(self._run) and not (self._only_showing or compiling.are_compiled())

    def manifest(self, wildcards: Any) -> list[str]:
        """Return the file that tells a batch's jobs what to do. A finished batch has none."""
        return self.outline.batches[wildcards.batch].manifest

    def plans_for(self, batch: str) -> list[str]:
        """Return the receipts of the batches whose plans a batch of simulations reads."""
        return self.outline.batches[batch].plans

    def describe(self, batch: str) -> str:
        """Return a few words on a batch, for Snakemake's messages."""
        return self.outline.batches[batch].description

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        """Return the memory to request for a batch, doubled with each retry."""
        return self.outline.batches[wildcards.batch].memory_mb * 2 ** (attempt - 1)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """Return the minutes to request for a batch, doubled with each retry."""
        return self.outline.batches[wildcards.batch].minutes * 2 ** (attempt - 1)

    def brief_runtime(self, wildcards: Any, attempt: int) -> int:
        """Return the minutes for a step that is quick for any batch, doubled with each retry."""
        return SPARE_MINUTES * 2 ** (attempt - 1)

    # Only the first release's Snakefile uses these three.

    @property
    def shell_prefix(self) -> str:
        """Makes the word `covertuav` in a shell command stand for `command`."""
        prefix = f'set -euo pipefail; covertuav() {{ {shlex.join(self.command)} "$@"; }}; '
        return prefix.replace("{", "{{").replace("}", "}}")

    def start(self) -> None:
        """Do nothing: all that the jobs need is already there."""

    def finish(self) -> None:
        """Remove the figures that have left the configuration, which those rules' jobs do not."""
        products, outline = Products(RESULTS), self.outline
        products.remove(products.abandoned(outline.configuration, outline.named_products))

    def _plan(self, config: Mapping[str, Any], basedir: Path) -> Run:
        request = read_request(self._snakemake, config, basedir)
        run = Run(request, self._snakemake, with_finished=self._only_showing)
        self.until_exit = run.hand_over()
        self.until_exit.callback(Progress(run).end)
        atexit.register(self.until_exit.close)
        watch_job_states()
        return run

    def _study(self, name: str) -> StudyOutline:
        self._check_name("study", name, self.outline.studies)
        return self.outline.studies[name]

    def _figure(self, name: str) -> FigureSection:
        self._check_name("figure", name, self.outline.figures)
        return self.outline.figures[name]

    def _check_name(self, kind: str, name: str, known: Mapping[str, object]) -> None:
        """Refuse a mistyped target.

        Every product comes from a study, so Snakemake calls this while it builds its graph of
        jobs, whatever the target. Only then can the rest of the Snakefile and the way of running
        be checked, and can outdated files be marked.
        """
        with _plain_errors():
            if self._run and not self._is_checked:
                self._is_checked = True
                refusals.check_directives(self._snakemake, self._run.request)
                refusals.check_execution(self._snakemake, self._only_showing)
                self._mark_outdated(self._run.outdated_files())
            check_known(kind, name, known)

    def _mark_outdated(self, files: list[str]) -> None:
        self._snakemake.force(files)
        if files and self._only_showing and is_given("--report"):
            print(
                f"Warning: {files[0]} is out of date, and perhaps more; run the workflow with this "
                "configuration before making its report.",
                file=sys.stderr,
            )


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
