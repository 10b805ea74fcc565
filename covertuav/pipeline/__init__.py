"""What a Snakefile imports, and the writing of new projects."""

from covertuav.pipeline.run import Pipeline

__all__ = ["Pipeline"]
