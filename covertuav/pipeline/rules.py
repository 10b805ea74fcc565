"""All that the Snakemake rules ask of the package."""

import atexit
import json
import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from copy import deepcopy
from pathlib import Path
from typing import Any, Self

from covertuav.config.figure_kinds import FIGURE_KINDS
from covertuav.config.section import Section
from covertuav.pipeline import refusals
from covertuav.pipeline.flags import is_given, is_only_showing
from covertuav.pipeline.internals import Internals
from covertuav.pipeline.outline import Outline
from covertuav.pipeline.progress import Progress
from covertuav.pipeline.request import our_settings, read_request
from covertuav.pipeline.run import OUTLINE_KEY, Run
from covertuav.pipeline.slurm import watch_job_states
from covertuav.schemes import compiling
from covertuav.support.errors import InputError, exiting_on_error, warn
from covertuav.support.versions import REQUIREMENTS, is_our_requirements
from covertuav.sweep.definition import job_files
from covertuav.sweep.definition.batches import MOST_TRIES, SPARE_MINUTES
from covertuav.sweep.store.workspace import RESULTS, Workspace

_REQUIREMENTS = RESULTS / REQUIREMENTS


class Pipeline:
    """One run of Snakemake, as the rules see it.

    Creating this object changes no result, so a dry run changes none. It needs no handler such as
    `onstart`.
    """

    #: Runs the `covertuav` of this Python, activated or not, and never a module of the user's.
    command = (sys.executable, "-P", "-m", "covertuav")
    _made: list[tuple[Any, Self]] = []  # noqa: RUF012

    def __init__(self, workflow: Any, config: Mapping[str, Any] | None = None) -> None:
        self._snakemake, self._config = Internals(workflow), {} if config is None else config
        self._settings = deepcopy(our_settings(self._config))
        self._run: Run | None = None
        self._is_checked = False
        self.requirements_flag = "--requirements"
        self.owns_requirements = is_our_requirements(_REQUIREMENTS) or not _REQUIREMENTS.exists()
        # Our folder goes last, so that users' rules find `covertuav` and keep their own programs.
        os.environ["PATH"] = os.pathsep.join(
            [*os.get_exec_path(), str(Path(sys.executable).parent)]
        )
        with exiting_on_error():
            if file := self._snakemake.given_config().get(OUTLINE_KEY):
                self.outline = Outline.model_validate_json(Path(file).read_bytes())
            else:
                self._run = self._plan(Path(workflow.basedir))
                self.outline = self._run.outline

    @classmethod
    def of(cls, workflow: Any, config: Mapping[str, Any]) -> Self:
        """Return a workflow's one pipeline. Snakemake reads a module anew for each `use rule`."""
        if not cls._made or cls._made[-1][0] is not workflow:
            cls._made.append((workflow, cls(workflow, config)))
        pipeline = cls._made[-1][1]
        with exiting_on_error():
            refusals.check_one_config(pipeline._settings, config)
        return pipeline

    def check_results_folder(self, summary_pattern: str) -> None:
        """Refuse rules whose outputs have been moved out of the results folder."""
        with exiting_on_error():
            refusals.check_results_folder(summary_pattern)

    def before_jobs(self, _: Any) -> list[str]:
        """Check the rest of the Snakefile and the way of running, and have stale products remade.

        This is possible only while Snakemake builds its graph of jobs, and at that time it calls
        only input functions. So this method is an input function of the rule `aggregate`, on which
        every product depends. It adds no input.
        """
        if self._run and not self._is_checked:
            self._is_checked = True
            with exiting_on_error():
                refusals.check_directives(self._snakemake, self._run.request)
                refusals.check_one_config(self._settings, self._config)
                refusals.check_execution(self._snakemake)
                self._snakemake.force(outdated := self._run.outdated_files())
            stale = next(filter(os.path.exists, outdated), None)
            if stale and is_only_showing() and is_given("--report"):
                warn(
                    f"{stale} is out of date, and perhaps more; run the workflow with "
                    "this configuration before making its report."
                )
        return []

    def settle_requirements(self, _: Any) -> list[str]:
        """Leave the requirements file to a user's rule that makes it. This input adds no file."""
        with exiting_on_error():
            theirs = self._snakemake.give_way("covertuav_requirements", _REQUIREMENTS)
            # A rule with wildcards may match the name and never make the file.
            if any(not rule.has_wildcards() for rule in theirs):
                self.requirements_flag = "--no-requirements"
                if is_our_requirements(_REQUIREMENTS):
                    self._snakemake.force([str(_REQUIREMENTS)])
            elif not _REQUIREMENTS.exists():
                self._snakemake.force([f"{RESULTS}/provenance.html"])
        return []

    def refuse_left_out(self, wildcards: Any) -> list[str]:
        """End a run that needs a file of ours which it cannot keep current."""
        with exiting_on_error():
            file = f"{RESULTS}/{wildcards.left_out}"
            raise InputError(f"{file} is needed, but {self.outline.left_out[file]}")

    # The rules match these names and no others, which are free for users' own rules.

    @property
    def study_pattern(self) -> str:
        """Matches the names of this run's studies."""
        return _any_of(self.studies)

    @property
    def heatmap_pattern(self) -> str:
        """Matches the names of the studies that get a heatmap."""
        return _any_of(name for name in self.studies if "heatmap" in self.overviews(name))

    @property
    def figure_pattern(self) -> str:
        """Matches the names of this run's figures."""
        return _any_of(self.figures)

    @property
    def table_pattern(self) -> str:
        """Matches the names of this run's tables."""
        return _any_of(self.tables)

    @property
    def left_out_pattern(self) -> str:
        """Matches the paths, within the results folder, that `refuse_left_out` is for."""
        return _any_of(os.path.relpath(file, RESULTS) for file in self.outline.left_out)

    # Studies and figures

    @property
    def studies(self) -> list[str]:
        """The studies of this run."""
        return list(self.outline.studies)

    @property
    def figures(self) -> list[str]:
        """The named figures of this run."""
        return [name for name in self.outline.figures if self.figure_kind(name) != "table"]

    @property
    def tables(self) -> list[str]:
        """The named tables of this run."""
        return [name for name in self.outline.figures if self.figure_kind(name) == "table"]

    @property
    def statement_studies(self) -> dict[str, str]:
        """The study for each group of the paper's statements, if they are to be tested."""
        return self.outline.statements

    @property
    def style(self) -> str:
        """The look of the figures, as JSON."""
        return _as_param(self.outline.style)

    def figure(self, name: str) -> str:
        """Return what a named figure shows, as JSON."""
        return _as_param(self.outline.figures[name])

    def figure_kind(self, name: str) -> str:
        """Return a named figure's kind."""
        return self.outline.figures[name].kind

    def figure_caption(self, name: str) -> str:
        """Return what the report says under a named figure."""
        return FIGURE_KINDS[self.figure_kind(name)].caption

    def figure_studies(self, name: str) -> list[str]:
        """Return the studies that a named figure is drawn from."""
        return list(self.outline.figures[name].studies)

    def overviews(self, study: str) -> list[str]:
        """Return the figures that a study gets unasked."""
        return self.outline.studies[study].overviews

    def definition(self, study: str) -> str:
        """Return the file that holds a study's definition."""
        return str(job_files.definition(study, self.outline.studies[study].digest))

    def receipts(self, study: str) -> list[str]:
        """Return the receipts of the batches, finished or not, that hold a study's records."""
        return self.outline.studies[study].receipts

    def files_read(self, study: str) -> list[str]:
        """Return the tables and schemes that a study was planned from."""
        return list(self.outline.studies[study].files)

    def fingerprints(self, study: str) -> str:
        """Return what those files held when they were read, as JSON."""
        return _escaped(json.dumps(self.outline.studies[study].files))

    # Batches

    @property
    def batch_pattern(self) -> str:
        """Matches the names of the batches that rules may make.

        Only this run's batches match, so that Snakemake never deletes or redoes a finished batch.
        When Snakemake runs no job, finished batches match too, so that its report has their steps.
        """
        if is_only_showing():
            return "[0-9a-f-]+"
        runs = {name.partition("-")[0] for name in self.outline.batches}
        return rf"{''.join(runs) or 'none'}-\d+"

    @property
    def retries(self) -> int:
        """How often to retry a batch. A retry within a cluster job would get no more memory."""
        return MOST_TRIES if self._run else 0

    @property
    def build(self) -> str:
        """A fingerprint of the installation, whose kernels need compiling once."""
        return compiling.build()

    @property
    def needs_compiling(self) -> bool:
        """Whether the jobs should wait for the kernels, so that not each of them compiles."""
        return bool(self._run) and not (is_only_showing() or compiling.are_compiled())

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
        return self.outline.batches[wildcards.batch].memory_mb * _growth(attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """Return the minutes to request for a batch, doubled with each retry."""
        return self.outline.batches[wildcards.batch].minutes * _growth(attempt)

    def brief_runtime(self, wildcards: Any, attempt: int) -> int:
        """Return the minutes for a step that is quick for any batch, doubled with each retry."""
        return SPARE_MINUTES * _growth(attempt)

    def _plan(self, basedir: Path) -> Run:
        refusals.check_flags()
        request = read_request(self._snakemake, self._config, basedir)
        self.until_exit = ExitStack()
        atexit.register(self.until_exit.close)
        job_files.FOLDER.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):  # A dry run may look at a folder that it cannot write to.
            self.until_exit.enter_context(Workspace(RESULTS).in_use())
        run = Run(request, self._snakemake, with_finished=is_only_showing())
        run.hand_over(self.until_exit)
        self.until_exit.callback(Progress(run).end)
        watch_job_states()
        return run


def _growth(attempt: int) -> int:
    """Return the factor on a job's resources. The job that follows the last try gets no more."""
    return 2 ** (min(attempt, MOST_TRIES) - 1)


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, names)) or "(?!)"


def _as_param(section: Section) -> str:
    return _escaped(section.model_dump_json())


def _escaped(json_text: str) -> str:
    """Snakemake's report puts a rule's params into a script, which `</script>` would end."""
    return json_text.replace("<", r"\u003c")
