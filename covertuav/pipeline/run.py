"""The plan of one run, as Snakemake's main process makes it and hands it to the jobs."""

import os
import secrets
import shutil
import sys
from collections import OrderedDict, defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

import yaml

from covertuav.config.figures import OVERVIEWS
from covertuav.config.quantities import has_order
from covertuav.pipeline.internals import Internals
from covertuav.pipeline.outline import BatchOutline, Outline, StudyOutline
from covertuav.pipeline.products import Products
from covertuav.pipeline.recipes import PROVENANCE, STATEMENTS, recipes_of
from covertuav.pipeline.request import Request, merged_config
from covertuav.storage.store import KINDS, Kind
from covertuav.support.errors import warn
from covertuav.support.identity import fingerprint
from covertuav.sweep.definition import job_files
from covertuav.sweep.definition.batches import keys_of
from covertuav.sweep.definition.project import Project
from covertuav.sweep.definition.study import Study, point_key_of
from covertuav.sweep.running.planning import Capacity, plan_batches
from covertuav.sweep.store.superseded import why_solved_again
from covertuav.sweep.store.workspace import RESULTS, Workspace, batch_of

#: Under this key, the configuration that jobs are given names the run's outline.
OUTLINE_KEY = "covertuav_outline"

_GONE = (
    "the configuration no longer has it, so it may be out of date; delete it or restore its entry"
)
_NOT_CHOSEN = "`study=` leaves out a study that it is made from, so it may be out of date"
# A local batch pays about 4 s for starting Python; one on a cluster also waits in the queue.
_SHORTEST_LOCAL_JOB_S = 8
_SHORTEST_CLUSTER_JOB_S = 60
#: Aggregating holds the index of the whole store, and a row for each cell.
_SUMMARY_IMPORTS_MB, _MB_PER_RECORD, _MB_PER_CELL = 700, 5e-4, 1e-3


class Run:
    """What is left to do for a request. Creating this object writes no file.

    With `with_finished`, the outline also has the batches that are already in the store.
    """

    def __init__(self, request: Request, snakemake: Internals, with_finished: bool) -> None:
        self.request, self._snakemake = request, snakemake
        self._workspace = Workspace(RESULTS)
        for fault in self._workspace.damage():
            warn(f"{fault}; its points will be redone.")

        cores, jobs = snakemake.cores_and_jobs()
        capacity = (
            Capacity(jobs, _SHORTEST_CLUSTER_JOB_S)
            if jobs
            else Capacity(cores or 1, _SHORTEST_LOCAL_JOB_S)
        )
        self.workers = jobs or min(capacity.workers, os.cpu_count() or 1)
        self.studies = list(request.chosen.studies.values())
        for sentence in why_solved_again(self.studies, self._workspace.stores["points"]):
            print(sentence, file=sys.stderr)
        # Each run has a new name, so that Snakemake does not trust an interrupted run's files.
        self.name = secrets.token_hex(4)
        self.batches = plan_batches(
            self.name, self.studies, self._workspace, request.chosen.batching, capacity
        )
        self._planned: dict[Kind, dict[str, Path]] = {kind: {} for kind in KINDS}
        for batch in self.batches:
            receipt = self._workspace.stores[batch.kind].receipt(batch.name)
            self._planned[batch.kind].update(dict.fromkeys(batch.keys, receipt))
        self.outline = self._outline(with_finished)

    @property
    def product_names(self) -> set[str]:
        """The products of the whole configuration, whichever of its studies are run now."""
        return _product_names(self.request.whole)

    def hand_over(self, until_end: ExitStack) -> None:
        """Write the files that jobs read. They last until the stack is closed."""
        folder = job_files.run_folder(self.name)
        folder.mkdir(parents=True)
        until_end.callback(shutil.rmtree, folder.absolute(), ignore_errors=True)

        for study in self.studies:
            job_files.write_definition(study)
        for batch in self.batches:
            job_files.manifest(batch.name).write_text(batch.model_dump_json(), "utf-8")
        outline, config = folder / "outline.json", folder / "config.yaml"
        outline.write_text(self.outline.model_dump_json(), "utf-8")
        # A job reads a `configfile:` again, but these values then win over those in the file.
        given = merged_config(self._snakemake) | {OUTLINE_KEY: str(outline.absolute())}
        config.write_text(yaml.dump(given, Dumper=_Dumper, sort_keys=False), "utf-8")
        self._snakemake.give_jobs(config)

    def outdated_files(self) -> list[str]:
        """Return the files of the products that are missing or out of date."""
        products, outline = Products(RESULTS), self.outline
        recipes = recipes_of(outline)
        names = {name for name, recipe in recipes.items() if not products.is_current(name, recipe)}
        if products.abandoned(outline.configuration, outline.named_products):
            names.add(PROVENANCE)  # Its job removes them.
        return [str(file) for name in sorted(names) for file in products.files(name, recipes[name])]

    def _outline(self, with_finished: bool) -> Outline:
        whole, chosen = self.request.whole, self.request.chosen
        batches = self._finished_batches() if with_finished else {}
        for batch in self.batches:
            batches[batch.name] = BatchOutline(
                description=batch.describe(chosen.studies[batch.study]),
                manifest=[str(job_files.manifest(batch.name))],
                plans=self._plans(batch.keys) if batch.kind == "simulations" else [],
                minutes=batch.minutes,
                memory_mb=batch.memory_mb,
            )
        return Outline(
            configuration=str(self.request.source.file),
            named_products=_named_products(whole),
            left_out=self._left_out(),
            studies={study.name: self._study_outline(study) for study in self.studies},
            batches=batches,
            figures=chosen.figures,
            statements=dict(chosen.statements or {}),
            style=chosen.style,
            summary_mb=self._summary_mb(),
        )

    def _left_out(self) -> dict[str, str]:
        products, request = Products(RESULTS), self.request
        studies = request.whole.studies
        ours = {name for name in products.on_disk() if name.rpartition("/")[0] in studies}
        ours |= set(products.abandoned(str(request.source.file), _named_products(request.whole)))
        reasons = dict.fromkeys(ours - self.product_names, _GONE)
        reasons |= dict.fromkeys(self.product_names - _product_names(request.chosen), _NOT_CHOSEN)
        return {str(file): why for name, why in reasons.items() for file in products.files(name)}

    def _study_outline(self, study: Study) -> StudyOutline:
        files = self.request.whole.files[study.name]
        return StudyOutline(
            digest=study.digest,
            receipts=[path for kind in KINDS for path in self._holders(kind, keys_of(study, kind))],
            overviews=_overviews(study),
            files={str(file): fingerprint(file.read_bytes()) for file in files},
        )

    def _finished_batches(self) -> dict[str, BatchOutline]:
        simulated = defaultdict(list)
        for key, entry in self._workspace.stores["simulations"].contents.entries.items():
            if point_key_of(key) in self._workspace.stores["points"]:
                simulated[entry.receipt].append(key)
        stores = self._workspace.stores.values()
        return {
            batch_of(receipt): BatchOutline(
                description="a finished batch",
                manifest=[],
                plans=self._plans(simulated[receipt]),
                minutes=0,
                memory_mb=0,
            )
            for receipt in {each.receipt for s in stores for each in s.contents.entries.values()}
        }

    def _plans(self, simulation_keys: list[str]) -> list[str]:
        return self._holders("points", map(point_key_of, simulation_keys))

    def _holders(self, kind: Kind, keys: Iterable[str]) -> list[str]:
        """Return the receipts of the batches, finished or not, that hold these records."""
        planned, store = self._planned[kind], self._workspace.stores[kind]
        return sorted(map(str, {planned.get(key) or store[key].receipt for key in keys}))

    def _summary_mb(self) -> int:
        stored = sum(len(store.contents.entries) for store in self._workspace.stores.values())
        records = stored + sum(map(len, self._planned.values()))
        cells = sum(study.size for study in self.studies)
        return round(_SUMMARY_IMPORTS_MB + _MB_PER_RECORD * records + _MB_PER_CELL * cells)


def _overviews(study: Study) -> list[str]:
    numeric = [key for key, axis in study.axes.items() if has_order(key, axis) and axis[1:]]
    return list(OVERVIEWS if len(numeric) > 1 else OVERVIEWS[:1])


def _named_products(project: Project) -> list[str]:
    named = [f"figures/{name}" for name in project.figures]
    return [*named, STATEMENTS] if project.statements else named


def _product_names(project: Project) -> set[str]:
    studies = project.studies.values()
    of_studies = (f"{one.name}/{item}" for one in studies for item in ("summary", *_overviews(one)))
    return {*of_studies, *_named_products(project)}


class _Dumper(yaml.SafeDumper):
    """Also writes the ordered mappings that Snakemake makes of a JSON file."""


_Dumper.add_representer(OrderedDict, _Dumper.represent_dict)
