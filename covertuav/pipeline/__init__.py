"""What a Snakefile imports, and the writing of new projects.

From the command line to the jobs, in order:
    request: Reads the configuration and its overrides, and selects the studies.
    refusals: Rejects the uses of Snakemake that cannot work with this workflow.
    run: Plans the batches that are left, and writes the files that the jobs read.
    outline: The description of the run that the rules and the jobs share.
    rules: `Pipeline`, the object that the Snakemake rules call.
    progress: Reports how far the studies have got.

Keeping summaries, figures and tables (the products) up to date:
    recipes: Fingerprints of everything that a product is made from.
    products: The products on disk, and the record of how each product was made.
    source: Records which configuration a run used, for later commands.

Adapters for Snakemake:
    flags, internals: Its command line, and every use of its undocumented names.
    slurm: Makes its SLURM plugin recognise every way in which a job can end.

Projects:
    scaffold: Writes a new project.
    earlier_releases: Supports the projects and folders of earlier releases.
"""

from typing import TYPE_CHECKING, Any

from covertuav.pipeline.scaffold import WORKFLOW

if TYPE_CHECKING:
    from covertuav.pipeline.earlier_releases import FirstReleasePipeline as Pipeline

__all__ = ["WORKFLOW", "Pipeline"]


def __getattr__(name: str) -> Any:
    if name != "Pipeline":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from covertuav.pipeline.earlier_releases import FirstReleasePipeline

    return FirstReleasePipeline
