"""One run of Snakemake: what it has to do, and what happens before and after its jobs."""

import atexit
import gc
import os
import secrets
import sys
import threading
from collections.abc import Iterable
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from covertuav.pipeline.command_line import read_command_line
from covertuav.pipeline.products import PROVENANCE, Ledger, Product, products_of
from covertuav.pipeline.slurm import watch_job_states
from covertuav.storage.atomic import write_text
from covertuav.storage.store import KINDS, Kind, set_aside
from covertuav.sweep.batches import keys_of
from covertuav.sweep.monitor import Monitor
from covertuav.sweep.planning import Capacity, plan_batches
from covertuav.sweep.tally import tally_of, tally_table
from covertuav.sweep.workspace import RESULTS, Workspace

# A local batch pays about 4 s for starting Python; one on a cluster also waits in the queue.
_SHORTEST_LOCAL_JOB_S = 8
_SHORTEST_CLUSTER_JOB_S = 60


class Run:
    """The work that Snakemake's main process plans. Nothing is written before `start`."""

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._workspace = workflow, Workspace(RESULTS)
        self._configuration, self._whole_project, self.project = read_command_line(workflow)
        for fault in self._workspace.damage():
            print(f"Warning: {fault}; its points will be redone.", file=sys.stderr)
        nodes, cores = workflow.resource_settings.nodes, workflow.resource_settings.cores
        capacity = (
            Capacity(nodes, _SHORTEST_CLUSTER_JOB_S)
            if nodes
            else Capacity(cores or 1, _SHORTEST_LOCAL_JOB_S)
        )
        studies = list(self.project.studies.values())
        batches = plan_batches(studies, self._workspace, self.project.batching, capacity)
        self.batches = {batch.name: batch for batch in batches}
        self._workers = nodes or min(capacity.workers, os.cpu_count() or 1)
        self._written_at_start: dict[str, int | None] = {}
        self._until_finish = ExitStack()

        watch_job_states()
        atexit.register(gc.freeze)  # Spares Python a last search of Snakemake's many objects.
        self._terminal = None
        if sys.stderr.isatty():
            from covertuav.pipeline.terminal import Terminal  # Imports Rich.

            self._terminal = Terminal.attach(workflow)

    @cached_property
    def receipts(self) -> dict[str, list[str]]:
        """For each study, the receipts of the batches, finished or not, that hold its records."""
        return {
            name: [path for kind in KINDS for path in self.holders(kind, keys_of(study, kind))]
            for name, study in self.project.studies.items()
        }

    @cached_property
    def outdated_files(self) -> list[str]:
        """The summaries, figures and tables on disk that must be made again."""
        ledger = self._ledger()
        names = {name for name, each in self._products.items() if not ledger.is_current(name, each)}
        if ledger.leftovers(self._whole_project):
            names.add(PROVENANCE)  # A run with no job to do would end before it removes them.
        return [str(file) for name in sorted(names) for file in ledger.files(name) if file.exists()]

    def holders(self, kind: Kind, keys: Iterable[str]) -> list[str]:
        """Return the receipts of the batches, finished or not, that hold these records."""
        planned, store = self._planned[kind], self._workspace.stores[kind]
        return sorted(map(str, {planned.get(key) or store[key].receipt for key in keys}))

    def definition(self, study: str) -> Path:
        """Return the file that holds a study's definition while the run lasts."""
        return self._workspace.definition(study, self.project.studies[study].digest)

    def start(self) -> None:
        """Write what the jobs read, and clear away what this run replaces."""
        workspace = self._workspace
        self._until_finish.enter_context(workspace.in_use())
        for store in workspace.stores.values():
            for receipt in store.contents.damaged:
                set_aside(receipt)
        ledger = self._ledger()
        self._written_at_start = {name: ledger.written_at(name) for name in self._products}
        # A plan that is solved anew outdates its simulations.
        outdated = workspace.orphaned_simulations().union(self._planned["simulations"])
        workspace.stores["simulations"].drop(outdated)

        for batch in self.batches.values():
            write_text(workspace.manifest(batch.name), batch.model_dump_json())
        for name, study in self.project.studies.items():
            self._write_for_jobs(self.definition(name), study.model_dump_json())
        self._freeze_config()
        if self._terminal:
            self._until_finish.enter_context(self._terminal.showing(self._monitor()))

    def finish(self) -> None:
        """Record what was made, tidy up, and print how each study stands."""
        workspace, ledger = Workspace(RESULTS), self._ledger()
        with self._until_finish:
            made = {
                name: product
                for name, product in self._products.items()
                if ledger.written_at(name) not in (None, self._written_at_start[name])
            }
            # `--touch` makes files look new, and leaves them as they were.
            removed = ledger.update({} if self._workflow.touch else made, self._whole_project)
            workspace.tidy()
        for name in removed:
            print(f"Removed {RESULTS / name}.*, which was out of date.", file=sys.stderr)
        tallies = [tally_of(study, workspace) for study in self.project.studies.values()]
        print(f"\n{tally_table(tallies, self._workers)}\n", file=sys.stderr)
        _cancel_scheduler_timers()

    @cached_property
    def _planned(self) -> dict[Kind, dict[str, Path]]:
        planned: dict[Kind, dict[str, Path]] = {kind: {} for kind in KINDS}
        for batch in self.batches.values():
            receipt = self._workspace.stores[batch.kind].receipt(batch.name)
            planned[batch.kind].update(dict.fromkeys(batch.keys, receipt))
        return planned

    @cached_property
    def _products(self) -> dict[str, Product]:
        return products_of(self.project, self.receipts)

    def _ledger(self) -> Ledger:
        return Ledger(RESULTS, self._configuration)

    def _write_for_jobs(self, path: Path, text: str) -> None:
        write_text(path, text)
        self._until_finish.callback(path.unlink, missing_ok=True)

    def _freeze_config(self) -> None:
        """Have cluster jobs read a copy of what the command line gave, which no edit can reach."""
        settings = self._workflow.config_settings
        if settings.configfiles or settings.config_args:
            copy = self._workspace.work.absolute() / f"{secrets.token_hex(4)}.config.yaml"
            self._write_for_jobs(copy, yaml.safe_dump(settings.overwrite_config, sort_keys=False))
            settings.configfiles, settings.config_args = [copy], []

    def _monitor(self) -> Monitor:
        """Follow the studies and batches that the targets of this run need."""
        outputs = {str(file) for job in self._workflow.dag.needrun_jobs() for file in job.output}
        studies = [
            study
            for name, study in self.project.studies.items()
            if str(RESULTS / name / "summary.nc") in outputs
        ]
        batches = [
            batch
            for name, batch in self.batches.items()
            if str(self._workspace.stores[batch.kind].receipt(name)) in outputs
        ]
        return Monitor(studies, batches, self._workspace, self._workers)


def _cancel_scheduler_timers() -> None:
    """Snakemake's scheduler leaves a timer running, which would delay the exit by a second."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and "JobScheduler" in repr(thread.function):
            thread.cancel()
