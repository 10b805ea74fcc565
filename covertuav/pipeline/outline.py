"""The outline: everything that the rules need to know about a run.

Snakemake reads the Snakefile again in every cluster job and every `run:` rule. These jobs read the
outline that the main process wrote, and so see the same run without planning it again.
"""

from covertuav.config.figures import FigureSection, Style
from covertuav.config.section import Section


class StudyOutline(Section):
    """One study.

    Attributes:
        digest: The fingerprint of its definition.
        receipts: The batches, finished or not, that hold its records.
        overviews: The figures that are drawn for the study by default.
        files: The fingerprint of each table or scheme that it was read from.
    """

    digest: str
    receipts: list[str]
    overviews: list[str]
    files: dict[str, str]


class BatchOutline(Section):
    """One batch. A finished one has no manifest, and requests nothing.

    Attributes:
        plans: For simulations, the receipts of the batches whose plans they read.
    """

    description: str
    manifest: list[str]
    plans: list[str]
    minutes: int
    memory_mb: int


class Outline(Section):
    """One run.

    Attributes:
        configuration: The file that it was read from.
        named_products: The figures and tables that the whole configuration names.
        left_out: The outputs that this run cannot keep up to date, each with the reason.
        statements: The study for each group of the paper's statements.
        summary_mb: The memory that reading the store or a whole summary may take.
    """

    configuration: str
    named_products: list[str]
    left_out: dict[str, str]
    studies: dict[str, StudyOutline]
    batches: dict[str, BatchOutline]
    figures: dict[str, FigureSection]
    statements: dict[str, str]
    style: Style
    summary_mb: int
