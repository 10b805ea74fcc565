"""Running the workflow's steps in this process, which is many times quicker than Snakemake."""

from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

from covertuav.cli import steps
from covertuav.config.file import load_config
from covertuav.pipeline.rules import Pipeline
from covertuav.storage.netcdf import read_netcdf
from covertuav.sweep.definition.batches import Batch
from covertuav.sweep.definition.project import Project
from covertuav.sweep.store.workspace import RESULTS

#: A scheme that logs each call, and runs a file named `trap`, if there is one, at ε = 0.2.
PARKED = """
from pathlib import Path
import numpy as np
import covertuav

def parked(scenario, x_m=0):
    with open("calls", "a") as calls:
        print(scenario.epsilon, file=calls)
    plan = covertuav.plan_for_path(scenario, np.tile([x_m, 0], (scenario.n_slots, 1)))
    if scenario.epsilon == 0.2 and Path("trap").exists():
        exec(Path("trap").read_text())
    return plan
"""


@dataclass
class Folder:
    """A project in the working directory."""

    path: Path
    running: Pipeline | None = None

    def write(self, name, text):
        (self.path / name).write_text(text)

    def plan(self, config=None, cores=1, words=(), file=None):
        """Return the pipeline of `snakemake --configfile FILE --config WORDS`, and its workflow."""
        if config is not None:
            self.write(file or "config.yaml", config)
        files = [self.path / file] if file else []
        workflow = SimpleNamespace(
            basedir=self.path,
            configfiles=files,
            config_settings=SimpleNamespace(
                configfiles=files, config_args=list(words), overwrite_config={}
            ),
            resource_settings=SimpleNamespace(nodes=None, cores=cores),
            remote_execution_settings=None,
            dag=SimpleNamespace(forcefiles=set()),
        )
        self.end()
        self.running = Pipeline(workflow)
        return self.running, workflow

    def end(self):
        """Do what the end of Snakemake's process does."""
        if self.running:
            self.running.until_exit.close()

    def start(self, config=None, cores=1, **request):
        """Plan a run, and return it with its batches."""
        pipeline, _ = self.plan(config, cores, **request)
        manifests = (Path(each.manifest[0]) for each in pipeline.outline.batches.values())
        return pipeline, [Batch.model_validate_json(file.read_bytes()) for file in manifests]

    def work(self, batch):
        if batch.kind != "points":
            return (steps.bound if batch.kind == "bounds" else steps.simulate)(batch.name)
        starts, attempts = (RESULTS / f"store/work/{batch.name}.{n}.records" for n in range(2))
        steps.shaf(batch.name, starts)
        steps.solve(batch.name, starts, attempts)
        steps.evaluate(batch.name, attempts)
        starts.unlink()
        return attempts.unlink()

    def aggregate(self, study):
        definition = Path(self.running.definition(study))
        steps.aggregate(definition, RESULTS / study / "summary.nc", RESULTS / study / "summary.csv")

    def run(self, config=None, cores=1, **request):
        """Run a configuration to its summaries, and return the number of points it planned."""
        pipeline, batches = self.start(config, cores, **request)
        for batch in batches:
            self.work(batch)
        for name in pipeline.studies:
            self.aggregate(name)
        self.end()
        return sum(len(batch.keys) for batch in batches if batch.kind == "points")

    def summary(self, study="a"):
        return read_netcdf(self.path / RESULTS / study / "summary.nc")

    def numbers(self, study="a"):
        return self.summary(study).drop_vars("solve_time")

    def studies(self):
        return list(Project.of(load_config(Path("config.yaml"))).studies.values())

    def calls(self):
        return list(map(float, (self.path / "calls").read_text().split()))
