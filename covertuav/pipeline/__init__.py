"""What a Snakefile imports, and the writing of new projects."""

from covertuav.pipeline.rules import Pipeline
from covertuav.pipeline.scaffold import WORKFLOW

__all__ = ["WORKFLOW", "Pipeline"]
