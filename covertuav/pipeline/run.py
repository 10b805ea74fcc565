"""All that the Snakemake rules ask of the package.

Projects made by the first release hold their own copy of the rules, so the public names here stay.
"""

import math
import os
import secrets
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from covertuav.config.section import Section
from covertuav.pipeline.products import (
    OVERVIEWS,
    PROVENANCE,
    Ledger,
    Product,
    overviews_of,
    products_of,
)
from covertuav.pipeline.request import read_request
from covertuav.pipeline.slurm import watch_job_states
from covertuav.schemes import compiling
from covertuav.storage.atomic import write_text
from covertuav.storage.store import KINDS, Kind, set_aside
from covertuav.support.errors import InputError, explain
from covertuav.sweep.batches import Batch, keys_of
from covertuav.sweep.planning import Capacity, plan_batches
from covertuav.sweep.project import Project
from covertuav.sweep.tally import tally_of, tally_table
from covertuav.sweep.workspace import RESULTS, Workspace

# A local batch pays about 4 s for starting Python; one on a cluster also waits in the queue.
_SHORTEST_LOCAL_JOB_S = 8
_SHORTEST_CLUSTER_JOB_S = 60
_SPARE_MINUTES = 3
_SLOW_NODE_FACTOR = 3


class Pipeline:
    """The plan of one Snakemake run.

    Making it writes nothing, so a dry run is free of side effects. A cluster job reads the
    Snakefile again, and then plans nothing: it has its batch's manifest.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._workspace = workflow, Workspace(RESULTS)
        self._in_job = not workflow.is_main_process
        self._configuration, self._whole_project, self._project = "", Project(), Project()
        self._batches: dict[str, Batch] = {}
        self._written_at_start: dict[str, int | None] = {}
        self._until_finish = ExitStack()
        if self._in_job:
            return
        watch_job_states()
        with _plain_errors():
            self._configuration, self._whole_project, self._project = read_request(workflow)
            for fault in self._workspace.damage():
                print(f"Warning: {fault}; its points will be redone.", file=sys.stderr)
            studies, capacity = list(self._project.studies.values()), _capacity(workflow)
            batches = plan_batches(studies, self._workspace, self._project.batching, capacity)
        self._batches = {batch.name: batch for batch in batches}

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
        """Matches this run's batches. Finished ones match no rule, so Snakemake leaves them be."""
        runs = {name.partition("-")[0] for name in self._batches}
        return rf"{'[0-9a-f]+' if self._in_job else ''.join(runs) or 'none'}-\d+"

    @property
    def build(self) -> str:
        """A fingerprint of the installation, whose kernels need compiling once."""
        return compiling.build()

    @property
    def needs_compiling(self) -> bool:
        """Whether the jobs should wait for the kernels, so that not each of them compiles."""
        return not (self._in_job or compiling.are_compiled())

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

    def receipts(self, study: str) -> list[str]:
        """Return the receipts of the batches, finished or not, that hold a study's records.

        Every product descends from a summary, so Snakemake calls this while it builds its graph of
        jobs, whatever the target. That is the one moment at which outdated files can be marked to
        be made again without also becoming targets.
        """
        with _plain_errors():
            self._workflow.dag.forcefiles.update(self._outdated_files)
        return self._receipts[study]

    def plans_for(self, batch: str) -> list[str]:
        """Return the receipts of the batches whose plans a batch of simulations reads."""
        keys = [] if self._in_job else self._batches[batch].keys
        return self._holders("points", (key.partition("-")[0] for key in keys))

    def describe(self, batch: str) -> str:
        """Return a few words on a batch, for the progress report."""
        manifest = self._batch(batch)
        scheme = manifest.study.scheme(manifest.cells[0]).name
        what = "scenario(s)" if manifest.kind == "bounds" else f"{scheme} point(s)"
        return f"{len(manifest.cells):,} {what} of {manifest.study.name}"

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        """Return the memory to request for a batch, doubled with each retry."""
        return self._batch(wildcards.batch).memory_mb * 2 ** (attempt - 1)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """Return the minutes to request for a batch, doubled with each retry."""
        minutes = math.ceil(_SLOW_NODE_FACTOR * self._batch(wildcards.batch).seconds / 60)
        return (_SPARE_MINUTES + minutes) * 2 ** (attempt - 1)

    def brief_runtime(self, wildcards: Any, attempt: int) -> int:
        """Return the minutes for a step that is quick for any batch, doubled with each retry."""
        return _SPARE_MINUTES * 2 ** (attempt - 1)

    def register_handlers(self) -> None:
        """Have `start` and `finish` called, ahead of any handlers that the Snakefile adds."""
        ours = {"onstart": self.start, "onsuccess": self.finish, "onerror": self.finish}
        for event, handler in ours.items():
            _register_first(self._workflow, event, handler)

    def start(self) -> None:
        """Write the manifests, and clear away what this run replaces."""
        workspace = self._workspace
        with _plain_errors():
            self._until_finish.enter_context(workspace.in_use())
            self._freeze_config()
            ledger = Ledger(RESULTS, self._configuration)
            self._written_at_start = {name: ledger.written_at(name) for name in self._products}
            for store in workspace.stores.values():
                for receipt in store.contents.damaged:
                    set_aside(receipt)
            # A plan that is solved anew outdates its simulations.
            outdated = workspace.orphaned_simulations().union(self._planned["simulations"])
            workspace.stores["simulations"].drop(outdated)
            for batch in self._batches.values():
                write_text(workspace.manifest(batch.name), batch.model_dump_json())
            for study in self._project.studies.values():
                write_text(workspace.definition(study.digest), study.model_dump_json())

    def finish(self) -> None:
        """Tidy up, and print how each study stands."""
        workspace = Workspace(RESULTS)
        with _plain_errors(), self._until_finish:
            self._update_ledger()
            workspace.tidy()
            for study in self.studies:
                workspace.definition(self.digest(study)).unlink(missing_ok=True)
            tallies = [tally_of(study, workspace) for study in self._project.studies.values()]
        print(f"\n{tally_table(tallies, cores=1)}\n", file=sys.stderr)

    def _freeze_config(self) -> None:
        """Have cluster jobs read a copy of what the command line gave, which no edit can reach."""
        settings = self._workflow.config_settings
        if settings.configfiles or settings.config_args:
            copy = self._workspace.work / f"{secrets.token_hex(4)}.config.yaml"
            write_text(copy, yaml.safe_dump(settings.overwrite_config, sort_keys=False))
            self._until_finish.callback(copy.unlink, missing_ok=True)
            settings.configfiles, settings.config_args = [copy.absolute()], []

    def _update_ledger(self) -> None:
        """Record what this run has made, and remove what that has outdated."""
        ledger = Ledger(RESULTS, self._configuration)
        leftovers = set()
        for name, product in self._products.items():
            if ledger.written_at(name) not in (None, self._written_at_start[name]):
                ledger.record(name, product)
                # The ledger does not know a heatmap that an earlier release drew.
                if name == f"{(study := name.partition('/')[0])}/summary" and study in self.studies:
                    leftovers |= {f"{study}/{each}" for each in OVERVIEWS} - self._products.keys()
        for name in sorted(leftovers.union(ledger.leftovers(self._whole_project))):
            if ledger.remove(name):
                print(f"Removed {RESULTS / name}.*, which was out of date.", file=sys.stderr)
        ledger.save()

    @cached_property
    def _receipts(self) -> dict[str, list[str]]:
        return {
            name: [path for kind in KINDS for path in self._holders(kind, keys_of(study, kind))]
            for name, study in self._project.studies.items()
        }

    @cached_property
    def _products(self) -> dict[str, Product]:
        return products_of(self._project, self._receipts)

    @cached_property
    def _outdated_files(self) -> list[str]:
        ledger = Ledger(RESULTS, self._configuration)
        names = {name for name, each in self._products.items() if not ledger.is_current(name, each)}
        if ledger.leftovers(self._whole_project):
            names.add(PROVENANCE)  # A run with no job to do would end before it removes them.
        return [str(file) for name in names for file in ledger.files(name) if file.exists()]

    def _batch(self, name: str) -> Batch:
        return self._batches.get(name) or Batch.read(self._workspace.manifest(name))

    @cached_property
    def _planned(self) -> dict[Kind, dict[str, Path]]:
        planned: dict[Kind, dict[str, Path]] = {kind: {} for kind in KINDS}
        for batch in self._batches.values():
            receipt = self._workspace.stores[batch.kind].receipt(batch.name)
            planned[batch.kind].update(dict.fromkeys(batch.keys, receipt))
        return planned

    def _holders(self, kind: Kind, keys: Iterable[str]) -> list[str]:
        planned, store = self._planned[kind], self._workspace.stores[kind]
        return sorted(map(str, {planned.get(key) or store[key].receipt for key in keys}))


def _register_first(workflow: Any, event: str, first: Callable[[], None]) -> None:
    """Snakemake keeps one handler for each event, so a later one must be made to call `first`."""
    register = getattr(workflow, event)
    setattr(workflow, event, lambda then: register(lambda log: (first(), then(log))))
    register(lambda log: first())


def _as_param(section: Section) -> str:
    """Snakemake's report puts a rule's params into a script, which `</script>` would end."""
    return section.model_dump_json().replace("<", r"\u003c")


def _capacity(workflow: Any) -> Capacity:
    resources = workflow.resource_settings
    if resources.nodes:
        return Capacity(resources.nodes, _SHORTEST_CLUSTER_JOB_S)
    return Capacity(resources.cores or 1, _SHORTEST_LOCAL_JOB_S)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """End with a message, where Snakemake would print a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        sys.exit(explain(error))
