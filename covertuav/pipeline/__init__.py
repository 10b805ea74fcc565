"""What a Snakefile imports, and the writing of new projects."""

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
