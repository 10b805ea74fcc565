"""The files that tell jobs what to do: each study's definition, and each batch's manifest.

They are written whenever Snakemake reads the workflow, even for a dry run. So they are kept with
its other working files, and not with the results.
"""

from pathlib import Path

from covertuav.storage.atomic import write_text
from covertuav.sweep.definition.batches import Batch
from covertuav.sweep.definition.study import Study

FOLDER = Path(".snakemake", "covertuav")


def definition(study: str, digest: str) -> Path:
    """Return the path of a study's definition. It is the same in every run, as Snakemake likes."""
    return FOLDER / f"{study}.{digest}.json"


def run_folder(run: str) -> Path:
    """Return the folder of the files that last only as long as a run."""
    return FOLDER / run


def manifest(batch: str) -> Path:
    """Return the path of a batch's manifest."""
    return run_folder(batch.partition("-")[0]) / f"{batch}.json"


def write_definition(study: Study) -> None:
    """Write a study's definition, unless it is there."""
    if not (path := definition(study.name, study.digest)).exists():
        write_text(path, study.model_dump_json())


def read_definition(path: Path) -> Study:
    """Read a study's definition."""
    return Study.model_validate_json(path.read_bytes())


def read_batch(name: str) -> tuple[Batch, Study]:
    """Read a batch's manifest, and the study that it belongs to."""
    batch = Batch.model_validate_json(manifest(name).read_bytes())
    return batch, read_definition(definition(batch.study, batch.digest))
